"""The Rips diagrams of a collection of samples: small ones in unions, the others one by one."""

from collections.abc import Callable, Iterator, Sequence, Sized
from functools import partial
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from mvss_tda.engine.options import Options
from mvss_tda.kinds.rips.cloud import Cloud
from mvss_tda.kinds.rips.cutoff import rips_diagrams
from mvss_tda.kinds.rips.distances import Distances
from mvss_tda.kinds.rips.union import diagrams_of_each
from mvss_tda.runtime.caller import Doubts
from mvss_tda.runtime.workers import in_ranges, local_cores

_SMALL, _TINY = 127, 32  # vertices of a part, up to dimension 2 and above it
_UNION = 2048  # vertices: its adjacency matrix stays in cache
_WORTH_THREADS = 64  # vertices of a typical part; on fewer, threads only wait for the GIL
_ROUND = 1 << 22  # numbers that wait in memory, read but not yet computed


class RipsJob(NamedTuple):
    distances: Distances
    finish: Callable[[list[np.ndarray]], Any]  # gets the diagrams, but for empty ones at the end


def map_rips(
    read: Callable[[Any], RipsJob],
    samples: Sequence[Any],
    max_dim: int,
    options: Options,
    slow: bool = False,
) -> list[Any]:
    """Each sample's result. If they are `slow` to read, even small ones go to the workers.

    Otherwise this thread reads and finishes those: it is all Python, and others would only wait.
    """
    doubts, results = Doubts(), {}
    if len(samples) > 1:
        options = options._replace(progress=False)
    if len(samples) > 1 and options.cover in (None, 1) and not slow:
        small = _small_ones(samples, _SMALL if max_dim <= 2 else _TINY)
        for jobs in _in_rounds(doubts, read, samples, small):
            found = _in_unions([job.distances for job in jobs.values()], max_dim, options)
            for (number, job), diagrams in zip(jobs.items(), found, strict=True):
                results[number] = doubts.call(number, job.finish, diagrams)
    others = {number: sample for number, sample in enumerate(samples) if number not in results}
    results |= doubts.map(partial(_alone, read, max_dim, options), others, options.workers)
    doubts.warn()
    return [results[number] for number in range(len(samples))]


def _alone(
    read: Callable[[Any], RipsJob], max_dim: int, options: Options, sample: Any, workers: int
) -> Any:
    distances, finish = read(sample)
    max_dim = min(max_dim, distances.n_vertices // 2)
    return finish(rips_diagrams(distances, max_dim, options._replace(workers=workers)))


def _small_ones(samples: Sequence[Any], most: int) -> list[int]:
    def rows(sample: Any) -> int:
        shape = getattr(sample, "shape", None)
        if shape is None:
            return len(sample) if isinstance(sample, Sized) else 0
        return shape[0] if len(shape) == 2 else 0

    return [number for number, sample in enumerate(samples) if 0 < rows(sample) <= most]


def _in_rounds(
    doubts: Doubts, read: Callable[[Any], RipsJob], samples: Sequence[Any], numbers: list[int]
) -> Iterator[dict[int, RipsJob]]:
    jobs, held = {}, 0
    for number in numbers:
        distances, _ = jobs[number] = doubts.call(number, read, samples[number])
        held += distances.points.size if isinstance(distances, Cloud) else distances.n_vertices**2
        if held > _ROUND or number == numbers[-1]:
            yield jobs
            jobs, held = {}, 0


def _in_unions(
    inputs: list[Distances], max_dim: int, options: Options
) -> Iterator[list[np.ndarray]]:
    sizes = np.array([distances.n_vertices for distances in inputs])
    unions = sizes.cumsum() // _UNION
    cuts = [0, *(1 + np.flatnonzero(np.diff(unions))).tolist(), len(inputs)]

    def compute(begin: int, end: int) -> list[list[np.ndarray]]:
        parts = (inputs[first:last] for first, last in pairwise(cuts[begin : end + 1]))
        return [found for own in parts for found in diagrams_of_each(own, max_dim, options)]

    threads = min(options.workers, local_cores(), len(cuts) - 1)
    if max_dim <= 1 and sizes @ sizes < _WORTH_THREADS * sizes.sum():
        threads = 1
    return chain.from_iterable(in_ranges(compute, len(cuts) - 1, threads))
