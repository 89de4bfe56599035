"""Turns a list of matrix entries, such as a SciPy sparse matrix holds, into a graph."""

import numpy as np

from mvss_tda.complexes.graph import Graph
from mvss_tda.complexes.noise import Noise
from mvss_tda.runtime.watch import require


def from_entries(
    n: int, rows: np.ndarray, columns: np.ndarray, given: np.ndarray, threshold: float
) -> Graph:
    """An entry may be in either triangle, in both, or repeated, as long as its values agree."""
    require(48 * len(given) + 32 * n, "sorting the entries of the sparse matrix")
    values = given.astype(np.float64, copy=False)
    if np.isnan(values).any():
        k = np.isnan(values).argmax()
        raise ValueError(f"the distance from {rows[k]} to {columns[k]} is NaN; use inf for no edge")
    step = 1 + len(values) // 2048
    noise = Noise(given.dtype, values[::step][rows[::step] != columns[::step]])
    earlier, later, values = _distinct(n, rows, columns, values, noise)

    diagonal = np.zeros(n)
    on_diagonal = earlier == later
    diagonal[earlier[on_diagonal]] = values[on_diagonal]
    births = noise.births(diagonal)
    for k in np.flatnonzero((values < np.maximum(births[earlier], births[later])) & ~on_diagonal):
        for u, v in ((earlier[k], later[k]), (later[k], earlier[k])):
            births[u] = noise.birth_before(u, births[u], v, values[k])

    kept = ~on_diagonal & (values <= threshold) & (values < np.inf)
    births[births > threshold] = np.inf
    return Graph.from_edges(births, earlier[kept], later[kept], values[kept])


def _distinct(
    n: int, rows: np.ndarray, columns: np.ndarray, values: np.ndarray, noise: Noise
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each entry once, in the upper triangle and in order. The upper of two copies is taken."""
    earlier, later = np.minimum(rows, columns), np.maximum(rows, columns)
    order = ((earlier.astype(np.int64) * n + later) * 2 + (rows > columns)).argsort(kind="stable")
    earlier, later, values = earlier[order], later[order], values[order]
    repeats = np.flatnonzero((earlier[1:] == earlier[:-1]) & (later[1:] == later[:-1])) + 1
    unequal = repeats[values[repeats] != values[repeats - 1]]
    for k in unequal[~noise.same(values[unequal], values[unequal - 1])][:1]:
        raise ValueError(
            f"the sparse matrix is not symmetric or repeats an entry: ({earlier[k]}, {later[k]}) "
            f"has two different values, {values[k - 1]} and {values[k]}"
        )
    return np.delete(earlier, repeats), np.delete(later, repeats), np.delete(values, repeats)
