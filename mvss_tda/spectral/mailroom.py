"""Holds what waits for a later column or for the gluing: the paper's stratified memory."""

import math
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class Mailroom:
    """Keeps parcels in memory up to a number of bytes, and the rest in a folder."""

    def __init__(self, folder: Path, room: float) -> None:
        self._folder, self._room = folder, room
        self._held: dict[str, tuple[Any, int]] = {}
        self.spilled_bytes = 0

    def post(self, name: str, parcel: Any, size: int) -> None:
        if size <= self._room:
            self._held[name] = parcel, size
            self._room -= size
        else:
            with (self._folder / name).open("wb") as file:
                pickle.dump(parcel, file, pickle.HIGHEST_PROTOCOL)
            self.spilled_bytes += size

    def read(self, name: str) -> Any:
        if name in self._held:
            return self._held[name][0]
        with (self._folder / name).open("rb") as file:
            return pickle.load(file)

    def discard(self, name: str) -> None:
        if name in self._held:
            self._room += self._held.pop(name)[1]
        else:
            (self._folder / name).unlink()


@contextmanager
def open_mailroom(room: float) -> Iterator[Mailroom]:
    """The folder is private to this run, and is removed however the run ends."""
    if room == math.inf:
        yield Mailroom(Path(), room)
    else:
        with tempfile.TemporaryDirectory(prefix="mvss_tda-") as folder:
            yield Mailroom(Path(folder), room)
