"""A progress bar that stays away from short runs and from logs."""

import sys
import threading
import time
from types import TracebackType
from typing import Any

_PATIENCE = 3.0  # seconds before a bar appears unasked
_TICK = 0.5


def has_audience() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """Counts finished pieces by size. A thread draws the bar, so its clock never stalls."""

    def __init__(self, wanted: bool | None) -> None:
        self.wanted = wanted
        self.phase, self._began = "cover", time.monotonic()
        self.expect([])
        self._painter: threading.Thread | None = None

    def expect(self, sizes: list[int]) -> None:
        """Start to count pieces of these sizes."""
        self._sizes, self._total = sizes, sum(sizes)
        self._pieces_done = self._size_done = 0

    def finish(self, piece: int) -> None:
        self._pieces_done += 1
        self._size_done += self._sizes[piece]

    def __enter__(self) -> "Progress":
        if self.wanted or (self.wanted is None and has_audience()):
            self._finished = threading.Event()
            self._painter = threading.Thread(target=self._paint, name="mvss_tda progress")
            self._painter.start()
        return self

    def __exit__(
        self, _kind: type | None, _error: BaseException | None, _trace: TracebackType | None
    ) -> None:
        if self._painter:
            self._finished.set()
            self._painter.join()

    def _paint(self) -> None:
        if not self.wanted and self._finished.wait(_PATIENCE):
            return
        from tqdm.auto import tqdm

        class Bar(tqdm):
            monitor_interval = 0  # tqdm's own thread would outlive the run

        with Bar(
            total=100, unit="", bar_format="{l_bar}{bar}| {unit}", leave=bool(self.wanted)
        ) as bar:
            self._show(bar)
            while not self._finished.wait(_TICK):
                self._show(bar)
            self._show(bar)

    def _show(self, bar: Any) -> None:
        clock = bar.format_interval(time.monotonic() - self._began)
        bar.n = min(100 * self._size_done // max(self._total, 1), 100)
        bar.unit = f"{self._pieces_done}/{len(self._sizes)} pieces, {clock}"
        bar.set_description(f"mvss_tda {self.phase}")
