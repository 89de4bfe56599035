import sys

import numpy as np
import pytest

from compare import bench, benchmark, inputs
from compare.cases import CASES, Case
from compare.measure import Failure, measure
from compare.problem import Problem
from compare.worker import Job, save

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")


def job_for(folder, problem, time_limit=60):
    save(folder / "problem", problem)
    return Job("gudhi", {}, folder / "problem", time_limit)


def test_a_lost_bar_fails_the_run(monkeypatch, capsys):
    def losing_a_bar(job, memory_cap):
        timing = measure(job, memory_cap)
        if job.engine == "ripser":
            timing.answer.diagrams[1] = timing.answer.diagrams[1][1:]
        return timing

    monkeypatch.setitem(CASES, "tiny", Case("tiny", lambda: inputs.cube(100, neighbours=8)))
    monkeypatch.setattr(bench, "measure", losing_a_bar)
    assert benchmark.main(["tiny", "--engines", "gudhi,ripser"]) == 1
    assert "tiny, ripser: differs from gudhi in diagram 1" in capsys.readouterr().out


def test_the_peak_is_not_the_parents(tmp_path):
    ballast = np.ones(400_000_000, np.uint8)
    timing = measure(job_for(tmp_path, Problem(inputs.uniform(30, 2), 1)), 2e9)
    assert timing.baseline <= timing.peak < ballast.nbytes


def test_runs_are_stopped_at_the_limits(tmp_path):
    job = job_for(tmp_path, Problem(inputs.uniform(500, 3), 2), time_limit=0.05)
    assert measure(job, 2e9) == Failure("over 0.05 s")
    assert measure(job, 2e7) == Failure("over 20 MB")
