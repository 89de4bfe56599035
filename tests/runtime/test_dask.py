"""The same call on a real cluster of processes."""

import os

import joblib
import numpy as np
import pytest
from distributed import Client, KilledWorker, LocalCluster, WorkerPlugin

import mvss_tda as mv
from tests.oracle import assert_diagrams

POINTS = np.random.default_rng(0).random((20_000, 2))


def run(**options):
    return mv.rips(POINTS, threshold=0.015, field=3, **options)


@pytest.fixture(scope="module")
def client():
    run(cover=9)  # so that the workers find the kernels compiled
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_tasks_run_on_the_cluster_with_their_own_data(client):
    def executed():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = executed()
    with joblib.parallel_config(backend="dask"):
        result = run(cover=16)
    assert_diagrams(result, run(cover=1).diagrams)
    assert executed() - before >= result.report.pieces
    assert result.report.task_bytes < POINTS.nbytes / 3


def test_a_worker_that_dies_mid_run(client, tmp_path):
    mark = str(tmp_path / "died")

    class DieOnce(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 5 and not os.path.exists(mark):
                open(mark, "w").close()
                os._exit(1)

    client.register_plugin(DieOnce())
    try:
        with joblib.parallel_config(backend="dask"):
            result = run(cover=9)
    except KilledWorker:
        pass  # a clear error is allowed; a partial answer is not
    else:
        assert_diagrams(result, run(cover=1).diagrams)
    assert os.path.exists(mark)
