"""GUDHI's CechPersistence and WeightedCechPersistence transformers."""

import math
from typing import Any

import numpy as np

from mvss_gudhi import _fallthrough
from mvss_gudhi._computed import by_death
from mvss_gudhi._delaunay import Delaunay
from mvss_gudhi._inputs import Precision, as_coordinates, check_precision, refuse_radii
from mvss_gudhi.sklearn._transformer import PersistenceTransformer, flat_dimensions
from mvss_tda.backend import CoverChoice, Options, as_points

__all__ = ["CechPersistence", "WeightedCechPersistence"]

__getattr__, __dir__ = _fallthrough.names_for(__name__)


class CechPersistence(PersistenceTransformer):
    """The Cech persistence diagrams of point clouds, which are those of their alpha complexes.

    Args:
        homology_dimensions: A list gives a list of diagrams for each sample, an integer just one.
        precision: That of GUDHI's geometry, which serves beyond three dimensions.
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
        self.homology_dimensions = flat_dimensions(homology_dimensions)
        self.precision = check_precision(precision)
        self.output_squared_values = output_squared_values
        self.threshold = threshold
        self.homology_coeff_field = homology_coeff_field
        self.n_jobs = n_jobs
        self.cover = cover

    def _check_own_parameters(self) -> None:
        check_precision(self.precision)
        if self.threshold < 0:
            raise ValueError(f"threshold is a squared radius, so it cannot be {self.threshold}")

    def _diagrams(self, sample: Any, max_dim: int, options: Options) -> list[np.ndarray]:
        if not len(points := as_coordinates(sample)):
            return []
        limits = float(self.threshold), bool(self.output_squared_values)
        complex = Delaunay("cech", points, None, self.precision, *limits)
        return list(map(by_death, complex.diagrams(min(max_dim, points.shape[1]), options)))


class WeightedCechPersistence(CechPersistence):
    """The persistence diagrams of weighted alpha complexes. A sample's last column is the weights.

    The arguments are those of `CechPersistence`, but the values are squared, and must be.
    """

    def __init__(
        self,
        homology_dimensions: Any = (0, 1),
        precision: Precision = "safe",
        output_squared_values: bool = True,
        threshold: float = math.inf,
        homology_coeff_field: int = 11,
        n_jobs: int | None = None,
        *,
        cover: CoverChoice = "auto",
    ) -> None:
        settings = precision, output_squared_values, threshold, homology_coeff_field, n_jobs
        super().__init__(homology_dimensions, *settings, cover=cover)

    def _check_own_parameters(self) -> None:
        check_precision(self.precision)

    def _diagrams(self, sample: Any, max_dim: int, options: Options) -> list[np.ndarray]:
        if not self.output_squared_values:
            raise refuse_radii()
        if not len(table := as_points(sample)):
            return []
        if table.shape[1] < 2:
            raise ValueError("a sample needs a column of coordinates before that of the weights")
        points, weights = as_coordinates(table[:, :-1]), table[:, -1]
        complex = Delaunay("alpha", points, weights, self.precision, float(self.threshold), True)
        return list(map(by_death, complex.diagrams(min(max_dim, points.shape[1]), options)))
