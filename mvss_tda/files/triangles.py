"""Distance matrices of which only one triangle is written down."""

import math

import numpy as np

from mvss_tda.files.dataset import Dataset, Format
from mvss_tda.files.remarks import remark
from mvss_tda.files.sheet import Sheet, is_uneven

TRIANGLES: tuple[Format, ...] = ("lower-distance", "upper-distance")


def side_of(count: int) -> int:
    """The most points whose pairs are no more than `count`."""
    return (1 + math.isqrt(1 + 8 * count)) // 2


def is_triangular(count: int) -> bool:
    return math.comb(side_of(count), 2) == count


def unfold(entries: np.ndarray, format: Format) -> np.ndarray:
    """The square matrix of a triangle that is listed row by row."""
    n = side_of(len(entries))
    if not is_triangular(len(entries)):
        raise ValueError(
            f"{len(entries):,} distances do not fill a triangle: {n:,} points have "
            f"{math.comb(n, 2):,}, and {n + 1:,} have {math.comb(n + 1, 2):,}"
        )
    square, at = np.zeros((n, n)), 0
    for u in range(n):
        others = slice(0, u) if format == "lower-distance" else slice(u + 1, n)
        count = others.stop - others.start
        square[u, others] = square[others, u] = entries[at : at + count]
        at += count
    return square


def staircase(sheet: Sheet) -> Format | None:
    """The triangle that the first rows outline, if they do."""
    widths = [len(cells) for cells in sheet.sample]
    if widths[:2] == [1, 2] and is_uneven(sheet.sample):
        return "lower-distance"
    filled = [sum(map(bool, cells)) for cells in sheet.sample]
    if filled[:3] == [filled[0], filled[0] - 1, filled[0] - 2]:
        return "upper-distance"
    return None


def read_staircase(sheet: Sheet, format: Format) -> Dataset:
    """A triangle with one row of the matrix on each line."""
    lower = format == "lower-distance"
    rows = [_row(sheet, k, indented=not lower) for k in range(len(sheet.rows))]
    for k, (line, row) in enumerate(zip(sheet.rows.numbers, rows, strict=True)):
        expected = k + 1 if lower else max(len(rows[0]) - k, 0)
        if len(row) != expected:
            raise ValueError(
                f"line {line} has {len(row)} distances, but its row of the triangle has {expected}"
            )
    if not lower and len(rows[-1]) > 1:
        raise ValueError(f"the triangle breaks off after line {sheet.rows.numbers[-1]}")
    if not any(row[-1 if lower else 0] for row in rows) and any(row.any() for row in rows):
        remark(f"took the zeros that {'end' if lower else 'start'} the rows for the diagonal")
        rows = [row[:-1] if lower else row[1:] for row in rows]
    return Dataset(unfold(np.concatenate(rows), format), format)


def read_wrapped(sheet: Sheet, format: Format) -> Dataset:
    """A triangle whose line breaks mean nothing."""
    entries = sheet.dialect.parse(sheet.rows.texts)
    if entries is None or np.isnan(entries).any():
        entries = np.concatenate([_row(sheet, k) for k in range(len(sheet.rows))])
    return Dataset(unfold(entries.ravel(), format), format)


def _row(sheet: Sheet, k: int, indented: bool = False) -> np.ndarray:
    dialect, text, line = sheet.dialect, sheet.rows.texts[k], sheet.rows.numbers[k]
    if indented:  # a spreadsheet keeps the empty cells below the diagonal
        text = text.lstrip(f"{dialect.separator or ''} ")
    row = dialect.parse([text])
    if row is None:
        cells = enumerate(dialect.cells(text), 1)
        row = np.array([dialect.number(cell, f"line {line}, entry {at}") for at, cell in cells])
    if np.isnan(row).any():
        place = f"line {line}, entry {np.isnan(row).argmax() + 1}"
        raise ValueError(f"{place}: nan is not a distance; write inf for no edge")
    return row.ravel()
