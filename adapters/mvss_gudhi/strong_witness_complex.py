"""GUDHI's StrongWitnessComplex, returning our tree."""

import math

from mvss_gudhi import _peer
from mvss_gudhi.simplex_tree import SimplexTree

__all__ = ["StrongWitnessComplex"]


class StrongWitnessComplex(_peer.StrongWitnessComplex):
    """A `gudhi.StrongWitnessComplex` whose tree is ours."""

    def create_simplex_tree(
        self, max_alpha_square: float = math.inf, limit_dimension: int = -1
    ) -> SimplexTree:
        """Takes the arguments of GUDHI's method."""
        return SimplexTree._adopting(super().create_simplex_tree(max_alpha_square, limit_dimension))
