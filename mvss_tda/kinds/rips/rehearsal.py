"""Finds the radii at which a dense Rips filtration may stop, above dimension 1.

The top dimension takes most of the work, and it only ends bars. So the last birth is found with
one dimension less, and from there the radius grows until no bar is alive. A rehearsal on some of
the points tells whether that pays, and where the work lies.
"""

import numpy as np

from mvss_tda.kinds.rips.cloud import Cloud
from mvss_tda.kinds.rips.complex import flag_margin, flag_size
from mvss_tda.kinds.rips.flag.forest import EXTENT
from mvss_tda.kinds.rips.flag.piece import FlagPiece
from mvss_tda.kinds.rips.matrix import Matrix
from mvss_tda.runtime.budget import room_left
from mvss_tda.spectral.settle import settle
from mvss_tda.spectral.staircase import patch_layers

_FEW_EDGES = 300_000
_SHARE, _MOST_POINTS = 1 / 6, 500  # that take part in the rehearsal
_WITHOUT_TREE = 0.35  # the work on an edge up to dimension 2, in nodes
_WORTH_A_TRY = 0.75  # of the whole work, at the most
_GROWTH = 2  # of the work from one try to the next


def radii_above_loops(
    pairs: Cloud | Matrix, last: float, max_dim: int, prime: int, threads: int
) -> list[float]:
    """At any of these radii, a result with only components left alive is final."""
    n, n_edges = pairs.n_vertices, pairs.n_edges
    if max_dim < 2 or n_edges < _FEW_EDGES:
        return [last]
    if flag_margin(max_dim, 2 * n_edges / n) * flag_size(n, n_edges) > room_left():
        return [last]  # the engine can work in patches, where this cannot
    graph, names = pairs.sample(min(int(_SHARE * n), _MOST_POINTS)).within(last).graph()
    piece, lengths = FlagPiece(graph, names, max_dim + 1), np.sort(graph.values)
    work = np.cumsum(np.append(0, piece.matching.nodes[piece.matching.roots, EXTENT]))

    def work_within(radius: float) -> int:
        return int(work[lengths.searchsorted(radius, "right")])

    radius = max(_last_birth(piece, max_dim), _last_death(piece, prime))
    if max_dim > 2:
        search: float = len(FlagPiece(graph, names, max_dim).matching.nodes)
    else:
        search = _WITHOUT_TREE * graph.n_edges
    if search + work_within(radius) >= _WORTH_A_TRY * work[-1]:
        return [last]
    whole = FlagPiece(*pairs.within(last).graph(threads), max_dim, threads)
    radius, radii = max(radius, _last_birth(whole, max_dim)), []
    while (done := work_within(radius)) < _WORTH_A_TRY * work[-1]:
        radii.append(radius)
        radius = np.append(lengths, last)[work.searchsorted(_GROWTH * done, "right") - 1]
    return [*radii, last]


def _last_birth(piece: FlagPiece, max_dim: int) -> float:
    """After its last cell up to `max_dim`, no bar starts, and only those of `max_dim` can end."""
    return max(float(values.max(initial=-np.inf)) for values in piece.values[: max_dim + 1])


def _last_death(piece: FlagPiece, prime: int) -> float:
    """Fewer points make longer bars, so in the whole it is likely to come no later."""
    deaths = [bars.ends[:, 1] for bars in settle(patch_layers(piece, [], prime), prime)[0][1:]]
    return float(np.concatenate(deaths).max(initial=-np.inf))
