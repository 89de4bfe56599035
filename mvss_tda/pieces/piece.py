"""What every kind of piece offers, and the flow that follows from it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import COEFFICIENT, ROW, Columns
from mvss_tda.algebra.substitution import substitute
from mvss_tda.runtime.jit import kernel
from mvss_tda.runtime.watch import require

DISCARDED = -1  # the row of a simplex that is matched downward: a flow drops it


class Unfolding(NamedTuple):
    """The part of one dimension that some flows can reach, as plain matrices.

    Its rows are the cells, and then the simplices that are matched upward. The rule of such a
    simplex trades it for the other faces of its partner.
    """

    boundaries: Columns  # of the cells one dimension up
    rules: Columns
    rows: np.ndarray  # of the simplices that were asked for
    partners: np.ndarray  # for each rule
    positions: np.ndarray  # in each partner, of the vertex that it adds
    levels: np.ndarray  # a rule only names simplices of lower levels

    def flow(self, chains: Columns, n_cells: int, prime: int) -> tuple[Columns, Columns]:
        """Return (critical part, lift), whose rows are cells and partners.

        A chain minus the boundary of its lift holds no simplex that is matched upward.
        """
        critical, used = substitute(chains, n_cells, self.rules, self.levels, prime)
        return critical, used.scale(1 - 2 * (self.positions[used.rows] & 1), prime)


class Piece(ABC):
    """A matching only pairs simplices of equal value, so a flow never raises a chain's value."""

    cells: list[np.ndarray]  # by dimension, in filtration order
    values: list[np.ndarray]
    order: np.ndarray | None = None  # if set, vertex i of the piece is order[i] of its complex

    @property
    def nbytes(self) -> int:
        """Its arrays, and the bookkeeping that reducing its cells takes."""
        cells = sum(cells.nbytes + 40 * len(cells) for cells in self.cells)
        return cells + sum(array.nbytes for array in self._matching_arrays())

    @abstractmethod
    def forget_matching(self) -> None:
        """Free all but the cells. Nothing can be unfolded afterwards."""

    @abstractmethod
    def _matching_arrays(self) -> Iterable[np.ndarray]: ...

    @abstractmethod
    def unfold(
        self, dim: int, simplices: np.ndarray, prime: int, bounding: bool = True
    ) -> Unfolding:
        """Follow the matching from these simplices and, if `bounding`, from cells' boundaries."""


def signed_faces(
    faces: np.ndarray, n_cells: int, positions: np.ndarray, prime: int
) -> tuple[Columns, Columns]:
    """Turn the rows of the faces of some cells, then of partners, into (boundaries, rules)."""
    require(24 * faces.size + 56 * len(faces), "writing the flows as matrices")
    matrix = Columns(np.zeros(len(faces) + 1, np.int64), np.empty((faces.size, 2), np.int32))
    _fill_signs(faces, positions, prime, matrix)
    return Columns(matrix.start, matrix.entries[: matrix.start[-1]]).split(n_cells)


@kernel
def _fill_signs(faces: np.ndarray, positions: np.ndarray, prime: int, matrix: Columns) -> None:
    n_cells, end = len(faces) - len(positions), 0
    for k in range(len(faces)):
        # A rule solves "boundary = 0" for the face at `own`. With own = -1 the signs are plain.
        own = positions[k - n_cells] if k >= n_cells else -1
        for i in range(faces.shape[1]):
            matrix.entries[end, ROW] = faces[k, i]
            matrix.entries[end, COEFFICIENT] = 1 if (i + own) & 1 else prime - 1
            end += (i != own) & (faces[k, i] != DISCARDED)
        matrix.start[k + 1] = end
