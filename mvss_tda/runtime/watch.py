"""Keeps running code within its memory, and stops it when its run is abandoned."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NoReturn

import numpy as np

from mvss_tda.runtime.memory import MODEST, available, describe_size, release_freed

SHRINK = "Set or lower the threshold, lower max_dim, or use fewer points"

_USABLE = 0.92  # of a limit; the rest is for small arrays and for the gaps between large ones


class Abandoned(Exception):
    """Unwinds a worker whose run was interrupted or has failed elsewhere."""


class Watch:
    """What the threads of one run share. A copy sent to another process keeps only the limits."""

    def __init__(self, limit: float = math.inf, share: float = math.inf) -> None:
        self.limit = limit
        self.share = min(share, _USABLE * limit)  # the part of the limit that this code may use
        self.abandoned = False
        self.outer = _current.get(None)  # giving that up gives this up too
        self.busy = 0  # threads at work
        self._change = threading.Condition()

    def __reduce__(self) -> tuple[Any, ...]:
        return Watch, (self.limit, self.share)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Put the calling thread under this watch."""
        watch_token, held_token = _current.set(self), _held.set(0)
        with self._change:
            self.busy += 1
        try:
            checkpoint()
            yield
        finally:
            _current.reset(watch_token)
            _held.reset(held_token)
            with self._change:
                self.busy -= 1
                self._change.notify_all()

    @contextmanager
    def abandoning_on_failure(self) -> Iterator[None]:
        """On any error, stop this process's workers at their next checkpoint, and wait for them."""
        try:
            yield
        except BaseException:
            self.abandoned = True
            with self._change:
                self._change.wait_for(lambda: self.busy == 0)
            raise


_current: ContextVar[Watch] = ContextVar("watch")
_held = ContextVar("held", default=0)


def current() -> Watch:
    return _current.get(None) or Watch()


@contextmanager
def holding(size: int) -> Iterator[None]:
    """Count bytes that the caller keeps alive against all that is required meanwhile."""
    token = _held.set(_held.get() + size)
    try:
        yield
    finally:
        _held.reset(token)


def room_left() -> float:
    return max(current().share - _held.get(), 0)


def checkpoint() -> None:
    """Called between slices of work."""
    watch = _current.get(None)
    while watch:
        if watch.abandoned:
            raise Abandoned
        watch = watch.outer


def require(size: float, what: str, advice: str = SHRINK) -> None:
    """Raise MemoryError unless `what` can have `size` bytes."""
    watch = current()
    if size <= MODEST and watch.limit == math.inf:
        return
    if size > room_left():
        room = f"memory_limit={describe_size(watch.limit)} leaves it {describe_size(room_left())}"
        enough = describe_size(1.05 * watch.limit * (_held.get() + size) / max(watch.share, 1))
        _refuse(size, what, room, f"{advice}, or raise memory_limit to {enough} or more")
    if 32 * size > watch.limit:
        release_freed()
    require_of_machine(size, what, advice)


def require_of_machine(size: float, what: str, advice: str) -> None:
    if size > MODEST and size > (free := available()):
        _refuse(size, what, f"this machine has {describe_size(free)} free", advice)


def _refuse(size: float, what: str, room: str, advice: str) -> NoReturn:
    raise MemoryError(f"{what} needs about {describe_size(size)}, but {room}. {advice}.")


def enlarged(array: np.ndarray, used: int, what: str, beside: int = 0) -> np.ndarray:
    """Return an array twice as long that starts with the first `used` rows of this one."""
    require(3 * array.nbytes + beside, what)
    if len(array) >= 1 << 30:
        raise MemoryError(f"{what} needs over 2^31 entries in one piece. {SHRINK}.")
    larger = np.empty((2 * len(array), *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger
