"""Input with no geometry, many axes or heavy ties takes its own road, and gets GUDHI's bars."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import mvss_tda as mv
from mvss_tda.algebra import reduction
from mvss_tda.geometry.screen import Screen
from mvss_tda.kinds.rips.flag import piece
from mvss_tda.kinds.rips.flag.forest import CELLS, DIM
from tests import oracle
from tests.oracle import assert_diagrams, calls_to


@pytest.mark.parametrize(("prime", "cover"), [(2, 1), (11, 2)])
def test_a_reduction_that_fills_in(prime, cover, monkeypatch):
    matrix = squareform(np.random.default_rng(prime).random(300 * 299 // 2))
    monkeypatch.setattr(reduction, "_HEAVY_COLUMN", 0)  # a matrix that needs lanes stalls GUDHI
    monkeypatch.setattr(reduction, "_LONG_RULE", 2)
    flows = calls_to(reduction, "flow_together", monkeypatch)
    result = mv.rips(matrix, metric="precomputed", threshold=0.19, field=prime, cover=cover)
    assert flows
    assert_diagrams(result, oracle.matrix_diagrams(matrix, 1, 0.19, prime))


@pytest.mark.parametrize("metric", ["euclidean", "cityblock", "chebyshev"])
@pytest.mark.parametrize("cover", [1, 3])
def test_screened_pairs(metric, cover, monkeypatch):
    rng = np.random.default_rng(0)
    points = rng.normal(size=(4, 70))[rng.integers(4, size=900)] + rng.normal(size=(900, 70))
    threshold, screens = np.sort(pdist(points, metric))[4000], calls_to(Screen, "of", monkeypatch)
    result = mv.rips(points, 2, threshold=threshold, metric=metric, field=3, cover=cover)
    assert screens
    assert_diagrams(result, oracle.cloud_diagrams(points, 2, threshold, 3, metric))


@pytest.mark.parametrize("ties", [False, True])
def test_links_that_span_several_blocks(ties, monkeypatch):
    """A cell of dimension 2 proves a link that the shortcut had to leave to a tree."""
    points = np.random.default_rng(0).normal(size=(1100, 24))
    matrix = squareform(pdist(points > 0.8 if ties else points, "cityblock"))
    threshold, found = np.quantile(matrix, 0.06), calls_to(piece, "match_in_order", monkeypatch)
    monkeypatch.setattr(
        piece.Forest, "join", lambda forests, join=piece.Forest.join: join(forests[:])
    )
    result = mv.rips(matrix, metric="precomputed", threshold=threshold, field=3, cover=1, n_jobs=2)
    assert any((cells[: tally[CELLS], DIM] == 2).any() for _, cells, tally in found[-1])
    assert_diagrams(result, oracle.matrix_diagrams(matrix, 1, threshold, 3))
