"""The transformer `VietorisRipsPersistence`."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from mvss_common.clouds import as_cloud, cast_for
from mvss_common.filtration import Filtration, check_number
from mvss_common.matrices import as_square, read_dense, read_sparse
from mvss_common.rounding import rounded, widened
from mvss_gtda._cubical import CubicalPersistence
from mvss_gtda._padding import padded
from mvss_gtda._parameters import check_flag, check_shared
from mvss_tda.backend import (
    Metric,
    check_options,
    count_workers,
    looks_like_distances,
    map_warning_once,
    naming_sample,
    warn_caller,
)

__all__ = ["CubicalPersistence", "VietorisRipsPersistence"]

_NO_PARAMS: Mapping[str, Any] = {}


class VietorisRipsPersistence(TransformerMixin, BaseEstimator):
    """The Vietoris-Rips diagrams of a collection of samples, as giotto-tda returns them.

    Args:
        metric: What `sklearn.metrics.pairwise_distances` takes. With "precomputed", each sample
            is a dense or sparse square matrix, whose diagonal gives the births of the vertices.
        metric_params: Further arguments of the metric.
        homology_dimensions: A list or tuple of the dimensions wanted.
        collapse_edges: Has no effect; a collapse would not change the diagrams.
        coeff: The prime p of the coefficients Z/p.
        max_edge_length: The length of the longest edges, inclusive.
        infinity_values: The death of a bar that outlives them; by default `max_edge_length`.
        reduced_homology: Drop the oldest bar of dimension 0.
        n_jobs: The number of workers, as in joblib. They share out the samples, and if there
            are workers to spare, the patches of each sample.

    Attributes:
        infinity_values_: The death that endless bars get, set by `fit`.
    """

    def __init__(
        self,
        metric: Metric = "euclidean",
        metric_params: Mapping[str, Any] = _NO_PARAMS,
        homology_dimensions: list[int] | tuple[int, ...] = (0, 1),
        collapse_edges: bool = False,
        coeff: int = 2,
        max_edge_length: float = math.inf,
        infinity_values: float | None = None,
        reduced_homology: bool = True,
        n_jobs: int | None = None,
    ) -> None:
        self.metric = metric
        # `clone` needs a given dict kept as it is; only the default must not be shared.
        self.metric_params = {} if metric_params is _NO_PARAMS else metric_params
        self.homology_dimensions = homology_dimensions
        self.collapse_edges = collapse_edges
        self.coeff = coeff
        self.max_edge_length = max_edge_length
        self.infinity_values = infinity_values
        self.reduced_homology = reduced_homology
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> "VietorisRipsPersistence":
        """Check the parameters and the samples. Nothing is learned from X."""
        self._check_parameters()
        self._checked_samples(X)
        given = self.infinity_values
        self.infinity_values_ = self.max_edge_length if given is None else given
        return self

    def transform(self, X: Any, y: Any = None) -> np.ndarray:
        """An array (samples, rows, 3) of (birth, death, dimension), by ascending dimension.

        X is a 3D array, or a list of 2D arrays whose sizes may differ. Samples with fewer bars
        are padded with rows whose birth and death are equal.
        """
        check_is_fitted(self)
        dimensions = self._check_parameters()
        samples = self._checked_samples(X)
        end = rounded(np.array(self.infinity_values_, np.float64))
        diagrams = map_warning_once(
            partial(self._diagrams, dimensions[-1], end), samples, count_workers(self.n_jobs)
        )
        return padded(diagrams, dimensions)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _check_parameters(self) -> list[int]:
        """Return the dimensions, ascending."""
        check_number(self.max_edge_length, "max_edge_length")
        check_flag(self.collapse_edges, "collapse_edges")
        if not isinstance(self.metric_params, Mapping):
            raise TypeError(f"metric_params must be a dict, not {self.metric_params!r}")
        return check_shared(self)

    def _checked_samples(self, X: Any) -> list[Any]:
        flat = getattr(X, "ndim", 3) != 3 and getattr(X, "dtype", None) != np.dtype(object)
        if flat or not hasattr(X, "__len__") or not len(X):
            raise ValueError(
                "X must be a 3D array or a non-empty list of 2D arrays; for one sample pass [X]"
            )
        samples = []
        for i, sample in enumerate(X):
            with naming_sample(i):
                precomputed = self.metric == "precomputed"
                samples.append(as_square(sample) if precomputed else as_cloud(sample, self.metric))
        return samples

    def _diagrams(
        self, max_dim: int, end: np.ndarray, sample: Any, workers: int
    ) -> list[np.ndarray]:
        filtration = self._filtration(sample)
        options = check_options(self.coeff, n_jobs=workers, progress=False)
        diagrams, _ = filtration.listed(filtration.exact_diagrams(max_dim, options))
        if self.reduced_homology:
            diagrams[0] = diagrams[0][:-1]
        return [_ended_at(end, bars) for bars in diagrams]

    def _filtration(self, sample: Any) -> Filtration:
        """giotto-tda compares a threshold in float32 only with sparse or float32 matrices."""
        threshold = float(self.max_edge_length)
        if self.metric != "precomputed":
            if looks_like_distances(sample):
                warn_caller('it looks like a distance matrix; if it is, pass metric="precomputed"')
            points = cast_for(self.metric, sample)
            filtration = Filtration.of_cloud(points, self.metric, threshold, self.metric_params)
            return filtration.as_scikit_learn_rounds() if threshold == np.inf else filtration
        if sparse.issparse(sample):
            matrix = read_sparse(sample, fill_from_below=True)
            return Filtration.of_matrix(matrix, widened(threshold))
        if sample.dtype == np.float32:
            threshold = widened(threshold)
        return Filtration.of_matrix(read_dense(sample), threshold)


def _ended_at(end: np.ndarray, bars: np.ndarray) -> np.ndarray:
    """Put the endless bars last and give them an end. Drop those that this leaves no length."""
    endless = bars[:, 1] == np.inf
    bars = np.concatenate([bars[~endless], np.where([True, False], bars[endless], end)])
    return bars[bars[:, 0] < bars[:, 1]]
