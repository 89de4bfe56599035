"""The formats that are not text: NumPy's, DIPHA's and Ripser's."""

import io
import math
import struct
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from mvss_tda.files.table import Table
from mvss_tda.files.triangles import unfold

NPY_MAGIC = npy.MAGIC_PREFIX
DIPHA_MAGIC = struct.pack("<q", 8067171840)

_DIPHA_HEADER = struct.Struct("<8sqq")  # magic, kind of file, points
_DIPHA_DISTANCE_MATRIX = 7


def read_npy(content: bytes) -> Table:
    stream = io.BytesIO(content)
    shape, dtype = _npy_header(stream)
    if dtype.hasobject:
        raise ValueError("the array holds pickled objects, which are never loaded; save numbers")
    if dtype.kind not in "biuf":
        raise ValueError(f"the array must hold real numbers, not {dtype}")
    if len(shape) not in (1, 2) or min(shape) < 1:
        raise ValueError(f"the array must have one or two axes and some data, not shape {shape}")
    _check_size(len(content) - stream.tell(), math.prod(shape) * dtype.itemsize, shape)
    array = np.load(io.BytesIO(content), allow_pickle=False).reshape(shape[0], -1)
    # Floats keep their type, by which `rips` knows how much rounding noise to expect.
    return Table(array if dtype.kind == "f" else array.astype(np.float64), range(array.shape[1]))


def _npy_header(stream: io.BytesIO) -> tuple[tuple[int, ...], np.dtype]:
    try:
        first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
    except (ValueError, TypeError, SyntaxError, TokenError):
        raise ValueError("the header of the .npy file is damaged") from None
    return shape, dtype


def read_dipha(content: bytes) -> np.ndarray:
    if not content.startswith(DIPHA_MAGIC) or len(content) < _DIPHA_HEADER.size:
        raise ValueError("the file does not start with a DIPHA header")
    _, kind, n = _DIPHA_HEADER.unpack_from(content)
    if kind != _DIPHA_DISTANCE_MATRIX:
        raise ValueError(f"this DIPHA file is of type {kind}; a distance matrix is of type 7")
    if n < 1:
        raise ValueError(f"the header promises {n} points")
    _check_size(len(content) - _DIPHA_HEADER.size, 8 * n * n, (n, n))
    return _without_nan(np.frombuffer(content, "<f8", offset=_DIPHA_HEADER.size)).reshape(n, n)


def read_binary(content: bytes) -> np.ndarray:
    """Ripser's own format is the lower triangle in float32, with no header."""
    if not content[:4096].strip(b"0123456789.,;eE+- \t\r\n"):
        raise ValueError('the file is text, so it is not in format="binary"')
    if len(content) % 4:
        raise ValueError(f"{len(content):,} bytes are not a whole number of 32-bit floats")
    return unfold(_without_nan(np.frombuffer(content, "<f4")), "lower-distance")


def _check_size(held: int, promised: int, shape: tuple[int, ...]) -> None:
    if held != promised:
        raise ValueError(
            f"the header promises shape {shape}, which takes {promised:,} bytes, "
            f"but {held:,} follow"
        )


def _without_nan(entries: np.ndarray) -> np.ndarray:
    if np.isnan(entries).any():
        raise ValueError(f"entry {np.isnan(entries).argmax() + 1} is nan, which is not a distance")
    return entries
