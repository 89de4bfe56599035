"""A cycle has no boundary, exists at its bar's birth, and first bounds at its death."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.spatial.distance import pdist, squareform

import mvss_tda as mv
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


def boundary(chain, prime):
    faces = Counter()
    for simplex, c in chain.items():
        for i in range(len(simplex) if len(simplex) > 1 else 0):
            faces[simplex[:i] + simplex[i + 1 :]] += (-1) ** i * c
    return {face: c % prime for face, c in faces.items() if c % prime}


class Boundaries:
    """The textbook reduction, which knows when each boundary appears."""

    def __init__(self, tree, prime):
        self.value = {tuple(simplex): value for simplex, value in tree.get_filtration()}
        self.rank = {simplex: i for i, simplex in enumerate(self.value)}
        self.prime, self.columns = prime, {}
        for simplex, value in self.value.items():
            rest, _ = self.reduce(boundary({simplex: 1}, prime))
            if rest:
                self.columns[max(rest, key=self.rank.get)] = rest, value

    def reduce(self, chain):
        """What is left of a chain, and the latest value that was used on it."""
        latest = -np.inf
        while chain and (low := max(chain, key=self.rank.get)) in self.columns:
            column, value = self.columns[low]
            factor, latest = chain[low] * pow(column[low], -1, self.prime), max(latest, value)
            total = {s: chain.get(s, 0) - factor * column.get(s, 0) for s in {*chain, *column}}
            chain = {s: c % self.prime for s, c in total.items() if c % self.prime}
        return chain, latest


def assert_representatives(result, tree):
    known = Boundaries(tree, result.field)
    oracle.assert_diagrams(
        result, oracle.tree_diagrams(tree, len(result.diagrams) - 1, result.field)
    )
    for dim, bars in enumerate(result.diagrams):
        for i, (birth, death) in enumerate(bars):
            simplices, coefficients = result.cycle(dim, i)
            chain = dict(zip(map(tuple, simplices.tolist()), coefficients.tolist(), strict=True))
            assert simplices.shape[1] == dim + 1
            assert not boundary(chain, result.field)
            assert max(known.value[simplex] for simplex in chain) == birth
            rest, latest = known.reduce(chain)
            assert (np.inf if rest else latest) == death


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
