"""MATLAB's .mat files up to version 7, through SciPy."""

import io
import math
import struct
import zlib
from collections.abc import Iterator

from mvss_tda.files.arrays import from_matrix
from mvss_tda.files.dataset import Dataset
from mvss_tda.files.libraries import parsing
from mvss_tda.files.packed import check_unpacked
from mvss_tda.files.source import Source

_HEADER, _FLAGS = 128, 16  # bytes, of the file and of a variable
_COMPRESSED = 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16}
_NUMERIC_CLASSES = ("double", "single", "int", "uint", "sparse")


def read_mat(source: Source) -> Dataset:
    from scipy.io import loadmat, whosmat  # slow to import

    header = source.content[:_HEADER]
    # Each element starts with its type and its size.
    tag = struct.Struct("<II" if header.endswith(b"IM") else ">II")
    with parsing(".mat"):
        elements = list(_elements(source.content, tag))
        sizes = [
            tag.size + tag.unpack(_inflated(element, tag, tag.size))[1] for element in elements
        ]
    check_unpacked(sum(sizes), source)
    with parsing(".mat"):
        variables = whosmat(io.BytesIO(source.content))
    # A saved workspace has its parameters beside the data.
    arrays = {
        name: k
        for k, (name, shape, kind) in enumerate(variables)
        if kind.startswith(_NUMERIC_CLASSES) and math.prod(shape) > 1 and not name.startswith("__")
    }
    key = source.choose(list(arrays), "array of numbers")
    with parsing(".mat"):
        variable = _inflated(elements[arrays[key]], tag, sizes[arrays[key]])
        _check_types(variable, tag)
        matrix = loadmat(io.BytesIO(header + variable))[key]
    return from_matrix(matrix, source)


def _elements(content: bytes, tag: struct.Struct) -> Iterator[memoryview]:
    at = _HEADER
    while at < len(content):
        end = at + tag.size + tag.unpack_from(content, at)[1]
        yield memoryview(content)[at:end]
        at = end


def _inflated(element: memoryview, tag: struct.Struct, size: int) -> bytes:
    if tag.unpack_from(element)[0] != _COMPRESSED:
        return bytes(element[:size])
    stream = zlib.decompressobj()
    start = stream.decompress(element[tag.size :], size)
    if size > tag.size and (stream.decompress(stream.unconsumed_tail, 1) or not stream.eof):
        raise ValueError("a variable is not as long as it says")  # so its checksum is unread
    return start


def _check_types(variable: bytes, tag: struct.Struct) -> None:
    """On an unknown type of data, SciPy crashes the interpreter."""
    at = tag.size + _FLAGS
    while at + tag.size <= len(variable):
        kind, size = tag.unpack_from(variable, at)
        if kind >> 16:  # up to four bytes are kept within the tag
            kind, size = kind & 0xFFFF, 0
        if kind not in _PLAIN_TYPES:
            raise ValueError(f"{kind} is not a type of number")
        at += tag.size + size + -size % 8
