"""Checks what `rips` is given, and picks the form that holds it best."""

import math
import os
import sys
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from mvss_tda.complexes.cloud import Cloud
from mvss_tda.complexes.foreign import Metric, measure_all, measure_within
from mvss_tda.complexes.graph import Graph
from mvss_tda.complexes.matrix import Matrix, from_condensed, from_square
from mvss_tda.complexes.metrics import NATIVE, SQEUCLIDEAN
from mvss_tda.complexes.sparse import from_entries
from mvss_tda.complexes.stored import stored_entries
from mvss_tda.runtime.jit import frozen
from mvss_tda.runtime.watch import require

Distances = Cloud | Matrix | Graph


def as_distances(given: Any, metric: Metric, threshold: float) -> Distances:
    if not isinstance(threshold, Real) or isinstance(threshold, bool):
        raise TypeError(f"threshold must be a number (inf for none), not {threshold!r}")
    if math.isnan(threshold):
        raise ValueError("threshold is NaN; use inf for none")
    if not (isinstance(metric, str) or callable(metric)):
        raise TypeError(f"metric must be a name or a function, not {metric!r}")
    if metric == "precomputed":
        return _from_matrix(given, float(threshold))
    return _from_points(as_points(given), metric, float(threshold))


def as_points(given: Any) -> np.ndarray:
    if _is_sparse(given):
        raise TypeError('a sparse matrix needs metric="precomputed"; a point cloud must be dense')
    array = as_real(given, "the point cloud")
    if array.shape == (0,):
        array = array.reshape(0, 1)
    if array.ndim != 2 or (len(array) and not array.shape[1]):
        raise ValueError(
            f"a point cloud has shape (points, coordinates), not {array.shape}. For points on a "
            'line use reshape(-1, 1); for a condensed matrix pass metric="precomputed"'
        )
    if array.dtype != np.float64 or not array.flags.c_contiguous:
        require(8 * array.size, "a float64 copy of the points", "Pass a C-ordered float64 array")
    points = frozen(array, np.float64)
    if points.size and not (np.isfinite(points.min()) and np.isfinite(points.max())):
        i, j = np.argwhere(~np.isfinite(points))[0]
        cause = "NaN" if np.isnan(points[i, j]) else points[i, j]
        raise ValueError(f"the point cloud has {cause} at row {i}, column {j}")
    return points


def _is_sparse(given: Any) -> bool:
    # SciPy is slow to import, and whoever holds a sparse matrix has done so already.
    issparse = getattr(sys.modules.get("scipy.sparse"), "issparse", None)
    return issparse is not None and issparse(given)


def as_real(given: Any, what: str) -> np.ndarray:
    if isinstance(given, str | bytes | os.PathLike):
        raise TypeError(
            f"{what} must hold real numbers, not be a text or a path. For a file, pass "
            "mv.read(path), where mv is mvss_tda"
        )
    if hasattr(given, "mask") and isinstance(given, np.ma.MaskedArray) and given.mask.any():
        raise ValueError(f"{what} has a masked entry at {np.argwhere(given.mask)[0].tolist()}")
    try:
        array = np.asarray(given)
    except ValueError:
        lengths = [np.size(row) for row in given]
        i = next((i for i, size in enumerate(lengths) if size != lengths[0]), 0)
        raise ValueError(
            f"{what} has a ragged shape: row 0 has {lengths[0]} entries, row {i} has {lengths[i]}"
        ) from None
    if array.dtype.kind == "O":
        try:
            return array.astype(np.float64)
        except (TypeError, ValueError) as error:
            place = _column_at_fault(given, array)
            raise TypeError(f"{what} must be an array of real numbers{place}: {error}") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{what} must hold real numbers, not {array.dtype}")
    return array


def _column_at_fault(table: Any, array: np.ndarray) -> str:
    for k, name in enumerate(table.columns if hasattr(table, "dtypes") and array.ndim == 2 else ()):
        try:
            array[:, k].astype(np.float64)
        except (TypeError, ValueError):
            return f", but its column {name!r} is not"
    return ""


def _from_matrix(given: Any, threshold: float) -> Matrix | Graph:
    matrix: Any = given if _is_sparse(given) else as_real(given, "the distance matrix")
    if matrix.ndim == 1 and not _is_sparse(matrix):
        return from_condensed(matrix, threshold)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"a distance matrix is square or condensed, not of shape {matrix.shape}")
    if not _is_sparse(matrix):
        return from_square(matrix, threshold)
    entries = stored_entries(matrix)
    values = as_real(entries.data, "the distance matrix")
    return from_entries(matrix.shape[0], entries.row, entries.col, values, threshold)


def _from_points(points: np.ndarray, metric: Metric, threshold: float) -> Distances:
    n = len(points)
    if not (isinstance(metric, str) and metric.lower() in NATIVE):
        if threshold == np.inf:
            return measure_all(points, metric)
        return measure_within(points, metric, threshold)
    if threshold < 0:  # not even the vertices are born
        return replace(Graph.edgeless(n), births=np.full(n, np.inf), points=points)
    _check_range(points, NATIVE[metric.lower()] <= SQEUCLIDEAN)
    return Cloud(points, NATIVE[metric.lower()], threshold)


def _check_range(points: np.ndarray, squared: bool) -> None:
    """Refuse a cloud whose distances float64 would silently turn into inf or 0."""
    if not points.size or 1e-100 < float(points.max()) - float(points.min()) < 1e100:
        return
    with np.errstate(over="ignore"):
        extent = float(np.ptp(points, axis=0).max())
    total = points.shape[1] * extent * (extent if squared else 1)
    if extent and (total == np.inf or (squared and total < 1e-290)):
        raise ValueError(
            f"the point cloud spans {extent:.3g}, so its distances overflow or underflow "
            "float64; rescale it"
        )
