"""Runs an engine in a process of its own, and says what became of it."""

import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from compare import table
from compare.benchmark.worker import JOB, TIMING, Job, Timing, load, save
from compare.engines import ENGINES

ROOT = Path(__file__).resolve().parents[2]

_POLL_SECONDS = 0.05
# Beyond the time limit of one run: for imports, compilation, the warm-up and the repeats.
_GRACE_SECONDS = 180


class Failure(NamedTuple):
    reason: str  # short enough for a cell of a table
    detail: str = ""


def measure(job: Job, memory_cap: float) -> Timing | Failure:
    if ENGINES[job.engine].version is None:
        return Failure("absent")
    run = _run(job, memory_cap)
    if isinstance(run, Timing) and run.compiled:
        return _run(job, memory_cap)  # now the kernels are on disk
    return run


def _run(job: Job, memory_cap: float) -> Timing | Failure:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save(folder / JOB, tuple(job))
        with (folder / "log").open("wb") as log:
            command = [sys.executable, "-m", "compare.benchmark.worker", name]
            process = subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log)
        try:
            stopped = _supervise(process, job.time_limit + _GRACE_SECONDS, memory_cap)
        finally:
            process.kill()
            process.wait()
        if process.returncode == 0:
            return Timing(*load(folder / TIMING))
        log_text = (folder / "log").read_text(errors="replace")
        return stopped or _diagnose(process.returncode, log_text, job.time_limit)


def _supervise(process: subprocess.Popen, patience: float, memory_cap: float) -> Failure | None:
    """Wait for the process to end, or say why it must.

    Resident memory is polled: a cap on address space would also count what is merely reserved.
    """
    watched, end = psutil.Process(process.pid), time.monotonic() + patience
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            if watched.memory_info().rss > memory_cap:
                return Failure(f"over {table.size(memory_cap)}")
        if time.monotonic() > end:
            return Failure("hangs", f"no answer after {table.duration(patience)}")
        time.sleep(_POLL_SECONDS)
    return None


def _diagnose(status: int, log: str, time_limit: float) -> Failure:
    if status == -signal.SIGALRM:
        return Failure(f"over {table.duration(time_limit)}")
    last_words = log.strip().rpartition("\n")[2].strip()
    if "MemoryError" in last_words:
        return Failure("out of memory", last_words)
    if status < 0:
        return Failure("crashes", f"{signal.Signals(-status).name} {last_words}".strip())
    return Failure("fails", last_words)
