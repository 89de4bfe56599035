"""Hands work to joblib, or to plain threads when it shares memory."""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import joblib
from joblib.parallel import get_active_backend

from mvss_tda.runtime.watch import current

Result = TypeVar("Result")
Receiver = Callable[[Any], None]
# runner(function, items, receive) hands `receive` the result for each item, in order.
Runner = Callable[[Callable[[Any], Any], Iterable[Any], Receiver], None]

_RANGES_PER_THREAD = 4  # equal ranges are seldom equal work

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


def shares_memory() -> bool:
    """Whether tasks run on threads of this process."""
    return bool(getattr(get_active_backend(prefer="threads")[0], "supports_sharedmem", False))


@contextmanager
def task_runner(workers: int, prefer: str = "threads") -> Iterator[Runner]:
    """One joblib task an item. Items are drawn only as the workers need them."""
    backend, _ = get_active_backend(prefer=prefer)
    streams = getattr(backend, "supports_return_generator", False)
    # joblib skips the backend for n_jobs=1, which is right only if that means this machine.
    remote = type(backend).__name__ == "DaskDistributedBackend"

    def run(function: Callable[[Any], Any], items: Iterable[Any], receive: Receiver) -> None:
        results = parallel(map(joblib.delayed(function), items))
        try:
            for result in results:
                receive(result)
        except BaseException as error:
            if streams:
                results.throw(error)  # so that joblib cancels the rest, as for an error of its own
            raise

    with joblib.Parallel(
        n_jobs=workers + (remote and workers == 1),
        prefer=prefer,
        batch_size=1,
        max_nbytes=None,
        return_as="generator" if streams else "list",
    ) as parallel:
        yield run


def in_ranges(function: Callable[[int, int], Result], size: int, threads: int) -> list[Result]:
    """Call function(begin, end) on ranges that tile range(size).

    The caller works through them, and helpers join while its run keeps fewer than `threads` busy.
    So a large piece gets the workers that have run out of pieces of their own.
    """
    if threads == 1:
        return [function(0, size)]
    watch, count = current(), _RANGES_PER_THREAD * threads
    waiting, results = iter(range(count)), {}

    def work(i: int) -> None:
        results[i] = function(size * i // count, size * (i + 1) // count)

    def help_out() -> None:
        with watch.working():
            for i in waiting:
                work(i)

    helpers: list[Future[None]] = []
    with ThreadPoolExecutor(threads - 1) as pool:
        try:
            for i in waiting:
                idle = min(threads - watch.busy, threads - 1 - len(helpers))
                helpers += [pool.submit(help_out) for _ in range(idle)]
                work(i)
            for helper in helpers:
                helper.result()
        except KeyboardInterrupt:
            watch.abandoned = True
            raise
        finally:
            deque(waiting, maxlen=0)  # after a failure, leave the helpers nothing more to start
    return [results[i] for i in range(count)]
