"""The two functions that compute persistence."""

import math
from typing import Any, Literal

from mvss_tda.complexes.distances import Metric, as_distances
from mvss_tda.complexes.filtered import as_explicit
from mvss_tda.covers.cover import Cover
from mvss_tda.engine import start_run
from mvss_tda.options import check_dimension, check_options
from mvss_tda.radii import rips_persistence
from mvss_tda.recognition import recognised
from mvss_tda.result import Persistence

CoverChoice = Literal["auto"] | int | Cover


def rips(
    X: Any,
    max_dim: int = 1,
    *,
    threshold: float = math.inf,
    metric: Metric = "euclidean",
    field: int = 2,
    cover: CoverChoice = "auto",
    n_jobs: int | None = -1,
    memory_limit: float | str | None = None,
    progress: bool | None = None,
    pages: bool = False,
    cycles: bool = False,
) -> Persistence:
    """The persistent homology of a Vietoris-Rips filtration, whose values are edge lengths.

    Args:
        X: A point cloud of shape (points, coordinates), or what `read` returns. With
            metric="precomputed", a square, condensed or SciPy sparse matrix: its diagonal gives
            the vertices' births, a stored zero is an edge, and a missing entry or inf is none.
        max_dim: The highest dimension of homology.
        threshold: The length of the longest edges, inclusive.
        metric: A name that `scipy.spatial.distance` knows, a function of two points, or
            "precomputed".
        field: The prime p of the coefficients Z/p, below 2^31.
        cover: "auto", a number of patches, or one of `mvss_tda.covers`.
        n_jobs: The number of workers, as in joblib: -1 is all of them.
        memory_limit: Bytes, or a text such as "2GB", that the call may use beyond its input.
        progress: Whether to show a bar. By default a long run does, on a terminal or in a notebook.
        pages: Keep the spectral sequence, as `result.pages`.
        cycles: Keep what `result.cycle` needs.

    Raises:
        ValueError, TypeError: The input is not valid. The message names the cause and the place.
        MemoryError: The job cannot fit. The message says what it needs and what to change.
    """
    options = check_options(field, cover, n_jobs, memory_limit, progress, pages, cycles)
    max_dim = check_dimension(max_dim)
    with start_run(options) as run:
        with run.phase("input"):
            distances = as_distances(*recognised(X, metric), threshold)
        result = rips_persistence(run, distances, max_dim)
    result.threshold = float(threshold)
    return result


def persistence(
    complex: Any,
    max_dim: int | None = None,
    *,
    field: int = 2,
    cover: CoverChoice = "auto",
    n_jobs: int | None = -1,
    memory_limit: float | str | None = None,
    progress: bool | None = None,
    pages: bool = False,
    cycles: bool = False,
) -> Persistence:
    """The persistent homology of a filtered simplicial complex.

    Args:
        complex: A `gudhi.SimplexTree`, a `FilteredComplex`, or an iterable of (simplex, value).
        max_dim: The highest dimension of homology; by default that of the complex.

    The other arguments and the errors are those of `rips`.
    """
    options = check_options(field, cover, n_jobs, memory_limit, progress, pages, cycles)
    if max_dim is not None:
        max_dim = check_dimension(max_dim)
    with start_run(options) as run:
        with run.phase("input"):
            explicit = as_explicit(complex)
        if max_dim is not None:
            return run.compute(explicit, max_dim)
        # Pages have terms above the dimension of the complex, so by default they go one further.
        dimension = max(explicit.dimension, 0)
        result = run.compute(explicit, dimension + options.pages)
        del result.diagrams[dimension + 1 :]
        return result
