"""Makes points or distances of a table, and checks what each format demands."""

import numpy as np

from mvss_tda.files.columns import without_labels
from mvss_tda.files.dataset import Dataset, Format
from mvss_tda.files.detection import (
    PRINTED_NOISE,
    asymmetry,
    candidates,
    detect,
    is_distance_matrix,
)
from mvss_tda.files.remarks import remark
from mvss_tda.files.table import Table
from mvss_tda.files.triangles import unfold

_MOST_VERTICES = 2**31 - 1
_COMPUTED_NOISE = 1e-9  # `rips` copes with this much by itself


def interpret(table: Table, format: Format | None, columns_picked: bool) -> Dataset:
    table.refuse(np.isnan(table.values), "is not a number")
    if not columns_picked and _may_hold_labels(table, format):
        table = without_labels(table)
    format = format or detect(table)
    if format == "point-cloud":
        points = as_points(table)
        _question_first_row(table)
        return Dataset(points, format)
    if format == "distance":
        return Dataset(_as_square(table), format)
    if format == "sparse":
        return Dataset(_as_edges(table), format)
    if is_distance_matrix(table.values):
        raise ValueError('this is a full matrix, not a triangle. Pass format="distance"')
    return Dataset(unfold(table.values.ravel(), format), format)


def _may_hold_labels(table: Table, format: Format | None) -> bool:
    rows, width = table.values.shape
    if format is None:
        return candidates(table) == ["point-cloud"]
    spare = {"point-cloud": True, "distance": width > rows, "sparse": width > 3}
    return spare.get(format, False)


def as_points(table: Table) -> np.ndarray:
    table.refuse(~np.isfinite(table.values), "is not a coordinate")
    return table.values


def _question_first_row(table: Table) -> None:
    """Years, or pandas's column numbers above whole numbers, are a header that looks like data."""
    rows, width = table.values.shape
    if table.lines is None or table.names or rows < 5 or width < 2:
        return
    first, second = table.values[:2]
    counts_up = first[0] % 1 == 0 and (np.diff(first) == 1).all()
    if counts_up and (first[0] == 0 or width > 2) and not (np.diff(second) == 1).all():
        remark(f"took {table.row(0)} as a point. If it numbers the columns, start it with #")


def _as_square(table: Table) -> np.ndarray:
    rows, width = table.values.shape
    if rows != width:
        raise ValueError(
            f"a distance matrix is square, but this one has {width} columns and ends after "
            f"{rows} rows, at {table.row(rows - 1)}"
        )
    if table.lines is not None and _COMPUTED_NOISE < asymmetry(table.values) <= PRINTED_NOISE:
        remark("mirror entries differ in their last digits; took the lower triangle, like Ripser")
        return np.where(np.tri(rows, dtype=bool), table.values, table.values.T)
    return table.values


def _as_edges(table: Table) -> object:
    from scipy.sparse import coo_array  # slow to import

    if table.values.shape[1] != 3:
        raise ValueError(
            f"{table.row(0)} has {table.values.shape[1]} numbers, but an entry of a sparse "
            "matrix has 3: two vertices and their distance"
        )
    ends, lengths = table.values[:, :2], table.values[:, 2]
    wrong = (ends < 0) | (ends >= _MOST_VERTICES) | (ends != np.floor(ends))
    table.refuse(wrong, "is not a vertex: those are whole numbers from 0 to 2^31 - 2")
    rows, columns = ends.T.astype(np.int64)
    if ends.min() > 0:
        remark("vertices count from 0, and vertex 0 has no edge, so it is a component of its own")
    if lengths[rows == columns].any():
        remark("took the entries on the diagonal as births of vertices; Ripser ignores them")
    n = int(ends.max()) + 1
    return coo_array((lengths, (rows, columns)), shape=(n, n))
