"""A location has the value of its bar's end, with any cover and any tree."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import pdist, squareform

import mvss_tda as mv
from tests import oracle
from tests.strategies import (
    ANY_COVERS,
    clouds,
    generators,
    make_cover,
    matrices,
    primes,
    shaped,
    trees,
)


def assert_edges(result, matrix):
    for bars, (births, deaths) in zip(result.diagrams, result.locations, strict=True):
        assert births.shape == deaths.shape == (len(bars), 2)
        mortal = bars[:, 1] < np.inf
        assert matrix[tuple(births.T)].tolist() == bars[:, 0].tolist()
        assert matrix[tuple(deaths[mortal].T)].tolist() == bars[mortal, 1].tolist()
        assert (deaths[~mortal] == -1).all()


@pytest.mark.parametrize("kind", ANY_COVERS)
@settings(max_examples=15)
@given(clouds(), matrices(), primes, generators)
def test_rips(kind, points, matrix, prime, rng):
    for X, metric, square in (
        (points, "euclidean", squareform(pdist(points))),
        (matrix, "precomputed", matrix),
    ):
        cover = make_cover(kind, rng, oracle.flag_tree(square, 2), np.zeros((len(square), 1)))
        with shaped([1], 1):
            result = mv.rips(X, 2, metric=metric, field=prime, cover=cover, locations=True)
        oracle.assert_diagrams(result, oracle.matrix_diagrams(square, 2, prime=prime))
        assert_edges(result, square)


@pytest.mark.parametrize("kind", ANY_COVERS)
@settings(max_examples=20)
@given(trees(), primes, generators)
def test_listed(kind, tree, prime, rng):
    cover, more = (
        make_cover(kind, rng, tree),
        {"cycles": rng.random() < 0.3, "pages": rng.random() < 0.3},
    )
    with shaped([1], 1):
        result = mv.persistence(tree, 5, field=prime, cover=cover, locations=True, **more)
    for dim, (bars, places) in enumerate(zip(result.diagrams, result.locations, strict=True)):
        for end, simplices in enumerate(places):
            assert simplices.shape == (len(bars), dim + 1 + end)
            for simplex, value in zip(simplices.tolist(), bars[:, end], strict=True):
                assert (
                    value == np.inf if set(simplex) == {-1} else tree.filtration(simplex) == value
                )


def test_without_ties_they_are_the_pairs_of_gudhi():
    points = np.random.default_rng(0).random((300, 2))
    tree = oracle.flag_tree(squareform(pdist(points)), 1, 0.3)
    tree.compute_persistence()
    births, deaths = mv.rips(points, threshold=0.3, cover=5, locations=True).locations[1]
    expected = np.sort(tree.flag_persistence_generators()[1][0].reshape(-1, 2, 2)).reshape(-1, 4)
    assert sorted(np.hstack([births, deaths]).tolist()) == sorted(expected.tolist())


def test_they_must_be_asked_for():
    with pytest.raises(ValueError, match="locations=True"):
        _ = mv.rips(oracle.RECTANGLE).locations
