"""The distance to measure: how far each point is from its nearest neighbours, on average."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from sklearn.metrics import pairwise_distances_chunked

from mvss_common.clouds import near_origin
from mvss_tda.backend import NATIVE, Metric

_BLOCK_MIB = 32
_NORMS = {NATIVE["euclidean"]: 2, NATIVE["manhattan"]: 1, NATIVE["chebyshev"]: np.inf}


def distance_to_measure(
    data: Any, metric: Metric, parameters: Mapping[str, Any], k: int, r: float
) -> np.ndarray:
    """The mean with exponent r of k + 1 distances: to the k nearest others, and 0 to itself."""
    if (n := data.shape[0]) <= k:
        raise ValueError(f"n_neighbors is {k}, so DTM needs more than {k} points, but has {n}")
    nearest = _nearest(data, metric, parameters, k).astype(np.float64)
    for point in np.flatnonzero(~np.isfinite(farthest := nearest.max(axis=1)))[:1]:
        raise ValueError(
            f"n_neighbors is {k}, but point {point} has fewer neighbors at a finite distance"
        )
    shares = nearest / np.where(farthest, farthest, 1)[:, None]  # so that no power overflows
    return farthest * (np.sum(shares**r, axis=1) / (k + 1)) ** (1 / r)


def _nearest(data: Any, metric: Metric, parameters: Mapping[str, Any], k: int) -> np.ndarray:
    """For each point, the distances to the k nearest others."""
    if metric == "precomputed":
        return _in_graph(data, k) if sparse.issparse(data) else _in_rows(data, 0, k)
    norm = _NORMS.get(NATIVE.get(metric, -1)) if isinstance(metric, str) else None
    if norm and not (parameters or sparse.issparse(data)):
        return KDTree(data).query(data, k + 1, p=norm)[0][:, 1:]
    blocks = pairwise_distances_chunked(
        near_origin(data, metric),
        reduce_func=lambda rows, first: _in_rows(rows, first, k),
        metric=metric,
        working_memory=_BLOCK_MIB,
        **parameters,
    )
    return np.concatenate(list(blocks))


def _in_rows(rows: np.ndarray, first: int, k: int) -> np.ndarray:
    others = rows.astype(np.float64)
    np.fill_diagonal(others[:, first:], np.inf)
    others.partition(k - 1)
    return others[:, :k].copy()


def _in_graph(upper: Any, k: int) -> np.ndarray:
    """inf where a point has fewer edges. An edge that is stored twice counts once."""
    n = upper.shape[0]
    _, once = np.unique(upper.row.astype(np.int64) * n + upper.col, return_index=True)
    points = np.concatenate([upper.row[once], upper.col[once]])
    lengths = np.tile(upper.data[once], 2)
    order = np.lexsort((lengths, points))
    points, lengths = points[order], lengths[order]
    ranks = np.arange(len(points)) - np.searchsorted(points, points)
    nearest = np.full((n, k), np.inf)
    nearest[points[ranks < k], ranks[ranks < k]] = lengths[ranks < k]
    return nearest
