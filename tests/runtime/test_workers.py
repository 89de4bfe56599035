"""Backends, threads and interruption."""

import _thread
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import gudhi
import joblib
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import mvss_tda as mv
from mvss_tda.runtime import watch
from mvss_tda.spectral import sweep, task
from tests.oracle import assert_diagrams

POINTS = np.random.default_rng(0).random((1500, 3))
ALPHA = mv.FilteredComplex(gudhi.AlphaComplex(points=POINTS[:200]).create_simplex_tree())
CALLS = {
    "cloud": lambda **options: mv.rips(POINTS, 2, threshold=0.15, field=3, **options),
    "matrix": lambda **options: mv.rips(
        pdist(POINTS), threshold=0.15, metric="precomputed", **options
    ),
    "tree": lambda **options: mv.persistence(ALPHA, field=11, **options),
}


@pytest.mark.parametrize("backend", ["threading", "loky", "sequential"])
@pytest.mark.parametrize("kind", CALLS)
def test_every_backend_gives_the_same_diagrams(kind, backend):
    expected = CALLS[kind](cover=1, n_jobs=1).diagrams
    with joblib.parallel_config(backend=backend):
        assert_diagrams(CALLS[kind](cover=5, n_jobs=2), expected)


def test_cycles_from_other_processes():
    with joblib.parallel_config(backend="loky"):
        remote = CALLS["cloud"](cover=4, n_jobs=2, cycles=True).cycle(2, 0)
    local = CALLS["cloud"](cover=4, n_jobs=1, cycles=True).cycle(2, 0)
    np.testing.assert_array_equal(remote.simplices, local.simplices)


def test_one_task_a_piece_on_threads_by_default(monkeypatch):
    seen = []

    def spy(piece):
        seen.append((piece.number, os.getpid(), threading.current_thread()))
        return task.run_task(piece)

    monkeypatch.setattr(sweep, "run_task", spy)
    report = CALLS["cloud"](cover=4, n_jobs=2).report
    numbers, processes, threads = zip(*seen, strict=True)
    assert sorted(numbers) == list(range(report.pieces))
    assert set(processes) == {os.getpid()}
    assert threading.main_thread() not in threads


def test_calls_from_several_threads():
    expected = {kind: call(cover=1).diagrams for kind, call in CALLS.items()}
    jobs = [(kind, cover) for kind in CALLS for cover in (1, 3, 6)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda job: CALLS[job[0]](cover=job[1]), jobs))
    for (kind, _), result in zip(jobs, results, strict=True):
        assert_diagrams(result, expected[kind])


def test_ctrl_c_stops_the_workers(monkeypatch):
    working, stopped = threading.Barrier(2, action=_thread.interrupt_main), []

    def endless(*_):
        working.wait(60)
        try:
            for _ in range(6000):
                watch.checkpoint()
                time.sleep(0.01)
        except watch.Abandoned:
            stopped.append(True)
            raise

    with monkeypatch.context() as patch:
        patch.setattr(task, "settle", endless)
        with pytest.raises(KeyboardInterrupt):
            CALLS["cloud"](cover=2, n_jobs=2)
    assert stopped == [True, True]
    assert_diagrams(CALLS["cloud"](cover=2), CALLS["cloud"](cover=1).diagrams)
