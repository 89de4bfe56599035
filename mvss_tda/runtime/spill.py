"""Holds what waits for later work: the paper's stratified memory.

The files have no names, so the system removes them however a process ends.
"""

import pickle
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from mvss_tda.runtime.budget import room_left

Contents = TypeVar("Contents")

_SHARE = 0.05  # of the memory, for the parcels that need not wait on disk
_FILE_BYTES = 1 << 26  # a file's space is free again once all its parcels are dropped


class Parcel(Generic[Contents]):
    """Something that is only fetched or made when it is opened, or sent to another process."""

    def __init__(self, open: Callable[[], Contents]) -> None:
        self.open = open

    def __reduce__(self) -> tuple[Any, ...]:
        return wrapped, (self.open(),)


def wrapped(contents: Contents) -> Parcel[Contents]:
    return Parcel(lambda: contents)


class Mailroom:
    """Keeps parcels in memory up to a share of what there is, and the others on disk."""

    def __init__(self) -> None:
        self.spilled_bytes, self._room = 0, _SHARE * room_left()
        self._file: _File | None = None

    def post(self, contents: Contents, size: int) -> Parcel[Contents]:
        if size <= self._room:
            self._take(size)
            weakref.finalize(parcel := wrapped(contents), self._take, -size)
            return parcel
        if self._file is None or self._file.size > _FILE_BYTES:
            self._file = _File()
        self.spilled_bytes += size
        return Parcel(partial(self._file.read, self._file.append(contents)))

    def _take(self, size: int) -> None:
        self._room -= size


class _Pickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """Read an array back into memory of NumPy's, where it is counted."""
        if type(thing) is np.ndarray and thing.flags.c_contiguous:
            return _copied, (pickle.PickleBuffer(thing.data), thing.dtype, thing.shape)
        return NotImplemented


def _copied(buffer: Any, dtype: np.dtype, shape: tuple[int, ...]) -> np.ndarray:
    return np.frombuffer(buffer, dtype).reshape(shape).copy()


class _File:
    def __init__(self) -> None:
        with _naming_the_folder():
            self._file = tempfile.TemporaryFile(prefix="mvss_tda-")  # noqa: SIM115
        self.size, self._lock = 0, threading.Lock()
        weakref.finalize(self, self._file.raw.close)  # not the buffer, which may fail to flush

    def append(self, contents: Any) -> int:
        with self._lock, _naming_the_folder():
            at = self._file.seek(self.size)
            _Pickler(self._file, pickle.HIGHEST_PROTOCOL).dump(contents)
            self._file.flush()
            self.size = self._file.tell()
        return at

    def read(self, at: int) -> Any:
        with self._lock:
            self._file.seek(at)
            return pickle.load(self._file)


@contextmanager
def _naming_the_folder() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = "Free some space there, or set TMPDIR to another folder"
        where = f"cannot spill to {tempfile.gettempdir()}"
        raise OSError(error.errno, f"{where}: {error.strerror or error}. {advice}") from error
