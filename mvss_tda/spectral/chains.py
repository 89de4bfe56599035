"""The messages that travel along the nerve."""

from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import Columns, pack
from mvss_tda.algebra.order import starts
from mvss_tda.spectral.contracts import Piece, Unfolding
from mvss_tda.spectral.layers import NO_SENDERS, NO_VALUES


class Chains(NamedTuple):
    """Chains of one dimension. Column j is sent for the cell senders[j], which has values[j]."""

    senders: np.ndarray
    values: np.ndarray
    matrix: Columns
    names: np.ndarray  # of its rows, in the whole complex

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in (*self[:2], *self.matrix, self.names))


Message = list[Chains]  # by dimension
Inbox = list[tuple[int, Message]]  # each with its incidence in the nerve

_NOTHING = Chains(NO_SENDERS, NO_VALUES, Columns.zeros(0), np.empty((0, 0), np.int32))


def combine(terms: list[tuple[int, Chains]], prime: int) -> Chains:
    """Add up multiples of chains, sender by sender."""
    sent = [(sign, chains) for sign, chains in terms if len(chains.senders)]
    if not sent:
        return _NOTHING
    senders, values, matrices, names = zip(*(chains for _, chains in sent), strict=True)
    joined, sizes = Columns.join(matrices), [len(matrix.entries) for matrix in matrices]
    rows = joined.rows + np.repeat(starts(list(map(len, names)))[:-1], sizes)
    coefficients = joined.coefficients * np.repeat([sign for sign, _ in sent], sizes) % prime
    distinct, first, column = np.unique(
        np.concatenate(senders), return_index=True, return_inverse=True
    )
    matrix = Columns.from_entries(column[joined.columns], rows, coefficients, len(distinct))
    return Chains(distinct, np.concatenate(values)[first], matrix, np.concatenate(names))


def receive(
    piece: Piece, dim: int, chains: Chains, prime: int, bounding: bool = True
) -> tuple[Unfolding, Columns]:
    """Unfold the piece around the chains, and write them in the unfolding's rows."""
    if not len(chains.senders):
        return piece.unfold(dim, piece.cells[dim][:0], prime, bounding), chains.matrix
    names, signs = piece.inward(dim, chains.names)
    unfolding = piece.unfold(dim, names, prime, bounding)
    return unfolding, chains.matrix.scale(signs[chains.matrix.rows], prime).renumber(unfolding.rows)


def send(piece: Piece, dim: int, chains: Chains, prime: int) -> Chains:
    """Pack chains in the piece's own names: those that are not zero, with the names they use."""
    matrix, used = chains.matrix, np.zeros(len(chains.names), bool)
    used[matrix.rows] = True
    names, signs = piece.outward(dim, chains.names.compress(used, axis=0))
    rows, sent = starts(used)[matrix.rows], np.flatnonzero(matrix.sizes)
    entries = pack(rows, matrix.coefficients * signs[rows] % prime)
    packed = Columns(np.append(matrix.start[sent], len(entries)), entries)
    return Chains(chains.senders[sent], chains.values[sent], packed, names)
