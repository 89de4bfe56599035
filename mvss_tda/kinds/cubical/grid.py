"""The doubled grid of an image, and boxes in it.

Along an axis, vertices have the even places from 0, and edges the odd ones. Pixel i stands at
place 2i if values are on vertices, and at 2i + 1 if they are on cells.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

Arc = tuple[int, int]  # the places from one vertex to another, both included
Arcs = tuple[Arc, ...]  # two arcs of a circle can meet at both of their ends
Box = tuple[Arcs, ...]


class Axis(NamedTuple):
    length: int  # in pixels
    periodic: bool
    on_cells: bool

    @property
    def end(self) -> int:
        """The place of the last vertex, which on a periodic axis is the first again."""
        return 2 * (self.length - (not self.periodic and not self.on_cells))

    def meet(self, arcs: Arcs, arc: Arc) -> Arcs:
        """The intersection, which may be empty."""
        found = [(max(low, arc[0]), min(high, arc[1])) for low, high in arcs]
        found = [(low, high) for low, high in found if low <= high]
        if self.periodic and self._at_seam(arcs) and self._at_seam([arc]):
            found += [] if self._at_seam(found) else [(0, 0)]
        return tuple(found)

    def _at_seam(self, arcs: Iterable[Arc]) -> bool:
        return any(low == 0 or high == self.end for low, high in arcs)


class Window:
    """The pixels that some arcs of an axis need, laid end to end, and the two places of each.

    A whole circle is unrolled a little past both ends. The places there are ghosts.
    """

    def __init__(self, axis: Axis, arcs: Arcs) -> None:
        self.axis, self.arcs = axis, arcs
        self.is_circle = axis.periodic and arcs == ((0, axis.end),)
        pixels, inside = [], []
        for low, high in [(-2, axis.end + 2)] if self.is_circle else arcs:
            pixels.append(np.arange(low // 2 - axis.on_cells, high // 2 + 1, dtype=np.int32))
            inside.append(np.ones(2 * len(pixels[-1]), bool))
            inside[-1][: axis.on_cells] = inside[-1][-1 - axis.on_cells :] = False
        self.pixels, self.inside = np.concatenate(pixels), np.concatenate(inside)
        if axis.periodic and not self.is_circle:
            self.pixels %= axis.length

    @property
    def places(self) -> np.ndarray:
        places = 2 * self.pixels[:, None] + np.arange(2, dtype=np.int32) + self.axis.on_cells
        return places.ravel() % self.axis.end if self.axis.periodic else places.ravel()

    @property
    def sources(self) -> np.ndarray:
        """The pixels of the image; beyond its edge, the nearest."""
        if self.axis.periodic:
            return self.pixels % self.axis.length
        return self.pixels.clip(0, self.axis.length - 1)

    @property
    def real(self) -> slice:
        """The slots that are no ghosts."""
        first = 2 + self.axis.on_cells
        return slice(first, first + self.axis.end) if self.is_circle else slice(0, len(self.inside))

    def slots(self, places: np.ndarray) -> np.ndarray:
        """Where places of the whole grid stand in the window."""
        slots = np.flatnonzero(self.inside[self.real]) + self.real.start
        known = self.places[slots]
        order = known.argsort(kind="stable")
        return slots[order][np.searchsorted(known[order], places)]

    def cuts(self) -> np.ndarray:
        """The slots at which the arcs end, and the axis goes on."""
        ends = [place for arc in self.arcs for place in arc]
        if self.axis.periodic:
            ends = [] if self.is_circle else [place % self.axis.end for place in ends]
        else:
            ends = [place for place in ends if 0 < place < self.axis.end]
        return self.slots(np.array(ends, int))

    def runs(self) -> list[tuple[slice, slice]]:
        """Pairs of (pixels of the window, the same pixels in the image)."""
        pixels = self.sources if self.axis.periodic else self.pixels
        own = np.flatnonzero(pixels == self.sources)
        runs = np.split(own, np.flatnonzero(np.diff(pixels[own]) != 1) + 1)
        return [
            (slice(run[0], run[-1] + 1), slice(pixels[run[0]], pixels[run[-1]] + 1)) for run in runs
        ]


def faces_of(axes: list[Axis], dim: int, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 2 * dim facets of each cube, one cube after another, and their signs."""
    faces = places.repeat(2 * dim, axis=0)
    sides = np.tile([-1, 1], dim * len(places))
    faces[np.arange(len(faces)), np.nonzero(places & 1)[1].repeat(2)] += sides
    faces %= [axis.end + (not axis.periodic) for axis in axes]
    return faces, sides * np.tile((-1) ** np.arange(dim).repeat(2), len(places))
