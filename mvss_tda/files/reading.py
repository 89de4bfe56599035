"""Sends a file to the reader for its kind."""

import os
from pathlib import Path
from typing import IO

from mvss_tda.files.binary import DIPHA_MAGIC, NPY_MAGIC, read_binary, read_dipha, read_npy
from mvss_tda.files.columns import Columns, numeric_columns, picked
from mvss_tda.files.dataset import FORMATS, Dataset, Format
from mvss_tda.files.lines import Lines, decode, split_lines
from mvss_tda.files.meaning import interpret
from mvss_tda.files.off import is_off, read_off
from mvss_tda.files.sheet import as_sheet
from mvss_tda.files.table import tabulate
from mvss_tda.files.triangles import TRIANGLES, read_staircase, read_wrapped, staircase

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

_SUFFIXES: dict[str, Format] = {
    ".point_cloud": "point-cloud",
    ".distance_matrix": "distance",
    ".lower_distance_matrix": "lower-distance",
    ".upper_distance_matrix": "upper-distance",
    ".sparse_matrix": "sparse",
    ".sparse_distance_matrix": "sparse",
}

# Some of these would pass for a table under a title, and mean something else.
_FOREIGN = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ"): "a compressed file; unpack it first",
    (b"PK\x03\x04",): "a zip archive, such as .npz or .xlsx; save the data as .npy or CSV",
    (b"\x80\x04\x95", b"\x80\x05\x95"): "a pickle, which is never loaded; save it as .npy or CSV",
    (b"ply\n", b"ply\r"): "a PLY file; save its vertices as OFF or CSV",
    (b"# .PCD",): "a PCD file; save its points as CSV",
    (b"%%MatrixMarket",): "a Matrix Market file; load it with scipy.io.mmread",
}


def read(path: Source, format: Format | None = None, *, columns: Columns | None = None) -> Dataset:
    """Read a point cloud or a distance matrix, ready for `rips`.

    path: a file's name, or an open file.
    format: "point-cloud", "distance", "lower-distance", "upper-distance", "sparse", "binary",
        "dipha" or "off". By default it is detected.
    columns: the columns to use: a list of names or of indices from 0, or a text as on the command
        line, such as "x,y,z" or "2-4", which counts from 1. By default, all but the labels.

    A file that is malformed, or that could be in several formats, raises ValueError. A choice that
    could change the result, such as leaving out a column, comes with a warning.
    """
    if format is not None and format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    name, content = _load(path)
    try:
        return _read(content, format, _SUFFIXES.get(Path(name).suffix.lower()), columns)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None


def _load(path: Source) -> tuple[str, bytes]:
    if isinstance(path, str | os.PathLike):
        return os.fspath(path), Path(path).read_bytes()
    if not hasattr(path, "read"):
        raise TypeError(f"path must be a file's name or an open file, not {type(path).__name__}")
    content = path.read()
    name = str(getattr(path, "name", "<stream>"))
    return name, content.encode() if isinstance(content, str) else content


def _read(
    content: bytes, format: Format | None, by_suffix: Format | None, columns: Columns | None
) -> Dataset:
    if not content:
        raise ValueError("the file is empty")
    if content.startswith(NPY_MAGIC):
        return _read_array(content, format, columns)
    if content.startswith(DIPHA_MAGIC) and format not in (None, "dipha"):
        raise ValueError(f'this is a DIPHA file, so it is not in format="{format}"')
    if content.startswith(DIPHA_MAGIC) or format == "dipha":
        _refuse_columns(columns)
        return Dataset(read_dipha(content), "dipha")
    if format == "binary":
        _refuse_columns(columns)
        return Dataset(read_binary(content), "binary")
    return _read_text(_as_lines(content), format or by_suffix, columns)


def _read_array(content: bytes, format: Format | None, columns: Columns | None) -> Dataset:
    if format in ("binary", "dipha", "off"):
        raise ValueError(f'this is a .npy file, so it is not in format="{format}"')
    table = read_npy(content)
    if columns is not None:
        table = table.keep(picked(columns, table.values.shape[1], None))
    return interpret(table, format, columns is not None)


def _as_lines(content: bytes) -> Lines:
    for signatures, what in _FOREIGN.items():
        if content.startswith(signatures):
            raise ValueError(f"this is {what}")
    text = decode(content)
    if text is None:
        raise ValueError(
            'this is not text, .npy or DIPHA. For a triangle of float32, pass format="binary"'
        )
    return split_lines(text)


def _read_text(lines: Lines, format: Format | None, columns: Columns | None) -> Dataset:
    if is_off(lines) and format not in (None, "off", "point-cloud"):
        raise ValueError(f'this is an OFF file, so it is not in format="{format}"')
    if is_off(lines) or format == "off":
        return read_off(lines, columns)

    sheet = as_sheet(lines)
    outline = staircase(sheet)
    if outline and format in (None, "distance", *TRIANGLES):
        if format in TRIANGLES and format != outline:
            raise ValueError(f'the rows have the shape of format="{outline}", not of {format}')
        _refuse_columns(columns)
        return read_staircase(sheet, outline)
    if format in TRIANGLES and not (columns is not None or sheet.names or sheet.could_be_square):
        return read_wrapped(sheet, format)

    if columns is None:
        positions = numeric_columns(sheet)
    else:
        positions = picked(columns, sheet.width, sheet.names)
    return interpret(tabulate(sheet, positions), format, columns is not None)


def _refuse_columns(columns: Columns | None) -> None:
    if columns is not None:
        raise ValueError("the file is not a table, so it has no columns to pick")
