"""Says where and with what a measurement was made."""

import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

import psutil

from compare import table
from compare.engines import Engine


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{table.size(psutil.virtual_memory().total)}, {platform.system()}; "
        f"load {os.getloadavg()[0]:.1f} at the start"
    )


def describe_versions(engines: Iterable[Engine]) -> str:
    return ", ".join(
        [
            f"Python {platform.python_version()}",
            *(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba")),
            *(f"{engine.distribution} {engine.version or 'absent'}" for engine in engines),
        ]
    )
