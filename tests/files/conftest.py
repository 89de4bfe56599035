import pytest

from mvss_tda.files import read


@pytest.fixture
def read_saved(tmp_path):
    """Save text or bytes, untouched, and read the file."""

    def save_and_read(content, format=None, *, name="data.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, format, **options)

    return save_and_read
