"""The messages that travel along the nerve."""

from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import Columns, pack
from mvss_tda.algebra.order import places, starts
from mvss_tda.complexes.simplices import renamed
from mvss_tda.pieces.piece import Piece, Unfolding


class Chains(NamedTuple):
    """Chains of one dimension. Column j is sent for the cell senders[j], which has values[j]."""

    senders: np.ndarray
    values: np.ndarray
    matrix: Columns  # its rows are the simplices
    simplices: np.ndarray  # in the vertex numbers of the whole complex

    @classmethod
    def none(cls, dim: int) -> "Chains":
        return cls(
            np.empty(0, np.int64), np.empty(0), Columns.zeros(0), np.empty((0, dim + 1), np.int32)
        )

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self[:2], *self.matrix, self.simplices))


Message = list[Chains]  # by dimension
Inbox = list[tuple[int, Message]]  # each with its incidence in the nerve


def message_bytes(message: Message) -> int:
    return sum(chains.nbytes for chains in message)


def cell_names(piece: int, count: int) -> np.ndarray:
    """Among the cells of one degree, a cell is known by its piece and its place there."""
    return (piece << 32) + np.arange(count)


def piece_of(names: np.ndarray) -> np.ndarray:
    return names >> 32


def place_of(names: np.ndarray) -> np.ndarray:
    return names & 0xFFFF_FFFF


def collect(inbox: Inbox, dim: int, prime: int) -> Chains:
    """Add up, sender by sender, what the cofaces sent in one dimension."""
    sent = [(sign, message[dim]) for sign, message in inbox if len(message[dim].senders)]
    if not sent:
        return Chains.none(dim)
    senders, values, matrices, simplices = zip(*(chains for _, chains in sent), strict=True)
    joined, sizes = Columns.join(matrices), [len(matrix.entries) for matrix in matrices]
    rows = joined.rows + np.repeat(starts(list(map(len, simplices)))[:-1], sizes)
    coefficients = joined.coefficients * np.repeat([sign for sign, _ in sent], sizes) % prime
    names, first, column = np.unique(
        np.concatenate(senders), return_index=True, return_inverse=True
    )
    matrix = Columns.from_entries(column[joined.columns], rows, coefficients, len(names))
    return Chains(names, np.concatenate(values)[first], matrix, np.concatenate(simplices))


class Port:
    """Moves chains between a piece's own vertex numbers and those of the whole complex."""

    def __init__(self, piece: Piece, vertices: np.ndarray, prime: int) -> None:
        self.piece, self.vertices, self.prime = piece, vertices, prime
        order = np.arange(len(vertices)) if piece.order is None else piece.order
        self._outer, self._inner = vertices[order], np.empty_like(order)
        self._inner[order] = np.arange(len(order))

    def receive(self, chains: Chains, bounding: bool = True) -> tuple[Unfolding, Columns]:
        """Unfold the piece around the chains, and write them in the unfolding's rows."""
        dim = chains.simplices.shape[1] - 1
        simplices, signs = renamed(places(self.vertices, chains.simplices), self._inner)
        unfolding = self.piece.unfold(dim, simplices, self.prime, bounding)
        matrix = chains.matrix.scale(signs[chains.matrix.rows], self.prime)
        return unfolding, matrix.renumber(unfolding.rows)

    def send(
        self, senders: np.ndarray, values: np.ndarray, matrix: Columns, simplices: np.ndarray
    ) -> Chains:
        """Pack the chains that are not zero, with only the simplices that they use."""
        used = np.zeros(len(simplices), bool)
        used[matrix.rows] = True
        simplices, signs = renamed(simplices.compress(used, axis=0), self._outer)
        rows = starts(used)[matrix.rows]
        sent = np.flatnonzero(matrix.sizes)
        entries = pack(rows, matrix.coefficients * signs[rows] % self.prime)
        packed = Columns(np.append(matrix.start[sent], len(entries)), entries)
        return Chains(senders[sent], values[sent], packed, simplices)
