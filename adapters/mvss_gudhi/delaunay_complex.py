"""GUDHI's AlphaComplex, returning our tree."""

from typing import Any

import gudhi
import numpy as np

from mvss_gudhi import _fallthrough
from mvss_gudhi._inputs import as_coordinates
from mvss_gudhi.simplex_tree import SimplexTree

__all__ = ["AlphaComplex"]

__getattr__, __dir__ = _fallthrough.names_for(__name__)


class AlphaComplex(gudhi.AlphaComplex):
    """A `gudhi.AlphaComplex`: GUDHI triangulates the points, and mvss_tda computes persistence."""

    def __init__(self, points: Any = (), weights: Any = None, precision: str = "safe") -> None:
        points = as_coordinates(points)
        if weights is not None:
            weights = np.asarray(weights, np.float64)
            if weights.ndim != 1 or not np.isfinite(weights).all():
                raise ValueError("weights must be one finite number for each point")
        super().__init__(points=points, weights=weights, precision=precision)

    def create_simplex_tree(self, *args: Any, **keywords: Any) -> SimplexTree:
        """Takes the arguments of `gudhi.AlphaComplex.create_simplex_tree`."""
        return SimplexTree._adopting(super().create_simplex_tree(*args, **keywords))
