"""The diagrams are the same for every shape of tree."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import mvss_tda as mv
from mvss_tda.covers.nerve import Nerve
from mvss_tda.covers.tree import Tree, bisection_order
from tests import oracle
from tests.strategies import generators, make_cover, primes, shaped, trees

shapes = st.tuples(st.lists(st.integers(1, 2), max_size=4), st.integers(1, 5))


@settings(max_examples=150)
@given(trees(), primes, shapes, generators, st.sampled_from(["simplices", "vertex sets"]))
def test_patches_that_are_empty_or_meet_in_many_others(tree, prime, shape, rng, kind):
    patches = [*make_cover(kind, rng, tree).patches, [], *make_cover(kind, rng, tree).patches[:2]]
    cover = mv.covers.Patches([patches[i] for i in rng.permutation(len(patches))])
    with shaped(*shape):
        result = mv.persistence(tree, 3, field=prime, cover=cover, n_jobs=1)
    oracle.assert_diagrams(result, oracle.tree_diagrams(tree, 3, prime))


@settings(max_examples=100)
@given(primes, shapes, generators, st.integers(2, 20), st.sampled_from([2, 3]))
def test_clouds_with_ties(prime, shape, rng, count, axes):
    points = rng.integers(16 if axes == 2 else 7, size=(130, axes)).astype(float)
    with shaped(*shape):
        result = mv.rips(points, 2, threshold=2.3, field=prime, cover=count, n_jobs=1)
    oracle.assert_diagrams(result, oracle.cloud_diagrams(points, 2, 2.3, prime))
    assert result.report.levels > 1 or not shape[0] or count <= 2 ** shape[0][0]


@pytest.mark.parametrize("prime", [2, 3])
@pytest.mark.parametrize("halvings", [[1], [1, 1, 1], [2, 1]])
@pytest.mark.parametrize("surface", [oracle.projective_plane, oracle.klein_bottle])
def test_torsion(surface, halvings, prime):
    tree = oracle.tree_of(surface())
    cover = mv.covers.Patches([[simplex] for simplex, _ in surface() if len(simplex) == 3])
    with shaped(halvings, 1):
        result = mv.persistence(tree, field=prime, cover=cover)
    oracle.assert_diagrams(result, oracle.tree_diagrams(tree, 2, prime))


@pytest.mark.parametrize("form", ["cloud", "matrix"])
def test_many_patches_get_a_tree_whose_root_has_little_to_do(form):
    points = np.random.default_rng(0).random((2500, 2))
    X, metric = (points, "euclidean") if form == "cloud" else (pdist(points), "precomputed")
    options = {"threshold": 0.03, "metric": metric, "cover": 64, "field": 3, "n_jobs": 2}
    result = mv.rips(X, **options)
    with shaped([], 1):
        flat = mv.rips(X, **options)
    oracle.assert_diagrams(result, flat.diagrams)
    assert (flat.report.levels, flat.report.routed_bytes) == (1, flat.report.message_bytes)
    assert result.report.levels > 1
    assert result.report.serial_cells < flat.report.serial_cells / 4
    assert result.report.messages == flat.report.messages
    assert result.report.routed_bytes < flat.report.routed_bytes
    assert mv.rips(X, pages=True, **options).report.levels == 1


def test_a_shuffled_path_is_put_back_in_order():
    names = np.random.default_rng(0).permutation(16).tolist()
    pairs = sorted(tuple(sorted(pair)) for pair in pairwise(names))
    nerve = Nerve([(i,) for i in range(16)] + pairs, [1] * 31)
    root = Tree(nerve, bisection_order(nerve)).grow([1, 1], lambda piece: piece)
    assert [len(group.pieces) for group in (root, *root.children)] == [1, 1, 1]
    assert sorted(root.all_pieces()) == list(range(31))
