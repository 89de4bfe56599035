"""The transformer `VietorisRipsPersistence`."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from mvss_common.clouds import cast_for
from mvss_common.filtration import Filtration
from mvss_common.matrices import read_dense, read_sparse
from mvss_gtda._parameters import NO_PARAMS, check_dict, check_flag, unshared
from mvss_gtda._rows import as_ripser_lists
from mvss_gtda._transformer import Transformer
from mvss_tda.backend import Metric, RipsJob, check_options, map_rips


class VietorisRipsPersistence(Transformer):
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
        metric_params: Mapping[str, Any] = NO_PARAMS,
        homology_dimensions: list[int] | tuple[int, ...] = (0, 1),
        collapse_edges: bool = False,
        coeff: int = 2,
        max_edge_length: float = math.inf,
        infinity_values: float | None = None,
        reduced_homology: bool = True,
        n_jobs: int | None = None,
    ) -> None:
        self.metric = metric
        self.metric_params = unshared(metric_params)
        self.homology_dimensions = homology_dimensions
        self.collapse_edges = collapse_edges
        self.coeff = coeff
        self.max_edge_length = max_edge_length
        self.infinity_values = infinity_values
        self.reduced_homology = reduced_homology
        self.n_jobs = n_jobs

    def _check_parameters(self) -> list[int]:
        check_flag(self.collapse_edges, "collapse_edges")
        check_dict(self.metric_params, "metric_params")
        return super()._check_parameters()

    def _of_each(self, samples: list[Any], max_dim: int) -> list[list[np.ndarray]]:
        options = check_options(self.coeff, n_jobs=self.n_jobs, progress=False)
        read = partial(self._read, max_dim)
        return map_rips(read, samples, max_dim, options, slow=callable(self.metric))

    def _read(self, max_dim: int, sample: Any) -> RipsJob:
        filtration = self._filtration(sample)

        def finish(found: list[np.ndarray]) -> list[np.ndarray]:
            exact = filtration.with_late_vertices(
                found + [found[0][:0]] * (max_dim + 1 - len(found))
            )
            return as_ripser_lists(filtration, exact, self.reduced_homology, self.infinity_values_)

        return RipsJob(filtration.distances(), finish)

    def _filtration(self, sample: Any) -> Filtration:
        threshold = self._threshold_for(sample)
        if self.metric != "precomputed":
            points = cast_for(self.metric, sample)
            filtration = Filtration.of_cloud(points, self.metric, threshold, self.metric_params)
            return filtration.as_scikit_learn_rounds() if threshold == np.inf else filtration
        if sparse.issparse(sample):
            return Filtration.of_matrix(read_sparse(sample, fill_from_below=True), threshold)
        return Filtration.of_matrix(read_dense(sample), threshold)
