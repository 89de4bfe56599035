"""Runs a dense Rips filtration only as far as its bars go."""

import numpy as np

from mvss_tda.covers import Patches
from mvss_tda.engine.options import Options
from mvss_tda.engine.result import Persistence
from mvss_tda.engine.run import Run, start_run
from mvss_tda.kinds.rips.advice import enough_for
from mvss_tda.kinds.rips.distances import Distances
from mvss_tda.kinds.rips.horizon import Horizon
from mvss_tda.runtime.workers import local_cores

_FEW_POINTS = 128
_FIRST_EDGES, _GROWTH = 24, 3  # edges for each vertex at the first try, and their growth


def rips_persistence(run: Run, distances: Distances, max_dim: int) -> Persistence:
    options, radii = run.options, [np.inf]
    with run.phase("cover"):
        if dense := distances.if_dense():
            run.expect(lambda: enough_for(dense.n_vertices, dense.n_edges, max_dim + 1, options))
        # Pages and the user's own patches speak of the whole complex, so it must not be cut short.
        if dense and not (options.pages or isinstance(options.cover, Patches)):
            threads = min(options.workers, local_cores())
            distances = scanned = dense.cheapest_to_scan(threads)
            radii = _radii_to_try(Horizon(scanned.space(), threads), dense.threshold, max_dim)
    for radius in radii:
        with run.phase("input"):
            complex = distances.within(radius)
        result = run.compute(complex, max_dim)
        if radius == radii[-1] or max_dim == 0 or (result.diagrams[1][:, 1] < np.inf).all():
            break
    return result


def rips_diagrams(distances: Distances, max_dim: int, options: Options) -> list[np.ndarray]:
    with start_run(options) as run:
        return rips_persistence(run, distances, max_dim).diagrams


def enclosing_radius(distances: Distances) -> float:
    """From there on the complex is a cone. It is only sought if all pairs are at hand."""
    return Horizon(dense.space()).scan()[0] if (dense := distances.if_dense()) else np.inf


def _radii_to_try(horizon: Horizon, threshold: float, max_dim: int) -> list[float]:
    """At any of these radii, a result with no loop left alive is final. So is the last one's."""
    if max_dim > 1 or horizon.n < _FEW_POINTS:
        return [min(horizon.scan()[0], threshold)]
    lengths = horizon.sample()

    def radius_for(share: float) -> float:
        return float(lengths[int(share * len(lengths))]) if share < 1 else np.inf

    def share_within(radius: float) -> float:
        return max(int(lengths.searchsorted(radius, "right")), 1) / len(lengths)

    first = min(radius_for(2 * _FIRST_EDGES / horizon.n), threshold)
    enclosing, radius = horizon.scan(first, threshold)
    if radius > first:  # a loop born that late needs some room to die in
        radius = max(radius, radius_for(2 * share_within(radius)))
    last, radii = min(enclosing, threshold), []
    # A try is only worth its cost if it is much smaller than the last one.
    while radius < last and share_within(radius) < 0.6 * share_within(last):
        radii.append(radius)
        radius = radius_for(_GROWTH * share_within(radius))
    return [*radii, last]
