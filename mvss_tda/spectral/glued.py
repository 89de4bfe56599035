"""The glued complex: the cells of all pieces, with the total differential carried over to them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import COEFFICIENT, ROW, Columns
from mvss_tda.algebra.order import filtration_order, ranks, starts
from mvss_tda.algebra.reduction import Reduction, reduce
from mvss_tda.covers.nerve import BYTES_PER_PIECE, Nerve
from mvss_tda.runtime.bits import prefetch
from mvss_tda.runtime.jit import kernel, writable
from mvss_tda.runtime.watch import checkpoint
from mvss_tda.spectral.bars import read_bars
from mvss_tda.spectral.chains import piece_of, place_of
from mvss_tda.spectral.fragment import Fragment, Hits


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


def gluing_bytes(fragment: Fragment, whole: bool) -> int:
    """What a fragment adds to the peak memory of gluing and of sorting the diagrams."""
    return int((3.5 if whole else 2.1) * fragment.nbytes) + BYTES_PER_PIECE


def glue(nerve: Nerve, fragments: dict[int, Fragment], max_dim: int) -> Iterator[Degree]:
    """Assemble the degrees from the bottom up. It empties `fragments`, to free them as it goes."""
    values = [[np.empty(0)] * len(nerve) for _ in range(max_dim + 2)]
    hits: list[list[tuple[int, Hits]]] = [[] for _ in values]
    for piece in range(len(nerve)):
        p, fragment = len(nerve.patches[piece]) - 1, fragments.pop(piece)
        for degree, own in enumerate(fragment.values, p):
            values[degree][piece] = own
        for degree, part in enumerate(fragment.hits, p + 1):
            hits[degree].append((piece, part))
    below = None
    while values:
        checkpoint()
        yield (below := _assemble(values.pop(0), hits.pop(0), below))


def reduce_upward(
    degrees: Iterable[Degree], prime: int, keep: bool = False
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, Reduction]]:
    """For each degree: its values, those above, which cells start bars, and the reduction.

    A cell that ends a bar is never a pivot, so its row is dropped.
    """
    upward = iter(degrees)
    values = next(upward).values
    negative = np.zeros(len(values), bool)
    for above in upward:
        reduction = reduce(above.boundary, len(values), prime, dropped=negative, keep=keep)
        yield values, above.values, ~negative, reduction
        values, negative = above.values, reduction.pivots >= 0


def glued_bars(degrees: Iterable[Degree], prime: int) -> list[np.ndarray]:
    return [
        read_bars(values, above, reduction.pivots, positive)
        for values, above, positive, reduction in reduce_upward(degrees, prime)
    ]


def _assemble(
    values: list[np.ndarray], hits: list[tuple[int, Hits]], below: Degree | None
) -> Degree:
    first, joined = starts(list(map(len, values))), np.concatenate(values)
    order = filtration_order(joined)
    joined, rank = joined.take(order), ranks(order)
    del order
    boundary = _boundary(hits, first, rank, below) if below else Columns.zeros(len(rank))
    return Degree(joined, boundary, first, rank)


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
        if j + 16 < len(columns):
            prefetch(cursor, columns[j + 16])
            prefetch(entries, cursor[columns[j + 8]])
        at = cursor[column]
        for k in range(matrix.start[j], matrix.start[j + 1]):
            entries[at, ROW] = rows[matrix.entries[k, ROW]]
            entries[at, COEFFICIENT] = matrix.entries[k, COEFFICIENT]
            at += 1
        cursor[column] = at
