"""Representative cocycles of a Rips filtration, found on one patch.

A glued complex does not tell the value of a cocycle on each simplex, so no cover is used.
"""

from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import Columns
from mvss_tda.algebra.field import inverses
from mvss_tda.algebra.reduction import reduce
from mvss_tda.algebra.substitution import substitute
from mvss_tda.complexes import Cloud, Graph
from mvss_tda.complexes.distances import Distances
from mvss_tda.complexes.simplices import renamed
from mvss_tda.pieces.flag import FlagPiece
from mvss_tda.pieces.flag.cofacets import Terms, pull_back
from mvss_tda.spectral.bars import read_diagram


class Cocycle(NamedTuple):
    """It is coefficients[k] on row k of `simplices`, whose vertices ascend, and zero elsewhere.

    The rows are in filtration order. The first is the birth simplex, with coefficient 1.
    """

    simplices: np.ndarray
    coefficients: np.ndarray


def find_cocycles(
    distances: Distances, diagrams: list[np.ndarray], prime: int, threads: int = 1
) -> list[list[Cocycle]]:
    """A cocycle for each row of these distances' diagrams, from dimension 1 up.

    At every value in its bar it is closed and is no coboundary.
    """
    found: list[list[Cocycle]] = [[] for _ in diagrams]
    wanted = [dim for dim, bars in enumerate(diagrams) if dim and len(bars)]
    if not wanted:
        return found
    graph, names = _graph_within(distances, max(diagrams[dim][:, 1].max() for dim in wanted))
    piece, lengths = FlagPiece(graph, wanted[-1] + 1, threads), np.sort(graph.values)
    negative = np.zeros(graph.n_vertices, bool)
    for dim, above in enumerate(piece.values[1:]):
        values, cells = piece.values[dim], piece.cells[dim]
        boundaries, rules, *_ = piece.unfold(dim, cells[:0], prime)
        pivots, reduced = reduce(
            boundaries, len(cells), prime, rules=rules, dropped=negative, keep=dim in wanted
        )
        if reduced is not None:
            bars, births = read_diagram(values, above, pivots, ~negative)
            on_cells = _dual_basis(reduced, pivots, births, len(cells), prime)
            limits = np.searchsorted(lengths, bars[:, 1])
            terms = pull_back(piece.matching, on_cells, cells, limits, prime)
            found[dim] = _split(terms, names, prime)
        negative = pivots >= 0
    return found


def _graph_within(distances: Distances, radius: float) -> tuple[Graph, np.ndarray]:
    """Return (graph, names): vertex i of the graph is vertex names[i] of the distances."""
    if isinstance(distances, Cloud):
        return distances.within(radius).graph()
    graph = distances if isinstance(distances, Graph) else distances.within(radius)
    return graph, np.arange(graph.n_vertices)


def _dual_basis(
    reduced: Columns, pivots: np.ndarray, births: np.ndarray, height: int, prime: int
) -> Columns:
    """For each birth, the cochain that is 1 there and zero on each column before the bar's death.

    A column makes a cochain's value at its pivot follow from those at its other rows. It holds no
    pivot of an earlier column, so nothing passes through the columns after a bar's death.
    """
    pivot_of_entry = pivots[reduced.columns]
    leads = reduced.rows == pivot_of_entry
    factors = np.zeros(height, np.int64)
    factors[reduced.rows[leads]] = -inverses(reduced.coefficients[leads], prime)
    shares = reduced.scale(factors[pivot_of_entry], prime).keep(~leads)
    rules = Columns.from_entries(shares.rows, pivot_of_entry[~leads], shares.coefficients, height)
    ones = Columns.from_entries(np.arange(len(births)), births, 1, len(births))
    return substitute(ones, 0, rules, height - np.arange(height), prime)[1]


def _split(terms: Terms, names: np.ndarray, prime: int) -> list[Cocycle]:
    simplices, signs = renamed(terms.simplices, names)
    firsts = np.flatnonzero(np.diff(terms.cochains, prepend=-1))
    coefficients = terms.coefficients * signs * signs[firsts][terms.cochains] % prime
    return list(map(Cocycle, np.split(simplices, firsts[1:]), np.split(coefficients, firsts[1:])))
