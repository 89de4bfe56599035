"""Output files, written whole or not at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO


def require_writable(paths: list[str], source: str | None) -> None:
    taken = {os.path.realpath(source): "the input"} if source else {}
    for path in paths:
        target = Path(os.path.realpath(path))
        if _is_stream(path):
            continue
        if str(target) in taken:
            raise ValueError(f"{path} would overwrite {taken[str(target)]}")
        taken[str(target)] = "the other output"
        if target.is_dir() or path.endswith(os.sep):
            raise OSError(errno.EISDIR, "this is a folder; name a file in it", path or ".")
        if not target.parent.is_dir():
            raise OSError(errno.ENOENT, "its folder does not exist", path)
        if not all(
            os.access(place, os.W_OK) for place in (target, target.parent) if place.exists()
        ):
            raise OSError(errno.EACCES, "no permission to write there", path)


@contextmanager
def whole_file(path: str) -> Iterator[IO[bytes]]:
    """Write to a draft beside the file, which takes the file's place only once it is complete."""
    if _is_stream(path):
        with open(path, "ab") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))  # through a link, not over it
    draft = target.with_name(f".mvss-tda-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), path) from None
    finally:
        draft.unlink(missing_ok=True)


def _is_stream(path: str) -> bool:
    """Whether this is a pipe or a device, which must never be replaced."""
    place = Path(path)
    is_special = place.exists() and not place.is_file() and not place.is_dir()
    return is_special or path in ("/dev/stdout", "/dev/stderr")  # even if they lead to a file
