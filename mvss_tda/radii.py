"""Runs a dense Rips filtration only as far as its bars go."""

import numpy as np

from mvss_tda.complexes import Cloud, Graph
from mvss_tda.complexes.distances import Distances
from mvss_tda.complexes.horizon import Horizon
from mvss_tda.complexes.matrix import Matrix
from mvss_tda.covers import Patches
from mvss_tda.engine import Run
from mvss_tda.result import Persistence
from mvss_tda.runtime.watch import SHRINK, require_of_machine
from mvss_tda.runtime.workers import local_cores

_DENSE = 1 / 20  # of all pairs are edges: from here on a scan of all pairs costs little
_FEW_POINTS = 128
_FIRST_EDGES, _GROWTH = 24, 3  # edges for each vertex at the first try, and their growth


def rips_persistence(run: Run, distances: Distances, max_dim: int) -> Persistence:
    if isinstance(distances, Graph):
        return run.compute(distances, max_dim)
    # Pages and the user's own patches speak of the whole complex, so it must not be cut short.
    uncut = run.options.pages or isinstance(run.options.cover, Patches)
    with run.phase("cover"):
        radii = [distances.threshold] if uncut else _radii_to_try(run, distances, max_dim)
    for radius in radii:
        with run.phase("input"):
            complex = distances.within(radius)
        result = run.compute(complex, max_dim)
        if not any(result.betti_numbers()[1:]):
            break
    return result


def _radii_to_try(run: Run, distances: Cloud | Matrix, max_dim: int) -> list[float]:
    """At any of these radii, a result with no loop left alive is final. So is the last one's."""
    n, threshold = distances.n_vertices, distances.threshold
    pairs = n * (n - 1) // 2
    if isinstance(distances, Cloud):
        if distances.n_edges < _DENSE * pairs:
            return [threshold]
        what = f"a complex of {n:,} points with some {distances.n_edges:.2g} edges"
        require_of_machine(12 * distances.n_edges, what, SHRINK)
    if n < 3:
        return [threshold]
    horizon = Horizon(distances, min(run.options.workers, local_cores()))
    if max_dim > 1 or n < _FEW_POINTS:
        return [min(horizon.scan()[0], threshold)]

    lengths = horizon.sample()

    def radius_for(fraction: float) -> float:
        return float(lengths[int(fraction * len(lengths))]) if fraction < 1 else np.inf

    enclosing, radius = horizon.scan(
        min(radius_for(_FIRST_EDGES * n / pairs), threshold), threshold
    )
    last = min(enclosing, threshold)
    radii: list[float] = []
    # A try is only worth its cost if it is much smaller than the last one.
    while radius < last and (seen := _share(lengths, radius)) < _share(lengths, last) / 2:
        radii.append(radius)
        radius = radius_for(_GROWTH * seen)
    return [*radii, last]


def _share(lengths: np.ndarray, radius: float) -> float:
    return max(int(np.searchsorted(lengths, radius, "right")), 1) / len(lengths)
