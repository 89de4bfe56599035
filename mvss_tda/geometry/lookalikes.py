"""Tells when an array is likely not what it was passed as."""

import numpy as np

FROM_CORRELATIONS = "1 - C or sqrt(2 * (1 - C))"

_NOISE = 1e-6  # of the largest entry


def looks_like_distances(array: np.ndarray) -> bool:
    return _is_symmetric(array, diagonal=0) and bool(array.any())


def looks_like_correlations(array: np.ndarray) -> bool:
    return (
        _is_symmetric(array, diagonal=1) and -1 - _NOISE <= array.min() < array.max() < 1 + _NOISE
    )


def looks_transposed(points: np.ndarray) -> bool:
    """Fewer points than coordinates is common, so only a handful of long rows counts."""
    n, dims = points.shape
    return 0 < n <= 3 < dims or 0 < 10 * n <= min(dims, 100)


def _is_symmetric(array: np.ndarray, diagonal: float) -> bool:
    if not isinstance(array, np.ndarray) or array.dtype.kind not in "iuf":
        return False
    if array.ndim != 2 or not len(array) == array.shape[1] > 2:
        return False
    noise = _NOISE * float(np.abs(array[0]).max(where=np.isfinite(array[0]), initial=0))
    rows = slice(None, None, 1 + len(array) // 64)  # a sample is enough for a warning
    with np.errstate(all="ignore"):
        return np.allclose(array.diagonal(), diagonal, 0, noise) and np.allclose(
            array[rows], array.T[rows], 1e-5, noise
        )
