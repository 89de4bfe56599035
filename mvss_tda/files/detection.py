"""The formats that a table of numbers could be in."""

import numpy as np

from mvss_tda.files.columns import is_whole
from mvss_tda.files.correlation import ADVICE, could_be_correlations
from mvss_tda.files.table import Table
from mvss_tda.files.triangles import TRIANGLES, is_triangular

PRINTED_NOISE = 2e-4  # MATLAB writes five digits, and mirror entries may differ in the last


def detect(table: Table) -> str:
    formats = candidates(table)
    if "correlation" in formats:
        raise ValueError(
            f'this looks like a correlation matrix. {ADVICE}, or else format="point-cloud"'
        )
    if len(formats) > 1:
        rows, width = table.values.shape
        choices = " or ".join(f'format="{format}"' for format in formats)
        raise ValueError(f"the format of this {rows} x {width} table is not clear. Pass {choices}")
    return formats[0]


def candidates(table: Table) -> list[str]:
    rows, width = table.values.shape
    if is_distance_matrix(table.values):
        return ["distance"]
    formats: list[str] = ["point-cloud"]
    if [table.name(k).lower() for k in range(min(width, 2))] == ["x", "y"]:
        return formats
    if _resembles_a_matrix(table.values):
        corner = _corner(table.values)
        correlated = rows == width and could_be_correlations(corner, corner.diagonal())
        formats.append("correlation" if correlated else "distance")
    if _could_be_edges(table.values):
        formats.append("sparse")
    # A long single line is more likely a triangle that lost an entry than a single point.
    if (rows == 1 and width > 2) or (width == 1 and is_triangular(rows)):
        formats += TRIANGLES
    return formats


def is_distance_matrix(values: np.ndarray) -> bool:
    if len(values) != values.shape[1] or len(values) < 2:
        return False
    corner = _corner(values)
    return _has_zero_diagonal(corner) and (_is_symmetric(corner) or _is_half_blank(corner))


def _resembles_a_matrix(values: np.ndarray) -> bool:
    """Whether this could be a matrix with births, with a mistake, or with rows missing."""
    corner = _corner(values)
    if len(values) == values.shape[1] > 1:
        return _has_zero_diagonal(corner) or _is_symmetric(corner) or _is_half_blank(corner)
    # Tiny clouds, and sparse ones, are symmetric by chance.
    telling = len(corner) > 3 or len(corner) == len(values) == 3
    filled = 2 * int(np.count_nonzero(corner)) > corner.size
    return telling and filled and _has_zero_diagonal(corner) and _is_symmetric(corner)


def _corner(values: np.ndarray) -> np.ndarray:
    """Enough to tell a matrix from a cloud. It is `rips` that checks every entry."""
    side = min(*values.shape, 256)
    return values[:side, :side].astype(np.float64)


def _typical(square: np.ndarray) -> float:
    corner = _corner(square)
    sizes = np.abs(corner[np.isfinite(corner) & (corner != 0)])
    return float(np.median(sizes)) if len(sizes) else 0.0


def asymmetry(square: np.ndarray) -> float:
    """The largest gap between mirror entries, relative to them or to a typical entry."""
    rows, columns = np.nonzero(square > square.T)
    larger, smaller = square[rows, columns], square[columns, rows]
    with np.errstate(all="ignore"):
        gaps = (larger - smaller) / np.maximum(np.abs(smaller), _typical(square))
    return float(gaps.max(initial=0))


def _has_zero_diagonal(square: np.ndarray) -> bool:
    return bool((np.abs(square.diagonal()) <= PRINTED_NOISE * _typical(square)).all())


def _is_symmetric(square: np.ndarray) -> bool:
    return asymmetry(square) <= PRINTED_NOISE


def _is_half_blank(square: np.ndarray) -> bool:
    above = np.triu_indices(len(square), 1)
    halves = square[above], square.T[above]
    return len(square) > 3 and any(
        (half == blank).all() for half in halves for blank in (0, np.inf)
    )


def _could_be_edges(values: np.ndarray) -> bool:
    ends = values[:, :2]
    if values.shape[1] != 3 or not is_whole(ends) or (ends < 0).any():
        return False
    # Points of a lattice stand above one another, but an edge has only one length.
    start = values[:10_000]
    clashes = len(np.unique(start, axis=0)) - len(np.unique(start[:, :2], axis=0))
    return clashes < 2 or not is_whole(start)
