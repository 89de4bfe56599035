"""What cover="auto" and memory_limit choose, and what they refuse."""

import tempfile

import numpy as np
import pytest

import mvss_tda as mv
from mvss_tda.spectral import task
from tests.oracle import assert_diagrams, traced

RNG = np.random.default_rng(0)
CUBE = RNG.random((40_000, 3))
RADIUS = 0.05


@pytest.fixture(scope="module")
def unlimited():
    return mv.rips(CUBE, threshold=RADIUS, n_jobs=2)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def test_auto_cuts_a_large_sparse_cloud(unlimited):
    assert unlimited.report.patches > 1
    assert_diagrams(unlimited, mv.rips(CUBE, threshold=RADIUS, cover=1).diagrams)


def test_auto_leaves_dense_input_whole():
    assert mv.rips(RNG.random((1300, 7)), 2, threshold=0.9, n_jobs=2).report.patches == 1


def test_a_limit_shrinks_the_patches_and_spills(unlimited, scratch):
    limited, peak = traced(lambda: mv.rips(CUBE, threshold=RADIUS, memory_limit="20MB", n_jobs=2))
    assert_diagrams(limited, unlimited.diagrams)
    assert peak < 20e6
    assert limited.report.patches > unlimited.report.patches
    assert limited.report.spilled_bytes > 0
    assert not list(scratch.iterdir())


def test_patches_follow_the_limit_and_not_the_length_of_a_strip():
    def largest_task(length):
        strip = np.random.default_rng(0).random((10_000 * length, 2)) * [length, 0.1]
        return mv.rips(strip, threshold=0.008, memory_limit="16MB", n_jobs=1).report.task_bytes

    assert largest_task(8) < 1.5 * largest_task(2)


def test_a_clump_that_outgrows_its_estimate_gets_smaller_patches():
    points = np.vstack([CUBE[:20_000] * 10, CUBE[20_000:] * 0.6])
    limited = mv.rips(points, threshold=RADIUS, memory_limit="22MB", n_jobs=2)
    assert_diagrams(limited, mv.rips(points, threshold=RADIUS).diagrams)


def test_the_folder_is_removed_after_a_failure(scratch, monkeypatch):
    def fail(*_):
        assert list(scratch.glob("*/*"))
        raise RuntimeError("a worker broke")

    monkeypatch.setattr(task, "settle", fail)
    with pytest.raises(RuntimeError, match="a worker broke"):
        mv.rips(CUBE, threshold=RADIUS, memory_limit="20MB")
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    ("shape", "options", "advice"),
    [
        ((1_000_000, 2), {}, "threshold"),
        ((1_000_000, 2), {"metric": "cosine"}, "threshold"),
        ((1_000_000, 2), {"metric": "canberra", "threshold": 1}, "threshold"),
        ((500, 3), {"max_dim": 3, "memory_limit": "1MB"}, "raise memory_limit to"),
        ((40_000, 3), {"threshold": RADIUS, "memory_limit": "2MB"}, "raise memory_limit to"),
        ((40_000, 3), {"threshold": RADIUS, "memory_limit": "20MB", "cover": 1}, "memory_limit"),
        ((600, 3), {"max_dim": 4, "cover": 500}, "nerve.*fewer patches"),
    ],
)
def test_what_cannot_fit_is_refused(shape, options, advice):
    with pytest.raises(MemoryError, match=advice) as error:
        mv.rips(np.random.default_rng(0).random(shape), **options)
    assert "needs about" in str(error.value)
