"""Chooses a cover, and how many of its pieces to work on at once."""

from collections.abc import Iterator
from typing import NamedTuple

from mvss_tda.complexes import Cloud, Complex
from mvss_tda.covers import Cubes, GeodesicVoronoi
from mvss_tda.covers.cover import Cover, Patchwork
from mvss_tda.options import Options


class Layout(NamedTuple):
    patchwork: Patchwork
    workers: int
    threads: int
    share: float


def apply_cover(cover: Cover | int, complex: Complex, top: int) -> Patchwork:
    if cover == 1:
        return Patchwork.whole(complex)
    if isinstance(cover, int):
        cover = Cubes(cover) if isinstance(complex, Cloud) else GeodesicVoronoi(cover)
    return cover._apply(complex, top)


def layouts(complex: Complex, top: int, options: Options) -> Iterator[Layout]:
    patchwork = apply_cover(options.cover or 1, complex, top)
    single = len(patchwork.patches) == 1
    yield Layout(patchwork, options.workers, options.workers if single else 1, options.memory_limit)
