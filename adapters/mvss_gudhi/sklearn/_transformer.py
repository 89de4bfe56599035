"""What the transformers share: the estimator protocol, and dealing samples out to workers."""

from abc import ABC, abstractmethod
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from mvss_gudhi._inputs import as_number, engine_options
from mvss_tda.api import CoverChoice
from mvss_tda.options import Options
from mvss_tda.runtime.workers import task_runner

_LARGEST_BATCH = 16  # samples in a task: joblib's overhead fades, and Ctrl-C is still prompt
_BATCHES_PER_WORKER = 8  # at the least, so that uneven samples still balance


class PersistenceTransformer(TransformerMixin, BaseEstimator, ABC):
    homology_dimensions: Any
    threshold: float
    homology_coeff_field: int
    n_jobs: int | None
    cover: CoverChoice

    @abstractmethod
    def _check_own_parameters(self) -> None: ...

    @abstractmethod
    def _diagrams(self, sample: Any, max_dim: int, options: Options) -> list[np.ndarray]:
        """One sample's diagrams in GUDHI's row order. Empty ones at the end may be left out."""

    def fit(self, X: Any, y: Any = None, *, Y: Any = None) -> Self:
        """Check the parameters. Nothing is learnt from the data."""
        self._checked_options()
        self._dimensions = _check_dimensions(self.homology_dimensions)
        return self

    def transform(self, X: Any, Y: Any = None) -> list[Any]:
        """For each sample its diagram, or a list of them if `homology_dimensions` is a list."""
        check_is_fitted(self)
        options, samples = self._checked_options(), _numbered_samples(X)
        # The workers go to the samples first, and those that are left over to their patches.
        workers = max(min(options.workers, len(samples)), 1)
        options = options._replace(workers=options.workers // workers)
        if len(samples) > 1:
            options = options._replace(progress=False)
        size = min(1 + len(samples) // (_BATCHES_PER_WORKER * workers), _LARGEST_BATCH)
        batches = (samples[at : at + size] for at in range(0, len(samples), size))
        rows: list[list[np.ndarray]] = []
        with task_runner(workers) as run:
            run(partial(self._transform_batch, options), batches, rows.extend)
        return rows if self._dimensions.ndim or self._fills_table() else [row[0] for row in rows]

    def get_feature_names_out(self, input_features: Any = None) -> list[str]:
        """The names "H0", "H1" and so on, one for each of `homology_dimensions`."""
        check_is_fitted(self)
        return [f"H{dim}" for dim in self._dimensions.flat]

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_dimensions")

    def _checked_options(self) -> Options:
        as_number(self.threshold, "threshold")
        self._check_own_parameters()
        return engine_options(self.homology_coeff_field, self.cover, self.n_jobs)

    def _fills_table(self) -> bool:
        """Whether `set_output` will make a data frame, which needs a row for each sample."""
        chosen = getattr(self, "_sklearn_output_config", {})
        return chosen.get("transform", get_config()["transform_output"]) != "default"

    def _transform_batch(
        self, options: Options, batch: list[tuple[int, Any]]
    ) -> list[list[np.ndarray]]:
        dims, rows = self._dimensions.ravel().tolist(), []
        for number, sample in batch:
            try:
                found = self._diagrams(sample, max(dims), options)
            except (TypeError, ValueError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                raise kind(f"sample {number} of X: {error}") from error
            rows.append(
                [found[dim].copy() if dim < len(found) else np.empty((0, 2)) for dim in dims]
            )
        return rows


def _check_dimensions(given: Any) -> np.ndarray:
    refusal = ValueError(
        f"homology_dimensions must be an integer from 0 up, or a list of them, not {given!r}"
    )
    try:
        dimensions = np.array(given, dtype=int)
    except (TypeError, ValueError, OverflowError):
        raise refusal from None
    if dimensions.ndim > 1 or not dimensions.size or dimensions.min() < 0:
        raise refusal
    return dimensions


def _numbered_samples(X: Any) -> list[tuple[int, Any]]:
    if hasattr(X, "columns") and X.shape[1] == 1:  # as `set_output` leaves it, one step earlier
        X = X[X.columns[0]]
    is_single = hasattr(X, "tocoo") or (getattr(X, "ndim", None) == 2 and X.shape[0] > 0)
    samples = [] if is_single else list(X)
    if is_single or (samples and isinstance(samples[0], list | tuple) and _is_row(samples[0])):
        raise ValueError("X must be a collection of samples; for a single one pass [X]")
    return list(enumerate(samples))


def _is_row(items: list[Any] | tuple[Any, ...]) -> bool:
    return len(items) > 0 and np.isscalar(items[0])
