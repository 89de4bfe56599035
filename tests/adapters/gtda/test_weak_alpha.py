from itertools import combinations

import numpy as np
import pytest
from scipy.spatial import Delaunay, QhullError

from mvss_gtda.homology import WeakAlphaPersistence
from tests.adapters.gtda.rows import diagrams_of, in_order
from tests.adapters.ripser.checks import RECT, lengths, sphere
from tests.oracle import matrix_diagrams


@pytest.mark.parametrize("longest", [np.inf, 0.75])
@pytest.mark.parametrize(("axes", "coeff"), [(2, 2), (3, 3), (4, 2)])
def test_against_gudhi_on_the_delaunay_graph(axes, coeff, longest):
    points = sphere(50, axes - 1, seed=axes, noise=0.2)
    joined = np.eye(50, dtype=bool)
    for simplex in Delaunay(points).simplices:
        for u, v in combinations(simplex, 2):
            joined[u, v] = joined[v, u] = True
    matrix = np.where(joined, np.float32(lengths(points)), np.inf).astype(float)
    model = WeakAlphaPersistence((0, 1, 2), coeff, longest, np.inf, reduced_homology=False)
    expected = matrix_diagrams(matrix, 2, longest, coeff)
    assert in_order(diagrams_of(model, points)) == in_order(expected)


def test_repeated_points_change_nothing():
    points, model = sphere(40, 2), WeakAlphaPersistence((0, 1, 2))
    repeated = points[np.random.default_rng(0).permutation(120) % 40]
    assert in_order(diagrams_of(model, repeated)) == in_order(diagrams_of(model, points))


@pytest.mark.parametrize("points", [RECT, RECT + 1e12, RECT[[0, 1, 1, 2, 3, 0]]])
def test_a_rectangle(points):
    rows = WeakAlphaPersistence().fit_transform([points])[0].tolist()
    assert rows == [[0, 3, 0], [0, 3, 0], [0, 4, 0], [4, 5, 1]]


def test_clouds_that_have_no_triangulation():
    with pytest.raises(QhullError, match=r"(?s)^QH\d+.*flat.*EuclideanCechPersistence"):
        WeakAlphaPersistence().fit_transform([[[0, 0], [1, 1], [2, 2]]])
    with pytest.raises(ValueError, match=r"sample 1 of X: .*2 coordinates"):
        WeakAlphaPersistence().fit([RECT, RECT[:, :1]])
