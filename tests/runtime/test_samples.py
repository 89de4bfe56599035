import _thread
import os
import threading
import time

import joblib
import numpy as np
import pytest

import mvss_tda as mv
from mvss_tda.runtime import samples
from mvss_tda.runtime.samples import map_samples


@pytest.mark.parametrize(
    ("quick", "backend", "elsewhere"),
    [(60, None, True), (0, None, False), (60, "threading", False)],
)
def test_many_quick_samples_go_to_processes(quick, backend, elsewhere, monkeypatch):
    monkeypatch.setattr(samples, "_QUICK_SAMPLE", quick)
    monkeypatch.setattr(samples, "_SHORT_JOB", 0)
    with joblib.parallel_config(**({"backend": backend} if backend else {})):
        found = map_samples(lambda sample, _: (sample, os.getpid()), range(300), 2)
    assert [sample for sample, _ in found] == list(range(300))
    assert (found[-1][1] != os.getpid()) == elsewhere


def test_ctrl_c_reaches_the_run_of_each_sample():
    working, finished = threading.Barrier(2, action=_thread.interrupt_main), []

    def slow(a, b):
        if a[0] == 0 and b[0] == 1:
            working.wait(60)
        time.sleep(0.001)
        return 1.0

    def compute(points, workers):
        finished.append(mv.rips(points, metric=slow, n_jobs=workers))

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        map_samples(compute, [np.arange(200.0)[:, None]] * 2, 2)
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert finished == []
