"""An error or a warning has the peer's category, and opens with the peer's words."""

import warnings
from importlib import import_module

import numpy as np
import pytest
from scipy.sparse import coo_matrix

from tests.oracle import RECTANGLE

ONES = np.ones((2, 2))


def not_flag(g):
    tree = g.SimplexTree()
    for simplex in [0, 1], [1, 2], [0, 2]:
        tree.insert(simplex)
    tree.insert([0, 1, 2], 1)
    tree.compute_persistence().flag_persistence_generators()


def sub(package, name):
    return import_module(f"{package.__name__}.{name}")


GUDHI = {
    "flag_persistence_generators() requires a flag complex": not_flag,
    "flag_persistence_generators() requires that": (
        lambda g: g.SimplexTree().flag_persistence_generators()
    ),
    "compute_persistence() must be called": lambda g: g.SimplexTree().betti_numbers(),
    "`other` argument requires": lambda g: g.SimplexTree([1]),
    "homology_coeff_field must be a prime number": lambda g: g.SimplexTree().persistence(4),
    "Delaunay complex precision can only be": lambda g: g.AlphaComplex(precision="best"),
    "Inconsistency between the number": lambda g: g.AlphaComplex(RECTANGLE, [1]),
    "'rips' is not a valid filtration": lambda g: g.DelaunayComplex().create_simplex_tree(
        1, "rips"
    ),
    "Weighted Delaunay-Cech complex is not available": (
        lambda g: g.DelaunayComplex(RECTANGLE, [1] * 4).create_simplex_tree(1, "cech")
    ),
    "Weighted Alpha complex cannot output square root": (
        lambda g: g.AlphaComplex(RECTANGLE, [1] * 4).create_simplex_tree(1, False, False)
    ),
    "Must specify one of": lambda g: g.CubicalComplex(),
    "Can only specify": lambda g: g.CubicalComplex(vertices=ONES, top_dimensional_cells=ONES),
    "The Perseus file contains all": lambda g: g.CubicalComplex(vertices=ONES, perseus_file="a"),
    "The periodic_dimensions must be specified": lambda g: g.PeriodicCubicalComplex(vertices=ONES),
    "Unknown precision": lambda g: sub(g, "sklearn").CechPersistence(0, "best"),
    "Invalid dimension": lambda g: sub(g, "sklearn").CubicalPersistence([[0]]),
    "Expected number of neighbors": lambda g: sub(g, "dtm_rips_complex").DTMRipsComplex(ONES, k=3),
}
RIPSER = {
    "The input matrix is square, but the distance_matrix flag": lambda r: r.ripser(ONES),
    "The input point cloud has more columns than rows": lambda r: r.ripser(RECTANGLE.T),
    "Distance matrix is not square": lambda r: r.ripser(RECTANGLE, distance_matrix=True),
    "Number of points in greedy permutation is greater": lambda r: r.ripser(RECTANGLE, n_perm=5),
    "Should be a strictly positive number": lambda r: r.ripser(RECTANGLE, n_perm=-1),
    "Greedy permutation is not supported for sparse": (
        lambda r: r.ripser(coo_matrix(ONES), distance_matrix=True, n_perm=1)
    ),
    "Input must be a 2D matrix": lambda r: r.correlation_to_distance(ONES[0]),
    "Matrix must be square": lambda r: r.correlation_to_distance(RECTANGLE),
    "Matrix must be symmetric": lambda r: r.correlation_to_distance(np.tri(2)),
    "Values are significantly outside": lambda r: r.correlation_to_distance(2 * ONES),
    "Some values are slightly outside": lambda r: r.correlation_to_distance(1.01 * ONES),
    "The matrix diagonal elements deviate from 1.0": lambda r: r.correlation_to_distance(ONES / 2),
}


@pytest.mark.parametrize("words", [*GUDHI, *RIPSER])
def test_the_peers_words_come_first(words):
    peer, call = ("gudhi", GUDHI[words]) if words in GUDHI else ("ripser", RIPSER[words])
    kinds = set()
    for package in map(import_module, (peer, f"mvss_{peer}")):
        with warnings.catch_warnings(action="error"), pytest.raises(Exception) as caught:
            call(package)
        assert str(caught.value).startswith(words)
        kinds.add(caught.type)
    assert len(kinds) == 1
