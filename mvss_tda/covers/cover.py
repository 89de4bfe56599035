"""What a cover is once it has met a complex."""

import operator
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from mvss_tda.algebra.order import places, starts
from mvss_tda.complexes import Complex, Explicit


@dataclass(frozen=True, eq=False)
class Patchwork:
    """Patches as ascending arrays of atoms, so that a piece is a plain intersection.

    An atom is a vertex, and a patch is then a full subcomplex. With `by_simplex` it is a simplex
    of a listed complex, numbered through the layers from the vertices up.
    """

    complex: Complex
    patches: list[np.ndarray]
    by_simplex: bool = False

    @classmethod
    def whole(cls, complex: Complex) -> "Patchwork":
        return cls(complex, [np.arange(complex.n_vertices, dtype=np.int32)])

    @property
    def overlap(self) -> float:
        """The number of patches that hold a vertex, on average."""
        n = self.complex.n_vertices
        return sum(len(self.vertices(patch)) for patch in self.patches) / n if n else 1.0

    def vertices(self, atoms: np.ndarray) -> np.ndarray:
        return atoms[atoms < self.complex.n_vertices] if self.by_simplex else atoms

    def subcomplex(self, atoms: np.ndarray, top: int) -> Complex:
        """A piece's own data: enough to find its cells up to dimension `top`."""
        complex = self.complex
        if not self.by_simplex and len(atoms) == complex.n_vertices:
            return complex
        if not isinstance(complex, Explicit):
            return complex.restrict(atoms)
        if not self.by_simplex:
            return complex.select(complex.places_within(atoms, top + 1))
        first = starts([len(layer) for layer in complex.layers])
        layers = np.split(atoms, np.searchsorted(atoms, first[1:-1]))[: top + 2]
        return complex.select([layer - first[dim] for dim, layer in enumerate(layers)])


class Cover(ABC):
    @abstractmethod
    def _apply(self, complex: Complex, top: int, threads: int) -> Patchwork:
        """Cover a complex whose simplices matter up to dimension `top`."""


def check_count(count: Any, name: str) -> int:
    if isinstance(count, bool) or not hasattr(count, "__index__"):
        raise TypeError(f"{name} must be an integer, not {count!r}")
    if operator.index(count) < 1:
        raise ValueError(f"{name} must be at least 1, not {count}")
    return operator.index(count)


def vertex_places(complex: Complex, vertices: np.ndarray, where: str) -> np.ndarray:
    """Translate vertices from the user's numbers."""
    if vertices.size and vertices.dtype.kind not in "iu":
        raise TypeError(f"{where} must hold integer vertices, not {vertices.dtype}")
    vertices = vertices.astype(np.int64)
    if isinstance(complex, Explicit):
        found = places(complex.labels, vertices)
    else:
        found = np.where(vertices < complex.n_vertices, vertices, -1)
    if found.min(initial=0) < 0:
        raise ValueError(f"{where} names vertex {vertices[found < 0][0]}, which is not in the data")
    return found.astype(np.int32)


def vertex_labels(complex: Complex) -> np.ndarray:
    return complex.labels if isinstance(complex, Explicit) else np.arange(complex.n_vertices)
