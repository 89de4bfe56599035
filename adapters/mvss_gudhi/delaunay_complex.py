"""GUDHI's AlphaComplex and DelaunayCechComplex, returning our tree."""

import math
from functools import cached_property
from typing import Any

import gudhi

from mvss_gudhi import _fallthrough
from mvss_gudhi._delaunay import Delaunay, Filtration
from mvss_gudhi._inputs import as_coordinates, as_number, as_weights, check_precision
from mvss_gudhi.simplex_tree import SimplexTree

__all__ = ["AlphaComplex", "DelaunayCechComplex"]

__getattr__, __dir__ = _fallthrough.names_for(__name__)


class _Source:
    """A builder's points. Its base class is never initialised, as that would triangulate."""

    def __init__(self, points: Any, weights: Any, precision: str) -> None:
        points = as_coordinates(points).copy()
        weights = None if weights is None else as_weights(weights, len(points))
        self._arguments = points, weights, check_precision(precision)

    @cached_property
    def by_gudhi(self) -> gudhi.DelaunayComplex:
        return gudhi.DelaunayComplex(*self._arguments)

    def tree(self, filtration: Filtration, threshold: Any, squared: bool) -> SimplexTree:
        threshold = as_number(threshold, "max_alpha_square")
        if self._arguments[1] is not None and not squared:
            raise ValueError("weights need output_squared_values=True, as a value can be negative")
        complex = Delaunay(filtration, *self._arguments, threshold, bool(squared))
        if complex.is_native:
            return SimplexTree._deferring(complex)
        return SimplexTree._adopting(complex.listed())


class AlphaComplex(gudhi.AlphaComplex):
    """A `gudhi.AlphaComplex` whose tree lists no simplex until one is asked for."""

    def __init__(self, points: Any = (), weights: Any = None, precision: str = "safe") -> None:
        self._source = _Source(points, weights, precision)

    def get_point(self, vertex: int) -> list[float]:
        """The coordinates of a vertex. A point that is hidden or repeated is none."""
        return self._source.by_gudhi.get_point(vertex)

    def create_simplex_tree(
        self,
        max_alpha_square: float = math.inf,
        default_filtration_value: bool = False,
        output_squared_values: bool = True,
    ) -> SimplexTree:
        """Takes the arguments of `gudhi.AlphaComplex.create_simplex_tree`."""
        if default_filtration_value:
            return SimplexTree._adopting(self._source.by_gudhi.create_simplex_tree())
        return self._source.tree("alpha", max_alpha_square, output_squared_values)


class DelaunayCechComplex(gudhi.DelaunayCechComplex):
    """A `gudhi.DelaunayCechComplex` whose tree lists no simplex until one is asked for."""

    def __init__(self, points: Any = (), precision: str = "safe") -> None:
        self._source = _Source(points, None, precision)

    def get_point(self, vertex: int) -> list[float]:
        """The coordinates of a vertex. A point that is hidden or repeated is none."""
        return self._source.by_gudhi.get_point(vertex)

    def create_simplex_tree(
        self, max_alpha_square: float = math.inf, output_squared_values: bool = True
    ) -> SimplexTree:
        """Takes the arguments of `gudhi.DelaunayCechComplex.create_simplex_tree`."""
        return self._source.tree("cech", max_alpha_square, output_squared_values)
