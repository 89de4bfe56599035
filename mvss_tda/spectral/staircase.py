"""One step of the paper's staircase: flow what came in, and send the lifts one column left."""

import numpy as np

from mvss_tda.algebra.columns import Columns, pack
from mvss_tda.spectral.chains import Inbox, Message, Port, cell_names, collect
from mvss_tda.spectral.fragment import Fragment, Hits


def step(port: Port, number: int, column: int, inbox: Inbox) -> tuple[Fragment, Message]:
    """The total differential is the nerve's boundary plus (-1)^column times the piece's own.

    A cell stands for its simplex minus the lift of that simplex's boundary, so a cell's signed
    boundary and an incoming chain are treated alike.
    """
    piece, prime, sign = port.piece, port.prime, (-1) ** column
    hits, message = [], []
    if column:
        n = len(piece.cells[0])
        vertices = Columns(np.arange(n + 1), pack(np.arange(n), 1))
        message.append(port.send(cell_names(number, n), piece.values[0], vertices, piece.cells[0]))
    for dim, above in enumerate(piece.cells[1:]):
        incoming = collect(inbox, dim, prime)
        unfolding, chains = port.receive(incoming)
        chains = Columns.join([unfolding.boundaries.scale(sign, prime), chains])
        critical, lift = unfolding.flow(chains, len(piece.cells[dim]), prime)
        senders = np.concatenate([cell_names(number, len(above)), incoming.senders])
        hits.append(Hits(senders, critical))
        if column:
            own = np.arange(len(above))
            outgoing = Columns.from_entries(
                np.concatenate([own, lift.columns]),
                np.concatenate([own, lift.rows + len(above)]),
                np.concatenate([np.ones_like(own), -sign * lift.coefficients % prime]),
                len(senders),
            )
            values = np.concatenate([piece.values[dim + 1], incoming.values])
            simplices = np.concatenate([above, unfolding.partners])
            message.append(port.send(senders, values, outgoing, simplices))
    return Fragment(piece.values, hits, []), message
