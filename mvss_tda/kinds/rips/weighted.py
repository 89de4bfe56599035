"""Weighted Rips filtrations, in which the ball round each vertex starts to grow at its own time."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mvss_tda.covers.partitions import Cubes
from mvss_tda.covers.parts import Parts
from mvss_tda.kinds.rips.all_pairs import all_pairs
from mvss_tda.kinds.rips.cloud import Cloud
from mvss_tda.kinds.rips.complex import Flag
from mvss_tda.kinds.rips.graph import Graph
from mvss_tda.kinds.rips.halos import CloudPatchwork
from mvss_tda.kinds.rips.matrix import Matrix
from mvss_tda.kinds.simplicial.patchwork import Subcomplex
from mvss_tda.runtime.budget import require
from mvss_tda.runtime.crew import checkpoint
from mvss_tda.runtime.jit import SLICE, frozen, inline, kernel, wide

_SLACK = 1e-12  # relative; far more than a value's rounding


class Weights(NamedTuple):
    """At the value t, a vertex born at w has a ball of diameter (t^power - w^power)^(1 / power).

    An edge enters when the balls at its ends meet. With all births at 0, that is at its length.
    """

    births: np.ndarray  # they replace the diagonal of a matrix
    power: float = 1  # 1, 2 or inf

    def checked(self) -> "Weights":
        births = frozen(self.births, np.float64)
        if self.power not in (1, 2, math.inf):
            raise ValueError(f"the power of the weights must be 1, 2 or inf, not {self.power!r}")
        if births.ndim != 1 or not np.isfinite(births).all():
            raise ValueError("the weights must be one finite number for each point")
        if self.power == 2 and births.min(initial=0) < 0:
            raise ValueError("with the power 2, no weight may be negative")
        return Weights(births, float(self.power))

    def reach(self, threshold: float) -> float:
        """No edge that enters by the threshold is longer."""
        first = float(self.births.min(initial=math.inf))
        if threshold < first:
            return 0.0
        if threshold == math.inf or self.power == math.inf:
            return max(threshold, 0.0)
        latest = threshold + _SLACK * (abs(threshold) + abs(first))
        if self.power == 1:
            return latest - first
        return math.sqrt(latest - first) * math.sqrt(latest + first)


def weighted(
    plain: Cloud | Matrix | Graph, weights: Weights, threshold: float
) -> "WeightedCloud | Matrix | Graph":
    """`plain` holds the edges within the reach. Only with no threshold is a matrix made."""
    n = plain.n_vertices
    if len(weights.births) != n:
        raise ValueError(f"there are {len(weights.births):,} weights for {n:,} points")
    if threshold == math.inf and not isinstance(plain, Graph):
        return _weighted_matrix(plain, weights)
    if isinstance(plain, Cloud):
        return WeightedCloud(plain.points, plain.metric, threshold, weights, np.arange(n))
    return _weighted_graph(plain.within(math.inf), weights, np.arange(n), threshold)


@dataclass(frozen=True, eq=False)
class WeightedCloud(Flag):
    """As in a Cloud, each piece finds its own edges."""

    points: np.ndarray
    metric: int
    threshold: float
    weights: Weights
    numbers: np.ndarray  # of the points in the whole cloud, which decide how a value is rounded

    _default_cover = Cubes

    @cached_property
    def candidates(self) -> Cloud:
        """It has all edges of this complex, and some more."""
        return Cloud(self.points, self.metric, self.weights.reach(self.threshold))

    @property
    def n_vertices(self) -> int:
        return len(self.points)

    @property
    def nbytes(self) -> int:
        return self.points.nbytes + 16 * self.n_vertices

    @property
    def n_edges(self) -> int:
        """An estimate of those that must be listed."""
        return self.candidates.n_edges

    @property
    def typical_degree(self) -> float:
        return self.candidates.typical_degree

    def sample(self, size: int) -> "WeightedCloud":
        if size >= self.n_vertices:
            return self
        return self.restrict(np.random.default_rng(0).choice(self.n_vertices, size, replace=False))

    def restrict(self, vertices: np.ndarray, top: int = 1) -> "WeightedCloud":
        points, weights = self.points.take(vertices, axis=0), self._weights_of(vertices)
        return replace(self, points=points, weights=weights, numbers=self.numbers[vertices])

    def thickened(self, parts: Parts, threads: int) -> CloudPatchwork:
        return _WeightedPatchwork(self, parts, threads)

    def within(self, radius: float) -> "WeightedCloud":
        return self if radius >= self.threshold else replace(self, threshold=radius)

    def if_dense(self) -> None:
        """A scan knows only plain lengths."""

    def graph(self, threads: int = 1) -> tuple[Graph, np.ndarray]:
        graph, order = self.candidates.graph(threads)
        weights, numbers = self._weights_of(order), self.numbers[order]
        return _weighted_graph(graph, weights, numbers, self.threshold), order

    def plain_graph(self) -> Graph:
        graph = self.candidates.plain_graph()
        return _weighted_graph(graph, self.weights, self.numbers, self.threshold)

    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        return self.candidates.edges()

    def _weights_of(self, vertices: np.ndarray) -> Weights:
        return self.weights._replace(births=self.weights.births[vertices])


class _WeightedPatchwork(CloudPatchwork):
    def __init__(self, cloud: WeightedCloud, parts: Parts, threads: int) -> None:
        super().__init__(cloud.candidates, parts, threads)
        self._weighted = cloud

    def region(self, patches: tuple[int, ...], top: int) -> Subcomplex:
        vertices = super().region(patches, top).vertices
        return Subcomplex(self._weighted.restrict(vertices), vertices)


def _weighted_graph(plain: Graph, weights: Weights, numbers: np.ndarray, limit: float) -> Graph:
    births, n = frozen(weights.births, np.float64), plain.n_vertices
    given = frozen(plain.start, np.int64), frozen(plain.later, np.int32)
    edges = (*given, frozen(plain.values, np.float64))
    kept = np.zeros(n + 1, np.int64), np.empty(plain.n_edges, np.int32), np.empty(plain.n_edges)
    numbers, done = frozen(numbers, np.int64), 0
    while done < n:
        checkpoint()
        done = _weigh_edges(edges, births, weights.power, numbers, limit, kept, done)
    start, later, values = kept
    seen = np.where(births <= limit, births, np.inf)
    return Graph(seen, start, later[: start[-1]], values[: start[-1]], plain.points)


def _weighted_matrix(plain: Cloud | Matrix, weights: Weights) -> Matrix:
    n, done = plain.n_vertices, 0
    copies = 2 if isinstance(plain, Cloud) else 1
    require(copies * 8 * n * n, f"the weighted distances of {n:,} points", "Give a threshold")
    if isinstance(plain, Cloud):
        plain = all_pairs(frozen(plain.points, np.float64), plain.metric, 1)
    lengths, values = frozen(plain.lengths, np.float64), np.empty((n, n))
    while done < n:
        checkpoint()
        done = _weigh_rows(lengths, weights.births, weights.power, values, done)
    return Matrix(frozen(values, np.float64), weights.births.copy(), math.inf, plain.points)


@kernel
def _weigh_edges(
    edges: tuple[np.ndarray, np.ndarray, np.ndarray],
    births: np.ndarray,
    power: float,
    numbers: np.ndarray,
    limit: float,
    kept: tuple[np.ndarray, np.ndarray, np.ndarray],
    begin: int,
) -> int:
    (start, later, lengths), (new_start, new_later, values) = edges, kept
    count = new_start[begin]
    for u in range(begin, len(births)):
        if start[u] - start[begin] > SLICE:
            return u
        for k in range(start[u], start[u + 1]):
            v = wide(later[k])
            first, last = (u, v) if numbers[u] < numbers[v] else (v, u)
            value = _meeting(power, lengths[k], births[first], births[last])
            new_later[count], values[count] = v, value
            count += (value <= limit) & (value < np.inf)
        new_start[u + 1] = count
    return len(births)


@kernel
def _weigh_rows(
    lengths: np.ndarray, births: np.ndarray, power: float, values: np.ndarray, begin: int
) -> int:
    n = len(births)
    end = min(n, begin + 1 + SLICE // n)
    for u in range(begin, end):
        for v in range(n):
            values[u, v] = _meeting(power, lengths[u, v], births[min(u, v)], births[max(u, v)])
        values[u, u] = births[u]
    return end


@inline
def _meeting(power: float, length: float, first: float, last: float) -> float:
    """When two balls meet. The sum goes in GUDHI's order, so `last` has the higher number."""
    both = max(first, last)
    if power == 1:
        return max(both, length + last / 2 + first / 2)
    if power > 2 or length == np.inf:
        return max(both, length)
    mean, gap = (first + last) / 2, abs(first - last) / 2
    if length <= math.sqrt(mean) * math.sqrt(gap):  # one ball holds the other's centre by then
        return both
    return max(both, math.hypot(length, mean) * (math.hypot(length, gap) / length))
