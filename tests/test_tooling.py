import re
from pathlib import Path

import pytest

import mvss_tda as mv
from tooling.index_readme import for_an_index

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("repository", [None, "https://example.org/mvss_tda"])
def test_the_readme_has_no_relative_link_on_an_index(repository):
    text = for_an_index((ROOT / "README.md").read_text(), repository)
    assert [link for link in re.findall(r"\]\(([^)]*)\)", text) if "https://" not in link] == []
    assert ("/raw/main/docs/images/readme.png)" in text) == bool(repository)
    assert "(https://arxiv.org/abs/1112.1245)" in text


@pytest.mark.parametrize("file", ["pyproject.toml", "CITATION.cff", "CHANGELOG.md"])
def test_the_version_is_the_same_everywhere(file):
    found = re.search(r"^(?:version[ :=\"]+|## )([\d.]+)", (ROOT / file).read_text(), re.MULTILINE)
    assert found[1] == mv.__version__
