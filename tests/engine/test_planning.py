"""What cover="auto" and memory_limit choose, and what they refuse."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import mvss_tda as mv
from tests.oracle import assert_diagrams, traced

RNG = np.random.default_rng(0)
CUBE = RNG.random((40_000, 3))
RADIUS = 0.05


@pytest.fixture(scope="module")
def unlimited():
    return mv.rips(CUBE, threshold=RADIUS, n_jobs=2)


def test_auto_cuts_a_large_sparse_cloud(unlimited):
    assert unlimited.report.patches > 1
    assert_diagrams(unlimited, mv.rips(CUBE, threshold=RADIUS, cover=1).diagrams)


def test_auto_leaves_dense_input_whole():
    assert mv.rips(RNG.random((1300, 7)), 2, threshold=0.9, n_jobs=2).report.patches == 1


def test_a_limit_shrinks_the_patches_and_spills(unlimited):
    limited, peak = traced(lambda: mv.rips(CUBE, threshold=RADIUS, memory_limit="20MB", n_jobs=2))
    assert_diagrams(limited, unlimited.diagrams)
    assert peak < 20e6
    assert limited.report.patches > unlimited.report.patches
    assert limited.report.spilled_bytes > 0


def test_patches_follow_the_limit_and_not_the_length_of_a_strip():
    def largest_task(length):
        strip = np.random.default_rng(0).random((10_000 * length, 2)) * [length, 0.1]
        return mv.rips(strip, threshold=0.008, memory_limit="16MB", n_jobs=1).report.task_bytes

    assert largest_task(8) < 1.5 * largest_task(2)


def test_a_clump_that_outgrows_its_estimate_gets_smaller_patches():
    points = np.vstack([CUBE[:20_000] * 10, CUBE[20_000:] * 0.6])
    limited = mv.rips(points, threshold=RADIUS, memory_limit="22MB", n_jobs=2)
    assert_diagrams(limited, mv.rips(points, threshold=RADIUS).diagrams)


@pytest.mark.parametrize(
    ("shape", "options", "advice"),
    [
        ((1_000_000, 5), {}, "threshold"),
        ((1_000_000, 2), {"max_dim": 2}, "threshold"),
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


SPHERE = (lambda x: x / np.linalg.norm(x, axis=1)[:, None])(RNG.normal(size=(500, 3)))
JOBS = {
    "cube": (CUBE, {"threshold": RADIUS}),
    "cube, H2": (CUBE[:15_000], {"threshold": 0.08, "max_dim": 2}),
    "cube in patches": (CUBE, {"threshold": RADIUS, "cover": 30}),
    "cycles": (CUBE[:20_000], {"threshold": RADIUS, "cycles": True, "pages": True}),
    "dense": (SPHERE, {}),
    "dense, H2": (SPHERE, {"max_dim": 2}),
    "dense, H3": (CUBE[:200], {"max_dim": 3}),
    "many axes": (RNG.normal(size=(200, 50)), {"max_dim": 2}),
    "cosine": (CUBE[:900], {"metric": "cosine"}),
    "condensed": (pdist(CUBE[:900]), {"metric": "precomputed"}),
    "random matrix": (squareform(RNG.random(200 * 199 // 2)), {"metric": "precomputed"}),
}


@pytest.mark.parametrize("job", JOBS)
def test_a_suggested_limit_is_enough(job):
    X, options = JOBS[job]
    with pytest.raises(MemoryError) as error:
        mv.rips(X, memory_limit="500kB", **options)
    limit = re.search(r"raise memory_limit to (\S+ \wB)", str(error.value))[1]
    assert_diagrams(mv.rips(X, memory_limit=limit, **options), mv.rips(X, **options).diagrams)


@pytest.mark.parametrize(
    ("X", "options"),
    [
        (CUBE, {"max_dim": 2, "memory_limit": "150MB"}),
        (CUBE[:4000], {"metric": "cosine", "memory_limit": "50MB"}),
        (
            squareform(pdist(CUBE[:1500])),
            {"metric": "precomputed", "max_dim": 2, "memory_limit": "30MB"},
        ),
    ],
)
def test_a_suggested_threshold_fits(X, options):
    with pytest.raises(MemoryError) as error:
        mv.rips(X, **options)
    threshold = float(re.search(r"fit with threshold=(\S+)\.$", str(error.value))[1])
    assert len(mv.rips(X, threshold=threshold, **options).diagrams[1]) > 0
