"""Hands work to joblib, or to plain threads when it shares memory."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import joblib
from joblib.parallel import get_active_backend

from mvss_tda.runtime.watch import current

Item = TypeVar("Item")
Result = TypeVar("Result")

local_cores = cache(joblib.cpu_count)


def count_workers(n_jobs: Any) -> int:
    """Read n_jobs as joblib does: -1 is every core, or every worker of the active backend."""
    backend, configured = get_active_backend(prefer="threads")
    try:
        wanted = operator.index((configured or 1) if n_jobs is None else n_jobs)
    except TypeError:
        raise TypeError(f"n_jobs must be an integer, not {n_jobs!r}") from None
    if wanted == 0:
        raise ValueError("n_jobs must not be 0; use 1 for one worker, or -1 for all cores")
    if wanted > 0:
        return wanted
    if isinstance(backend, joblib.parallel.ThreadingBackend):
        return max(local_cores() + 1 + wanted, 1)
    return backend.effective_n_jobs(wanted)


@contextmanager
def task_runner(
    function: Callable[[Item], Result], workers: int
) -> Iterator[Callable[[Iterable[Item]], Iterable[Result]]]:
    """Give a `map` that runs one joblib task an item. Items are drawn only as workers need them."""
    backend, _ = get_active_backend(prefer="threads")
    # joblib skips the backend for n_jobs=1, which is right only if that means this process.
    remote = type(backend).__name__ == "DaskDistributedBackend"
    with joblib.Parallel(
        n_jobs=workers + (remote and workers == 1),
        prefer="threads",
        batch_size=1,
        max_nbytes=None,
        return_as="generator" if getattr(backend, "supports_return_generator", False) else "list",
    ) as parallel:
        yield lambda items: parallel(map(joblib.delayed(function), items))


def on_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> list[Result]:
    """Map on threads of this process, under the caller's watch."""
    if threads == 1 or len(items) < 2:
        return [function(item) for item in items]
    watch = current()

    def watched(item: Item) -> Result:
        with watch.working():
            return function(item)

    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(watched, items))
    except KeyboardInterrupt:
        watch.abandoned = True
        raise
    finally:
        pool.shutdown(cancel_futures=True)
