"""GUDHI's CechPersistence transformer."""

import math
from dataclasses import replace
from typing import Any, Literal, get_args

import gudhi
import numpy as np

from mvss_gudhi import _fallthrough
from mvss_gudhi._computed import by_death
from mvss_gudhi._inputs import as_coordinates
from mvss_gudhi.sklearn._transformer import PersistenceTransformer
from mvss_tda.backend import CoverChoice, Options, as_listed, diagrams_of

__all__ = ["CechPersistence"]

__getattr__, __dir__ = _fallthrough.names_for(__name__)

Precision = Literal["fast", "safe", "exact"]


class CechPersistence(PersistenceTransformer):
    """The Cech persistence diagrams of point clouds, from GUDHI's Delaunay-Cech complex.

    Args:
        homology_dimensions: A list gives a list of diagrams for each sample, an integer just one.
        precision: That of GUDHI's geometry.
        output_squared_values: Give squared radii instead of radii.
        threshold: The largest *squared* radius, inclusive, whichever unit the output has.
        homology_coeff_field: The prime p of the coefficients Z/p.
        n_jobs: The number of workers, as in scikit-learn: None is one, and -1 all of them.
        cover: "auto", a number of patches, or one of `mvss_tda.covers`.
    """

    def __init__(
        self,
        homology_dimensions: Any = (0, 1),
        precision: Precision = "safe",
        output_squared_values: bool = False,
        threshold: float = math.inf,
        homology_coeff_field: int = 11,
        n_jobs: int | None = None,
        *,
        cover: CoverChoice = "auto",
    ) -> None:
        self.homology_dimensions = homology_dimensions
        self.precision = precision
        self.output_squared_values = output_squared_values
        self.threshold = threshold
        self.homology_coeff_field = homology_coeff_field
        self.n_jobs = n_jobs
        self.cover = cover

    def _check_own_parameters(self) -> None:
        if self.precision not in (known := get_args(Precision)):
            raise ValueError(f"precision must be one of {list(known)}, not {self.precision!r}")
        if self.threshold < 0:
            raise ValueError(f"threshold is a squared radius, so it cannot be {self.threshold}")

    def _diagrams(self, sample: Any, max_dim: int, options: Options) -> list[np.ndarray]:
        points = as_coordinates(sample)
        if not len(points):
            return []
        tree = gudhi.DelaunayCechComplex(points, self.precision).create_simplex_tree(
            float(self.threshold), bool(self.output_squared_values)
        )
        complex = as_listed(tree)
        if options.cover is not None:  # a cover may go by coordinates
            complex = replace(complex, points=points[complex.labels])
        diagrams = diagrams_of(complex, min(max_dim, points.shape[1]), options)
        return [by_death(diagram) for diagram in diagrams]
