"""Lists the faces of simplices once each, in lexicographic order, by counting sorts."""

from typing import NamedTuple

import numpy as np

from mvss_tda.geometry.delaunay import corners
from mvss_tda.geometry.predicates import Simplex
from mvss_tda.runtime.bits import keep_small
from mvss_tda.runtime.crew import checkpoint
from mvss_tda.runtime.jit import inline, kernel, wide


class Layer(NamedTuple):
    """In a periodic box, the points of a shape may be shifted copies of the vertices."""

    vertices: np.ndarray  # ascending in each row
    shapes: np.ndarray  # their points, in rows of four


def faces_of(layer: Layer, size: int, n_vertices: int) -> tuple[Layer, np.ndarray]:
    """Return (faces, places): the facets, or with the layer's own size, its distinct simplices.

    While they are sorted, 4 k + i stands for simplex k, without its vertex i if one has to go.
    """
    count, width = layer.vertices.shape
    places = np.empty((count, width if size < width else 1), np.int32)
    entries, moved = np.empty((2, places.size), np.uint32)
    for column in reversed(range(size)):
        checkpoint()
        _sort_by(layer.vertices, size, column, np.zeros(n_vertices + 1, np.uint32), entries, moved)
        entries, moved = moved, entries
    count = _drop_repeats(layer.vertices, size, entries, places)
    faces = Layer(np.empty((count, size), np.uint32), np.empty((count, 4), np.uint32))
    _write_out(layer, entries, faces)
    return faces, places


@inline
def _vertex(vertices: np.ndarray, size: int, entry: int, column: int) -> int:
    skip = (size < vertices.shape[1]) & (column >= entry & 3)
    return wide(vertices[entry >> 2, np.uint64(column + skip)])


@kernel
def _sort_by(
    vertices: np.ndarray,
    size: int,
    column: int,
    start: np.ndarray,
    entries: np.ndarray,
    moved: np.ndarray,
) -> None:
    """One stable pass. The first, on the last column, makes up its own entries."""
    keep_small()
    each = vertices.shape[1] if size < vertices.shape[1] else 1
    later = column + 1 if each > 1 else 0  # how many faces take this column from the next one
    for k in range(len(vertices)):
        start[wide(vertices[k, column]) + 1] += each - later
        start[wide(vertices[k, column + (each > 1)]) + 1] += later
    for vertex in range(1, len(start)):
        start[vertex] += start[vertex - 1]
    for k in range(len(vertices) if column == size - 1 else 0):
        for i in range(each):
            entries[each * k + i] = 4 * k + i
    for entry in entries:
        vertex = _vertex(vertices, size, wide(entry), column)
        at = start[vertex]
        moved[at], start[vertex] = entry, at + 1


@kernel
def _drop_repeats(vertices: np.ndarray, size: int, entries: np.ndarray, places: np.ndarray) -> int:
    keep_small()
    count, previous = 0, (-1, -1)
    for k in range(len(entries)):
        entry, key = wide(entries[k]), (0, 0)
        for column in range(size):
            key = key[1], key[0] << 31 | _vertex(vertices, size, entry, column)
        entries[count] = entry
        count += (key[0] != previous[0]) | (key[1] != previous[1])
        places[entry >> 2, entry & 3], previous = count - 1, key
    return count


@kernel
def _write_out(layer: Layer, entries: np.ndarray, faces: Layer) -> None:
    keep_small()
    size, width = faces.vertices.shape[1], layer.vertices.shape[1]
    for k in range(len(faces.vertices)):
        entry = wide(entries[k])
        for column in range(size):
            faces.vertices[k, column] = _vertex(layer.vertices, size, entry, column)
        shape = corners(layer.shapes, entry >> 2)
        a, b, c, d = with_last(shape, entry & 3, width) if size < width else shape
        faces.shapes[k, 0], faces.shapes[k, 1], faces.shapes[k, 2], faces.shapes[k, 3] = a, b, c, d


@inline
def with_last(simplex: Simplex, i: int, size: int) -> Simplex:
    """Move vertex i behind the others."""
    a, b, c, d = simplex
    moved = a if i == 0 else b if i == 1 else c if i == 2 else d
    a, b, c = a if i > 0 else b, b if i > 1 else c, c if i > 2 else d
    return a, moved if size == 2 else b, moved if size == 3 else c, moved
