"""Reduces a patch inside its own task, so that little is left for the serial gluing.

The patch's own columns are reduced, and each incoming chain is reduced by those of no later value.
A row is *touched* if an incoming chain still holds it, or the column of a touched pivot does. No
column from outside can ever reach any other row, so the bars of those rows are final.
"""

import numpy as np

from mvss_tda.algebra.columns import ROW, Columns
from mvss_tda.algebra.order import filtration_order, ranks, starts
from mvss_tda.algebra.reduction import Reduction, reduce
from mvss_tda.pieces import Piece
from mvss_tda.runtime.jit import kernel
from mvss_tda.spectral.bars import read_bars
from mvss_tda.spectral.chains import Inbox, Port, cell_names, collect
from mvss_tda.spectral.fragment import Fragment, Hits


def settle_alone(piece: Piece, prime: int) -> Fragment:
    """A patch that meets no other: all of its bars are final."""
    bars = []
    negative = np.zeros(len(piece.values[0]), bool)
    for dim, above in enumerate(piece.values[1:]):
        pivots = pivots_alone(piece, dim, negative, prime)
        bars.append(read_bars(piece.values[dim], above, pivots, ~negative))
        negative = pivots >= 0
    return Fragment([], [], bars)


def settle(port: Port, number: int, inbox: Inbox) -> Fragment:
    piece, bars, stays, open_hits = port.piece, [], [], []
    # Of the cells of the current dimension: those that end a bar, and those whose bar is not final.
    negative = unsettled = np.zeros(len(piece.values[0]), bool)
    for dim, above in enumerate(piece.values[1:]):
        senders, (pivots, reduced) = _reduce_with_inbox(port, dim, inbox, negative & ~unsettled)
        assert reduced is not None
        touched = _touched_rows(reduced, pivots, len(above), len(negative))
        bars.append(read_bars(piece.values[dim], above, pivots[: len(above)], ~negative & ~touched))
        stays.append(touched | unsettled)

        negative = pivots[: len(above)] >= 0
        unsettled = np.append(touched, False)[pivots[: len(above)]]
        columns = np.flatnonzero(np.append(unsettled, np.ones(len(senders), bool)))
        matrix = reduced.take(columns).renumber(starts(stays[dim]))
        open_hits.append((unsettled, senders, matrix))
    stays.append(unsettled)

    hits = [
        Hits(np.append(cell_names(number, stay.sum())[own[stay]], senders), matrix)
        for stay, (own, senders, matrix) in zip(stays[1:], open_hits, strict=True)
    ]
    return Fragment(
        [values[stay] for values, stay in zip(piece.values, stays, strict=True)], hits, bars
    )


def pivots_alone(piece: Piece, dim: int, negative: np.ndarray, prime: int) -> np.ndarray:
    """For each cell one dimension up, the cell whose class it ends, or -1."""
    if not len(piece.cells[dim + 1]) or negative.all():
        return np.full(len(piece.cells[dim + 1]), -1)
    boundaries, rules = piece.unfold(dim, piece.cells[dim][:0], prime)[:2]
    return reduce(boundaries, len(negative), prime, rules=rules, dropped=negative).pivots


def _reduce_with_inbox(
    port: Port, dim: int, inbox: Inbox, dropped: np.ndarray
) -> tuple[np.ndarray, Reduction]:
    """Return the senders, and the reduction: the patch's own columns, then one for each sender."""
    incoming, own = collect(inbox, dim, port.prime), port.piece.values[dim + 1]
    unfolding, chains = port.receive(incoming)
    boundaries, rules = unfolding[:2]
    del unfolding  # no lift is needed, and the reduction that follows is a task's peak of memory
    if dim + 2 == len(port.piece.cells):
        port.piece.forget_matching()
    # On a tie the patch's own column goes first, as it does in the glued complex.
    order = filtration_order(np.concatenate([own, incoming.values]))
    pivots, reduced = reduce(
        Columns.join([boundaries, chains]).take(order),
        len(dropped),
        port.prime,
        rules=rules,
        dropped=dropped,
        passive=order >= len(own),
        keep=True,
    )
    assert reduced is not None
    back = ranks(order)
    return incoming.senders, Reduction(pivots[back], reduced.take(back))


def _touched_rows(reduced: Columns, pivots: np.ndarray, n_own: int, height: int) -> np.ndarray:
    touched = np.zeros(height, bool)
    touched[reduced.rows[reduced.start[n_own] :]] = True
    killer = np.full(height + 1, -1)
    killer[pivots] = np.arange(len(pivots))
    _spread_touch(reduced, killer, touched)
    return touched


@kernel
def _spread_touch(reduced: Columns, killer: np.ndarray, touched: np.ndarray) -> None:
    """A column holds no row after its pivot, so one pass from the last row is enough."""
    for row in range(len(touched) - 1, -1, -1):
        if touched[row] and killer[row] >= 0:
            for k in range(reduced.start[killer[row]], reduced.start[killer[row] + 1]):
                touched[reduced.entries[k, ROW]] = True
