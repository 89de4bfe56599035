"""Chooses a cover, and how many of its pieces to work on at once."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mvss_tda.complexes import Cloud, Complex, Explicit
from mvss_tda.covers import Cubes, GeodesicVoronoi
from mvss_tda.covers.cover import Cover, Patchwork
from mvss_tda.options import Options
from mvss_tda.pieces import piece_bytes
from mvss_tda.pieces.flag.piece import MATRIX_IN_CACHE, matrix_cost, table_cost
from mvss_tda.runtime.memory import MODEST, available
from mvss_tda.runtime.watch import require, room_left
from mvss_tda.runtime.workers import local_cores, shares_memory

# Sizes are the bytes that a piece needs, which also measure its work.
_SMALL = 24e6  # up to here, one patch is fastest
_LARGEST_PATCH = 72e6  # beyond it, a patch falls out of cache
_SMALLEST_PATCH = 4e6  # below it, memory goes to the overlaps rather than being saved
_CROWDED = 1.3 * matrix_cost(MATRIX_IN_CACHE)  # then it pays to cut until the bit matrices fit
_QUICK_OVERLAP = 1.25  # the most overlap that speed is worth
_THRIFTY_OVERLAP = 4.0  # and that memory is
_TASKS_SHARE = 0.7  # of the memory; the rest is for the cover, the mail and the tasks that wait
_HEADROOM = 1.3  # for a patch's halo, and for data that is not even
_BYTES_PER_VERTEX = 64  # for the cover and the diagrams
_BYTES_PER_COPY = 1400  # to glue a vertex to its copy in another patch
_SAMPLE = 4096


class Layout(NamedTuple):
    patchwork: Patchwork
    workers: int  # pieces at once
    threads: int  # that one piece may use when the others are done
    share: float  # of the memory limit, for each piece


def apply_cover(cover: Cover | int, complex: Complex, top: int, threads: int = 1) -> Patchwork:
    if cover == 1:
        return Patchwork.whole(complex)
    if isinstance(cover, int):
        cover = Cubes(cover) if isinstance(complex, Cloud) else GeodesicVoronoi(cover)
    return cover._apply(complex, top, threads)


def layouts(complex: Complex, top: int, options: Options) -> Iterator[Layout]:
    """The best layout first, then thriftier ones in case a piece outgrows its estimate."""
    n = complex.n_vertices
    require(_BYTES_PER_VERTEX * n, f"a complex of {n:,} vertices")
    planner = _Planner(complex, top, options.workers)
    if options.cover is None:
        patchworks = planner.covers()
    else:
        patchworks = iter([apply_cover(options.cover, complex, top, planner.threads)])
    for patchwork in patchworks:
        yield (layout := planner.lay_out(patchwork, options.workers))
    if layout.workers > 1:
        yield planner.lay_out(layout.patchwork, 1)


class _Planner:
    def __init__(self, complex: Complex, top: int, workers: int) -> None:
        self.complex, self.top, self.threads = complex, top, min(workers, local_cores())
        self.workers, self.size = workers, piece_bytes(complex, top)
        self.room = room_left() if self.size < MODEST else min(room_left(), available())

    def lay_out(self, patchwork: Patchwork, workers: int) -> Layout:
        count, share = len(patchwork.patches), room_left()
        most = max(len(patchwork.vertices(patch)) for patch in patchwork.patches)
        largest = self.size * most / max(self.complex.n_vertices, 1)
        here = count == 1 or shares_memory()
        # Refuse at once what no luck could fit.
        if here and largest > _HEADROOM * self.room:
            require(largest, f"a patch of {most:,} vertices")
        if count == 1:
            return Layout(patchwork, 1, self.threads, share)
        if (gluing := _gluing_estimate(patchwork)) > 2 * self.room:
            require(gluing, f"gluing {count:,} patches")
        if here or share < math.inf:
            workers = int(max(min(workers, _TASKS_SHARE * self.room / (1 + largest)), 1))
        # Among many patches, an idle worker soon finds another one.
        threads = min(self.threads, workers) if here and count <= 4 * workers else 1
        return Layout(patchwork, workers, threads, _TASKS_SHARE * share / workers)

    def covers(self) -> Iterator[Patchwork]:
        patchwork = self._with_little_overlap(self._quickest_count(), _QUICK_OVERLAP)
        if _HEADROOM * self.size * min(self.workers / len(patchwork.patches), 1) > self.room:
            patchwork = self._thrifty_cover()
        yield patchwork
        for _ in range(2):
            count = len(patchwork.patches)
            patchwork = self._with_little_overlap(4 * count, _THRIFTY_OVERLAP)
            if len(patchwork.patches) <= count or _gluing_estimate(patchwork) > self.room:
                return
            yield patchwork

    def _quickest_count(self) -> int:
        """The fewest patches that keep the workers busy and in cache: each cut adds overlap."""
        complex = self.complex
        if self.size < _SMALL or (isinstance(complex, Explicit) and shares_memory()):
            return 1  # cutting a listed complex up takes as long as reducing it
        count = max(self.size / _LARGEST_PATCH, 2)
        if not isinstance(complex, Explicit) and table_cost(complex.typical_degree) > _CROWDED:
            count = max(count, _HEADROOM * complex.n_vertices / MATRIX_IN_CACHE)
        cores = self.threads if shares_memory() else self.workers
        return cores * math.ceil(count / cores)

    def _thrifty_cover(self) -> Patchwork:
        """Small patches leave more to glue. If that would not fit, give up workers instead."""
        workers = self.workers
        while True:
            wanted = max(_TASKS_SHARE * self.room / workers / _HEADROOM, _SMALLEST_PATCH)
            count = math.ceil(self.size / min(wanted, _LARGEST_PATCH))
            patchwork = self._with_little_overlap(count, _THRIFTY_OVERLAP)
            if workers == 1 or _gluing_estimate(patchwork) < self.room:
                return patchwork
            workers //= 2

    def _with_little_overlap(self, count: int, most: float) -> Patchwork:
        """The cover with this many patches, or as many fewer as keep the overlap down."""
        complex, n = self.complex, self.complex.n_vertices
        count = min(count, n // 16)
        while count > 1:
            # A cloud's halos come from geometry alone, so a sample has the same overlap.
            size = max(_SAMPLE, 64 * count)
            trial = complex.sample(size) if isinstance(complex, Cloud) and n > size else complex
            patchwork = apply_cover(count, trial, self.top)
            largest = max(map(len, patchwork.patches))
            if patchwork.overlap <= most and largest < 0.9 * trial.n_vertices:
                if trial is complex:
                    return patchwork
                return apply_cover(count, complex, self.top, self.threads)
            count //= 4 if trial is complex else 2
        return Patchwork.whole(complex)


def _gluing_estimate(patchwork: Patchwork) -> float:
    copies = patchwork.overlap - 1
    return patchwork.complex.n_vertices * (_BYTES_PER_VERTEX + _BYTES_PER_COPY * copies)
