"""What one piece contributes to the glued complex."""

from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import Columns


class Hits(NamedTuple):
    """The part of the total differential that lands on one piece's cells of one dimension."""

    senders: np.ndarray  # the cell of each column: the piece's own, or one from further right
    matrix: Columns


class Fragment(NamedTuple):
    """Each list goes by the dimension of the piece's cells."""

    values: list[np.ndarray]
    hits: list[Hits]
    bars: list[np.ndarray]  # those that are final already; their cells are left out above

    @property
    def n_cells(self) -> int:
        return sum(map(len, self.values))

    @property
    def nbytes(self) -> int:
        hits = (array for senders, matrix in self.hits for array in (senders, *matrix))
        return sum(array.nbytes for array in (*self.values, *hits, *self.bars))
