"""GUDHI's EuclideanWitnessComplex, returning our tree."""

import math
from typing import Any

from mvss_gudhi import _peer
from mvss_gudhi._inputs import as_clouds_in_one_space
from mvss_gudhi.simplex_tree import SimplexTree

__all__ = ["EuclideanWitnessComplex"]


class EuclideanWitnessComplex(_peer.EuclideanWitnessComplex):
    """A `gudhi.EuclideanWitnessComplex` whose tree is ours."""

    def __init__(self, landmarks: Any = None, witnesses: Any = None) -> None:
        super().__init__(*as_clouds_in_one_space(landmarks, witnesses))

    def create_simplex_tree(
        self, max_alpha_square: float = math.inf, limit_dimension: int = -1
    ) -> SimplexTree:
        """Takes the arguments of GUDHI's method."""
        return SimplexTree._adopting(super().create_simplex_tree(max_alpha_square, limit_dimension))
