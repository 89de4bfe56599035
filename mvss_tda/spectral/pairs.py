"""Which simplex starts each class, and which one ends it.

The cells of a glued complex do not determine that, so the whole complex is one patch here.
"""

import numpy as np

from mvss_tda.algebra.order import filtration_order
from mvss_tda.complexes import Explicit
from mvss_tda.pieces.explicit import UNMATCHED, ExplicitPiece
from mvss_tda.spectral.settle import pivots_alone

UNPAIRED = -1


def simplex_pairs(complex: Explicit, max_dim: int, prime: int) -> list[np.ndarray]:
    """For each dimension the rows (birth, death), as places in its layer and in the next one.

    Pairs of zero length are included. The rows come in the order of their deaths, and then those
    whose death is UNPAIRED in the order of their births. Among simplices of equal value the one
    with the lowest last vertex comes first, and so on backwards, as in GUDHI.
    """
    orders = [_layer_order(complex, dim) for dim in range(max_dim + 3)]
    piece = ExplicitPiece(complex, max_dim + 1, orders)
    pairs = []
    negative = np.zeros(len(piece.cell_places[0]), bool)
    for dim in range(max_dim + 1):
        pivots = pivots_alone(piece, dim, negative, prime)
        unpaired = ~negative
        negative = pivots >= 0
        unpaired[pivots[negative]] = False

        killed = _matched_below(piece, dim, len(orders[dim + 1]))
        killed[piece.cell_places[dim + 1][negative]] = piece.cell_places[dim][pivots[negative]]
        deaths = orders[dim + 1][killed[orders[dim + 1]] != UNMATCHED]
        births = np.concatenate([killed[deaths], piece.cell_places[dim][unpaired]])
        deaths = np.append(deaths, np.full(unpaired.sum(), UNPAIRED))
        pairs.append(np.column_stack([births, deaths]))
    return pairs


def _layer_order(complex: Explicit, dim: int) -> np.ndarray:
    by_vertices = np.lexsort(complex.layer(dim).T)
    return by_vertices[filtration_order(complex.layer_values(dim)[by_vertices])]


def _matched_below(piece: ExplicitPiece, dim: int, n_above: int) -> np.ndarray:
    """For each simplex one dimension up, the facet that it is matched with, or UNMATCHED."""
    matched = np.flatnonzero(piece.partners[dim] != UNMATCHED)
    below = np.full(n_above, UNMATCHED)
    below[piece.partners[dim][matched]] = matched
    return below
