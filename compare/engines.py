"""How to ask each library for diagrams. The clock runs over the whole of each function here.

A library is imported only when it is called, so it adds nothing to the memory of the others.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from compare import inputs
from compare.problem import Diagrams, Kind, Problem

if TYPE_CHECKING:
    from mvss_tda.result import Persistence, Report

THREADS = 2

Settings = Mapping[str, Any]
# The bits of `pdist`; those rounded to float32; or float64 by the engine's own formula.
Distances = Literal["same", "float32", "own"]


class Answer(NamedTuple):
    diagrams: Diagrams  # by dimension; for a batch, those of one cloud after another
    distances: Distances = "same"
    report: "Report | None" = None


def solve_mvss(problem: Problem, longest_cycles: int = 0, **options: Any) -> Answer:
    import mvss_tda as mv

    if problem.kind == "batch":
        from mvss_gudhi.sklearn import RipsPersistence

        return _transform(RipsPersistence, problem, problem.data, n_jobs=THREADS)
    options = {"n_jobs": THREADS, "field": problem.field, "cycles": longest_cycles > 0, **options}
    if problem.kind == "tree":
        result = mv.persistence(problem.data, problem.max_dim, **options)
    else:
        options["metric"] = "precomputed" if problem.kind == "matrix" else "euclidean"
        result = mv.rips(problem.data, problem.max_dim, threshold=problem.threshold, **options)
    if longest_cycles:
        for dim, row in _longest_bars(result, problem.threshold, longest_cycles):
            result.cycle(dim, row)
    return Answer(result.diagrams, report=result.report)


def _longest_bars(result: "Persistence", end: float, count: int) -> list[tuple[int, int]]:
    """Dimension and row of the longest bars above H0, whose cycles are mere points."""
    lengths = [np.minimum(bars[:, 1], end) - bars[:, 0] for bars in result.diagrams]
    bars = [(d, int(row)) for d in range(1, len(lengths)) for row in lengths[d].argsort()[-count:]]
    return sorted(bars, key=lambda bar: lengths[bar[0]][bar[1]])[-count:]


def solve_gudhi(problem: Problem, collapses: int = 0) -> Answer:
    from gudhi.sklearn import RipsPersistence

    if problem.kind == "tree":
        tree, dims = problem.data, range(problem.max_dim + 1)
        needs_top = problem.max_dim >= tree.dimension()
        tree.compute_persistence(homology_coeff_field=problem.field, persistence_dim_max=needs_top)
        return Answer([tree.persistence_intervals_in_dimension(dim) for dim in dims])
    transformer = partial(RipsPersistence, num_collapses=collapses)
    if problem.kind == "batch":
        return _transform(transformer, problem, problem.data, n_jobs=THREADS)
    # Its own search for edges would round differently from `pdist` in eight dimensions or more.
    form = "distance coo_matrix" if problem.is_sparse else "full distance matrix"
    return _transform(transformer, problem, [problem.matrix()], input_type=form)


def _transform(transformer: Any, problem: Problem, batch: Any, **options: Any) -> Answer:
    dims = list(range(problem.max_dim + 1))
    estimator = transformer(dims, problem.threshold, homology_coeff_field=problem.field, **options)
    return Answer([bars for diagrams in estimator.fit_transform(batch) for bars in diagrams])


def solve_ripser(problem: Problem) -> Answer:
    from ripser import ripser

    matrix, options = problem.matrix(), {"coeff": problem.field, "distance_matrix": True}
    return Answer(ripser(matrix, problem.max_dim, problem.threshold, **options)["dgms"], "float32")


def solve_giotto(problem: Problem, collapse: bool = False) -> Answer:
    from gph import ripser_parallel

    result = ripser_parallel(
        problem.matrix(),
        problem.max_dim,
        problem.threshold,
        coeff=problem.field,
        metric="precomputed",
        collapse_edges=collapse,
        n_threads=THREADS,
    )
    return Answer(result["dgms"], "float32")


def solve_redzed(problem: Problem) -> Answer:
    """It has one thread, one field and no sparse input."""
    from redzed_tda import rips

    diagrams: Any = rips(problem.condensed(), problem.max_dim, problem.threshold)
    return Answer(diagrams, "float32")


def solve_holos(problem: Problem, collapse: str | None = None, edges: bool = False) -> Answer:
    """It takes Python lists. Points are cheapest to hand over, but it is slow to find few edges."""
    import holos_tda

    options = {
        "max_dim": problem.max_dim,
        "threshold": problem.threshold if problem.threshold < np.inf else None,
        "modulus": problem.field,
        "threads": THREADS,
        "collapse_edges": collapse is not None,
        "collapse_schedule": collapse or "serial",
    }
    distances: Distances = "same"
    if edges:
        graph = problem.sparse()
        # Views yield Python numbers without a second copy of the graph in lists.
        triplets = zip(*(memoryview(a) for a in (graph.row, graph.col, graph.data)), strict=True)
        bars = holos_tda.rips_sparse(len(problem.data), triplets, **options)
    elif problem.kind == "matrix":
        bars = holos_tda.rips_condensed(problem.condensed().tolist(), **options)
    else:
        bars, distances = holos_tda.rips_points(problem.data.tolist(), **options), "own"
    rows = np.array(bars).reshape(-1, 3)
    return Answer([rows[rows[:, 0] == dim, 1:] for dim in range(problem.max_dim + 1)], distances)


@dataclass(frozen=True)
class Engine:
    distribution: str
    solve: Callable[..., Answer]
    kinds: tuple[Kind, ...] = ("cloud", "matrix")
    compiles: bool = False  # with Numba, at the first call

    @property
    def version(self) -> str | None:
        try:
            return metadata.version(self.distribution)
        except metadata.PackageNotFoundError:
            return None

    def warm_up(self, problem: Problem, settings: Settings) -> None:
        self.solve(problem.sample(), **settings)
        if self.compiles and problem.kind == "batch":
            self.solve(problem, **settings)  # only a large batch starts the pool of processes
        if self.compiles and problem.is_sparse:
            # The sample is too small to reach the kernels that search for edges and glue patches.
            self.solve(inputs.cube(2000, neighbours=10), **{**settings, "cover": 4})


_EVERY_KIND: tuple[Kind, ...] = ("cloud", "matrix", "tree", "batch")

OURS = "mvss"
ENGINES = {
    OURS: Engine("mvss-tda", solve_mvss, _EVERY_KIND, compiles=True),
    "gudhi": Engine("gudhi", solve_gudhi, _EVERY_KIND),
    "ripser": Engine("ripser", solve_ripser),
    "giotto-ph": Engine("giotto-ph", solve_giotto),
    "redzed": Engine("redzed-tda", solve_redzed),
    "holos": Engine("holos-tda", solve_holos),
}
