"""Stops the threads of a run when it is interrupted, or has failed elsewhere."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from mvss_tda.runtime.progress import advance


class Abandoned(Exception):
    """Unwinds a thread whose crew was called off."""


class Crew:
    """The threads that work on one job. Calling off an outer crew calls this one off too."""

    def __init__(self) -> None:
        self.abandoned, self.outer, self.busy = False, _current.get(), 0
        self._change = threading.Condition()

    @contextmanager
    def working(self) -> Iterator[None]:
        token = _current.set(self)
        with self._change:
            self.busy += 1
        try:
            checkpoint()
            yield
        finally:
            _current.reset(token)
            with self._change:
                self.busy -= 1
                self._change.notify_all()

    def call_off(self) -> None:
        """Stop its threads at their next checkpoint, and wait for them."""
        self.abandoned = True
        with self._change:
            self._change.wait_for(lambda: self.busy == 0)


_current: ContextVar[Crew | None] = ContextVar("crew", default=None)


def current_crew() -> Crew:
    return _current.get() or Crew()


def checkpoint() -> None:
    """Called between slices of work."""
    crew = _current.get()
    while crew:
        if crew.abandoned:
            raise Abandoned
        crew = crew.outer


def progressed(before: int, after: int) -> int:
    """The checkpoint after a slice that took the current stage from one count to another."""
    advance(after - before)
    checkpoint()
    return after
