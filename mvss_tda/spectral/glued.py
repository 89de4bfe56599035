"""The glued complex: the cells of all pieces, with the total differential carried over to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import COEFFICIENT, ROW, Columns
from mvss_tda.algebra.order import filtration_order, ranks, starts
from mvss_tda.algebra.reduction import Reduction, reduce
from mvss_tda.covers.nerve import Nerve
from mvss_tda.runtime.jit import kernel, writable
from mvss_tda.runtime.watch import checkpoint
from mvss_tda.spectral.bars import read_bars
from mvss_tda.spectral.chains import piece_of, place_of
from mvss_tda.spectral.fragment import Fragment, Hits

BYTES_PER_CELL, BYTES_PER_ENTRY = 72, 28  # at the peak of gluing, the fragments included


class Degree(NamedTuple):
    """The cells of one degree, by value, then by column, then by piece."""

    values: np.ndarray
    boundary: Columns  # its rows are the cells of the degree below
    first: np.ndarray  # piece i has first[i + 1] - first[i] of the cells
    rank: np.ndarray  # rank[first[i] + k] is where cell k of piece i stands

    def origins(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The piece of each of these cells, and its place among that piece's cells."""
        numbers = ranks(self.rank)[cells]
        pieces = np.searchsorted(self.first, numbers, "right") - 1
        return pieces, numbers - self.first[pieces]


@dataclass(frozen=True, eq=False)
class GluedComplex:
    """Degrees 0 to max_dim + 1. If patches have settled bars, it holds only what they left."""

    nerve: Nerve
    degrees: list[Degree]
    prime: int

    def pieces(self, degree: int) -> np.ndarray:
        """The piece of each cell."""
        cells = self.degrees[degree]
        return cells.origins(np.arange(len(cells.values)))[0]

    def columns(self, degree: int) -> np.ndarray:
        """The column p of each cell."""
        return np.searchsorted(self.nerve.column_start, self.pieces(degree), "right") - 1


def glue(nerve: Nerve, fragments: Sequence[Fragment], max_dim: int, prime: int) -> GluedComplex:
    degrees: list[Degree] = []
    for degree in range(max_dim + 2):
        degrees.append(_assemble(nerve, fragments, degree, degrees[-1] if degree else None))
    return GluedComplex(nerve, degrees, prime)


def reduce_upward(
    glued: GluedComplex, keep: bool = False
) -> Iterator[tuple[Degree, Degree, np.ndarray, Reduction]]:
    """Give each degree, the one above, which of its cells start bars, and the reduction between.

    A cell that ends a bar is never a pivot, so its row is dropped.
    """
    negative = np.zeros(len(glued.degrees[0].values), bool)
    for cells, above in pairwise(glued.degrees):
        reduction = reduce(above.boundary, len(negative), glued.prime, dropped=negative, keep=keep)
        yield cells, above, ~negative, reduction
        negative = reduction.pivots >= 0


def glued_bars(glued: GluedComplex) -> list[np.ndarray]:
    return [
        read_bars(cells.values, above.values, reduction.pivots, positive)
        for cells, above, positive, reduction in reduce_upward(glued)
    ]


def _assemble(
    nerve: Nerve, fragments: Sequence[Fragment], degree: int, below: Degree | None
) -> Degree:
    checkpoint()
    values, hits = [], []
    for piece, fragment in enumerate(fragments):
        dim = degree - (len(nerve.patches[piece]) - 1)
        values.append(fragment.values[dim] if 0 <= dim < len(fragment.values) else np.empty(0))
        if 0 < dim <= len(fragment.hits):
            hits.append((piece, fragment.hits[dim - 1]))
    first, joined = starts(list(map(len, values))), np.concatenate(values)
    order = filtration_order(joined)
    rank = ranks(order)
    boundary = _boundary(hits, first, rank, below) if below else Columns.zeros(len(rank))
    return Degree(joined[order], boundary, first, rank)


def _boundary(
    hits: list[tuple[int, Hits]], first: np.ndarray, rank: np.ndarray, below: Degree
) -> Columns:
    """Gather each cell's column from all the pieces that it hits."""
    columns = [rank[first[piece_of(part.senders)] + place_of(part.senders)] for _, part in hits]
    sizes = np.zeros(len(rank), np.int64)
    for places, (_, part) in zip(columns, hits, strict=True):
        sizes[places] += part.matrix.sizes
    boundary = Columns(starts(sizes), np.empty((sizes.sum(), 2), np.int32))
    cursor = boundary.start[:-1].copy()
    for places, (piece, part) in zip(columns, hits, strict=True):
        matrix = Columns(
            writable(part.matrix.start, np.int64), writable(part.matrix.entries, np.int32)
        )
        _scatter(matrix, places, below.rank[below.first[piece] :], cursor, boundary.entries)
    return boundary


@kernel
def _scatter(
    matrix: Columns, columns: np.ndarray, rows: np.ndarray, cursor: np.ndarray, entries: np.ndarray
) -> None:
    for j, column in enumerate(columns):
        at = cursor[column]
        for k in range(matrix.start[j], matrix.start[j + 1]):
            entries[at, ROW] = rows[matrix.entries[k, ROW]]
            entries[at, COEFFICIENT] = matrix.entries[k, COEFFICIENT]
            at += 1
        cursor[column] = at
