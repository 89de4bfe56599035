"""A cycle has no boundary, exists at its bar's birth, and first bounds at its death."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import pdist, squareform

import mvss_tda as mv
from mvss_tda.spectral.cycles import Cycles
from tests import oracle
from tests.strategies import (
    ANY_COVERS,
    CLOUD_COVERS,
    clouds,
    generators,
    make_cover,
    primes,
    trees,
)


def assert_representatives(result, tree):
    values = {tuple(simplex): value for simplex, value in tree.get_filtration()}
    known = oracle.Boundaries(values, oracle.facets, result.field)
    oracle.assert_diagrams(
        result, oracle.tree_diagrams(tree, len(result.diagrams) - 1, result.field)
    )
    known.assert_representatives(result)
    for dim, bars in enumerate(result.diagrams):
        assert not len(bars) or result.cycle(dim, 0).simplices.shape[1] == dim + 1


@pytest.mark.parametrize("kind", ANY_COVERS)
@settings(max_examples=15)
@given(trees(), primes, generators)
def test_complexes(kind, tree, prime, rng):
    cover = make_cover(kind, rng, tree)
    assert_representatives(
        mv.persistence(tree, field=prime, cover=cover, cycles=True, n_jobs=1), tree
    )


@pytest.mark.parametrize("kind", CLOUD_COVERS)
@settings(max_examples=8)
@given(clouds(), primes, generators)
def test_clouds(kind, points, prime, rng):
    tree = oracle.flag_tree(squareform(pdist(points)), 2, 1.7)
    cover = make_cover(kind, rng, tree, points)
    result = mv.rips(points, 2, threshold=1.7, field=prime, cover=cover, cycles=True, n_jobs=1)
    assert_representatives(result, tree)


@pytest.mark.parametrize("memory_limit", [None, "100MB"])
def test_sphere_across_patches(memory_limit):
    points = np.random.default_rng(0).normal(size=(70, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    result = mv.rips(
        points, 2, threshold=1.3, field=5, cover=6, cycles=True, memory_limit=memory_limit
    )
    assert result.betti_numbers() == [1, 0, 1]
    assert_representatives(result, oracle.flag_tree(squareform(pdist(points)), 2, 1.3))


def test_rows_that_are_not_there():
    result = mv.rips(oracle.RECTANGLE, cycles=True)
    assert result.cycle(1, -1).simplices.tolist() == [[0, 1], [0, 3], [1, 2], [2, 3]]
    for dim, row in ((1, 1), (2, 0), (-1, 0)):
        with pytest.raises(IndexError):
            result.cycle(dim, row)


@pytest.mark.parametrize("limit", [None, "30MB"])
def test_listing_all_cycles_takes_a_bounded_number_of_sweeps(limit, monkeypatch):
    points = np.random.default_rng(0).random((20_000, 2))
    options = {"threshold": 0.015, "cover": 6, "field": 3, "cycles": True, "memory_limit": limit}
    result, sweeps, sweep = mv.rips(points, **options), [], Cycles._sweep
    alone = result.cycle(1, 77)
    monkeypatch.setattr(Cycles, "_sweep", lambda *given: sweeps.append(1) or sweep(*given))
    listed = [result.cycle(1, i) for i in range(len(result.diagrams[1]))]
    assert len(sweeps) <= 10 < 4000 < len(listed)
    assert (result.report.spilled_bytes > 0) == bool(limit)
    np.testing.assert_array_equal(alone.simplices, result.cycle(1, 77).simplices)
    for (edges, _), (birth, _) in zip(listed, result.diagrams[1], strict=True):
        assert np.linalg.norm(np.subtract(*points[edges.T]), axis=1).max() == birth
