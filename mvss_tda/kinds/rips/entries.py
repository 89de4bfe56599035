"""The entries that a SciPy sparse matrix holds, whatever its format.

A stored zero is an edge. But BSR and DIA also store zeros to fill their blocks and diagonals, and
`tocoo` keeps all those of the one and drops all those of the other.
"""

from typing import Any

import numpy as np

from mvss_tda.runtime.budget import require


def stored_entries(matrix: Any) -> Any:
    """A square matrix as COO, with its edges at 0 and with no padding."""
    if matrix.format != "dia" and getattr(matrix, "blocksize", (1, 1)) == (1, 1):
        return matrix.tocoo(copy=False)
    require(64 * matrix.nnz, f"reading a {matrix.format.upper()} matrix", "Pass it as CSR")
    entries = _on_diagonals(matrix) if matrix.format == "dia" else matrix.tocoo()
    entries = _without_mirrored_zeros(entries)
    zeros = np.flatnonzero((entries.data == 0) & (entries.row != entries.col))
    if len(zeros) and not (matrix.format == "dia" and _is_signal(entries)):
        raise ValueError(
            f"the {matrix.format.upper()} matrix stores a zero at [{entries.row[zeros[0]]}, "
            f"{entries.col[zeros[0]]}], which in this format may be an edge at 0 or only padding. "
            "If no zero is an edge, convert it with tocsr() and call eliminate_zeros(); otherwise "
            "build it as COO, from its edges"
        )
    return entries


def _on_diagonals(matrix: Any) -> Any:
    n = matrix.shape[0]
    values = matrix.data[:, :n]
    rows = np.arange(values.shape[1]) - matrix.offsets[:, None]
    inside = (rows >= 0) & (rows < n)
    return _coo(values[inside], rows[inside], np.nonzero(inside)[1], n)


def _without_mirrored_zeros(entries: Any) -> Any:
    """A zero opposite another value can only be padding."""
    n, zero = entries.shape[0], entries.data == 0
    rows, columns = entries.row.astype(np.int64), entries.col.astype(np.int64)
    kept = ~zero
    kept[zero] = ~np.isin(rows[zero] * n + columns[zero], columns[~zero] * n + rows[~zero])
    return _coo(entries.data[kept], rows[kept], columns[kept], n)


def _is_signal(entries: Any) -> bool:
    """Whether it is a path whose edges all come with their later vertex: its zeros are values."""
    births = entries.diagonal()
    later = np.maximum(births[entries.row], births[entries.col])
    is_path = (np.abs(entries.row - entries.col) <= 1).all()
    return bool(is_path and births.any() and (entries.data == later).all())


def _coo(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, n: int) -> Any:
    from scipy.sparse import coo_array

    return coo_array((values, (rows, columns)), shape=(n, n))
