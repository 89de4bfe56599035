"""Runs tasks on the Dask client of joblib's backend.

The backend itself ignores n_jobs, which a memory limit relies on, and never reports a task whose
workers have all died.
"""

import pickle
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import cloudpickle
from distributed import as_completed


@contextmanager
def cluster_runner(backend: Any, workers: int) -> Iterator[Any]:
    client = backend.client
    running: set[Any] = set()

    def run(function: Any, items: Iterable[Any], receive: Any) -> None:
        waiting, finished = iter(items), as_completed(loop=client.loop)
        while True:
            for item in islice(waiting, workers - len(running)):
                packed = cloudpickle.dumps((function, item))
                future = client.submit(_unpack_and_run, packed, pure=False, **backend.submit_kwargs)
                running.add(future)
                finished.add(future)
            if not running:
                return
            running.remove(future := next(finished))
            receive(future.result())

    try:
        with backend.retrieval_context():  # on a worker, waiting must not hold one of its threads
            yield run
    finally:
        client.cancel(list(running))


def _unpack_and_run(packed: bytes) -> Any:
    function, item = pickle.loads(packed)
    return function(item)
