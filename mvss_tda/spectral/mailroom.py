"""Holds the messages that wait for the next column: the paper's stratified memory."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mvss_tda.spectral.chains import Message


class Mailroom:
    """Keeps messages in memory up to a number of bytes, and the rest in a folder."""

    def __init__(self, folder: Path | None, room: float) -> None:
        self._folder, self._room = folder, room
        self._held: dict[int, Message] = {}
        self.spilled_bytes = 0

    def post(self, sender: int, message: Message) -> None:
        size = message_bytes(message)
        if self._folder is None or size <= self._room:
            self._held[sender] = message
            self._room -= size
        else:
            (self._folder / str(sender)).write_bytes(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self.spilled_bytes += size

    def read(self, sender: int) -> Message:
        if sender in self._held or self._folder is None:
            return self._held[sender]
        return pickle.loads((self._folder / str(sender)).read_bytes())

    def discard(self, sender: int) -> None:
        if sender in self._held or self._folder is None:
            self._room += message_bytes(self._held.pop(sender))
        else:
            (self._folder / str(sender)).unlink()


def message_bytes(message: Message) -> int:
    return sum(chains.nbytes for chains in message)


@contextmanager
def open_mailroom(room: float) -> Iterator[Mailroom]:
    """The folder is private to this run, and is removed however the run ends."""
    if room == float("inf"):
        yield Mailroom(None, room)
    else:
        with tempfile.TemporaryDirectory(prefix="mvss_tda-") as folder:
            yield Mailroom(Path(folder), room)
