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
_LARGEST_PATCH = 100e6  # beyond it, a patch falls out of cache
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


def apply_cover(cover: Cover | int, complex: Complex, top: int) -> Patchwork:
    if cover == 1:
        return Patchwork.whole(complex)
    if isinstance(cover, int):
        cover = Cubes(cover) if isinstance(complex, Cloud) else GeodesicVoronoi(cover)
    return cover._apply(complex, top)


def layouts(complex: Complex, top: int, options: Options) -> Iterator[Layout]:
    """The best layout first, then thriftier ones in case a piece outgrows its estimate."""
    n, size = complex.n_vertices, piece_bytes(complex, top)
    require(_BYTES_PER_VERTEX * n, f"a complex of {n:,} vertices")
    room = room_left() if size < MODEST else min(room_left(), available())
    if options.cover is None:
        cores = min(options.workers, local_cores()) if shares_memory() else options.workers
        patchworks = _automatic_covers(complex, top, size, room, cores)
    else:
        patchworks = iter([apply_cover(options.cover, complex, top)])
    for patchwork in patchworks:
        layout = _lay_out(patchwork, size, room, options.workers)
        yield layout
    if layout.workers > 1:
        yield _lay_out(layout.patchwork, size, room, 1)


def _lay_out(patchwork: Patchwork, size: float, room: float, workers: int) -> Layout:
    count, threads, share = len(patchwork.patches), min(workers, local_cores()), room_left()
    most = max(len(patchwork.vertices(patch)) for patch in patchwork.patches)
    largest = size * most / max(patchwork.complex.n_vertices, 1)
    here = count == 1 or shares_memory()
    if here and largest > _HEADROOM * room:  # refuse at once what no luck could fit
        require(largest, f"a patch of {most:,} vertices")
    if count == 1:
        return Layout(patchwork, 1, threads, share)
    if (gluing := _gluing_estimate(patchwork)) > 2 * room:
        require(gluing, f"gluing {count:,} patches")
    if here or share < math.inf:
        workers = int(max(min(workers, _TASKS_SHARE * room / (1 + largest)), 1))
    # Among many patches, an idle worker soon finds another one.
    threads = min(threads, workers) if here and count <= 4 * workers else 1
    return Layout(patchwork, workers, threads, _TASKS_SHARE * share / workers)


def _automatic_covers(
    complex: Complex, top: int, size: float, room: float, workers: int
) -> Iterator[Patchwork]:
    count = _quickest(complex, size, workers)
    patchwork = _with_little_overlap(complex, top, count, _QUICK_OVERLAP)
    count = len(patchwork.patches)
    if _HEADROOM * size * min(workers, count) / count > room:
        patchwork = _thrifty_cover(complex, top, size, room, workers)
    yield patchwork
    for _ in range(2):
        count = len(patchwork.patches)
        patchwork = _with_little_overlap(complex, top, 4 * count, _THRIFTY_OVERLAP)
        if len(patchwork.patches) <= count or _gluing_estimate(patchwork) > room:
            return
        yield patchwork


def _thrifty_cover(complex: Complex, top: int, size: float, room: float, workers: int) -> Patchwork:
    """Small patches leave more to glue. If that would not fit, give up workers for large ones."""
    while True:
        wanted = max(_TASKS_SHARE * room / workers / _HEADROOM, _SMALLEST_PATCH)
        count = _power_of_two(size / min(wanted, _LARGEST_PATCH))
        patchwork = _with_little_overlap(complex, top, count, _THRIFTY_OVERLAP)
        if workers == 1 or _gluing_estimate(patchwork) < room:
            return patchwork
        workers //= 2


def _gluing_estimate(patchwork: Patchwork) -> float:
    copies = patchwork.overlap - 1
    return patchwork.complex.n_vertices * (_BYTES_PER_VERTEX + _BYTES_PER_COPY * copies)


def _quickest(complex: Complex, size: float, workers: int) -> int:
    """The fewest patches that keep the workers busy and in cache: each cut adds overlap."""
    if size < _SMALL or (isinstance(complex, Explicit) and shares_memory()):
        return 1  # cutting a listed complex up takes as long as reducing it
    count = max(_power_of_two(size / _LARGEST_PATCH), 2)
    if not isinstance(complex, Explicit) and table_cost(complex.typical_degree) > _CROWDED:
        count = max(count, _power_of_two(_HEADROOM * complex.n_vertices / MATRIX_IN_CACHE))
    return count if count >= 4 * workers else workers * math.ceil(count / workers)


def _with_little_overlap(complex: Complex, top: int, count: int, most: float) -> Patchwork:
    """The cover with this many patches, or as many fewer as keep the overlap down."""
    n = complex.n_vertices
    # A cloud's halos come from geometry alone, so a sample has the same overlap.
    trial = complex.sample(_SAMPLE) if isinstance(complex, Cloud) and n > _SAMPLE else complex
    count = min(count, n // 16)
    while count > 1:
        patchwork = apply_cover(min(count, trial.n_vertices // 4), trial, top)
        largest = max(map(len, patchwork.patches))
        if patchwork.overlap <= most and largest < 0.9 * trial.n_vertices:
            return patchwork if trial is complex else apply_cover(count, complex, top)
        count //= 2 if trial is not complex else 4
    return Patchwork.whole(complex)


def _power_of_two(at_least: float) -> int:
    return 1 << max(math.ceil(math.log2(at_least)), 0) if at_least > 1 else 1
