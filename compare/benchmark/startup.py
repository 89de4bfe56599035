"""Times whole interpreters that import the package and make one small call."""

import os
import pty
import select
import statistics
import subprocess
import sys
import tempfile
import time

_SMALL_CALL = """
import numpy, mvss_tda
mvss_tda.rips(numpy.random.default_rng(0).random((100, 3)))
"""
_PATIENCE = 300


def measure_startup() -> tuple[float, bool, float]:
    """Seconds with no kernel cached, whether the terminal was told why, and seconds thereafter."""
    with tempfile.TemporaryDirectory() as cache:
        first, said = _call_on_terminal(cache)
        later = statistics.median(_call_on_terminal(cache)[0] for _ in range(5))
    return first, "compil" in said.lower(), later


def _call_on_terminal(cache: str) -> tuple[float, str]:
    """The seconds that the call took, and what it wrote on the terminal."""
    screen, terminal = pty.openpty()
    try:
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", _SMALL_CALL],
            env={**os.environ, "NUMBA_CACHE_DIR": cache},
            stderr=terminal,
            timeout=_PATIENCE,
            check=True,
        )
        seconds = time.perf_counter() - start
        has_written = select.select([screen], [], [], 0)[0]
        return seconds, os.read(screen, 1 << 16).decode(errors="replace") if has_written else ""
    finally:
        os.close(screen)
        os.close(terminal)
