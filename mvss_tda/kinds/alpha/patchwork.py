"""Triangulates the parts of a cloud, one task each, and so learns which patches meet."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mvss_tda.covers.nerve import Nerve, intersections
from mvss_tda.geometry.atlas import Atlas
from mvss_tda.geometry.stars import Surveyor
from mvss_tda.kinds.alpha.cloud import Scale
from mvss_tda.kinds.alpha.periodic import check_box
from mvss_tda.kinds.alpha.regions import Cells, Patch, overlap
from mvss_tda.kinds.alpha.seams import Seam, Simplices, seam_of
from mvss_tda.kinds.simplicial.patchwork import Subcomplex
from mvss_tda.runtime.budget import room_left
from mvss_tda.runtime.progress import advance, announce
from mvss_tda.runtime.spill import Mailroom, Parcel
from mvss_tda.runtime.workers import run_here, shares_memory, task_runner
from mvss_tda.spectral.contracts import Patchwork, Region

_BYTES_PER_POINT = 1200  # of a part, while it is triangulated


class Survey(NamedTuple):
    part: int
    cells: Cells
    seam: Seam | None


def survey(surveyor: Surveyor, part: int) -> Survey:
    atlas, stars = surveyor.atlas, surveyor.stars(part)
    begin, end = atlas.cuts[part : part + 2]
    if len(atlas.shifts) > 1:
        check_box(stars, atlas.numbers, begin, end)
    seam = seam_of(stars, atlas.cuts, part) if part else None
    # Of the copies of a cell, that one counts whose first vertex is in the box.
    starts_own = (stars.positions >= begin) & ~stars.shifted & (stars.positions < end)
    own = stars.keeping(starts_own[stars.cells[:, 0]])
    return Survey(part, Cells(own, atlas.numbers[own.positions]), seam)


def _survey_all(surveyor: Surveyor, parts: list[int]) -> list[Survey]:
    return [survey(surveyor, part) for part in parts]


class AlphaPatchwork(Patchwork):
    """Until its nerve is asked for, it has done no work, and its sizes are estimates."""

    def __init__(
        self, chart: Callable[[], Atlas], sizes: list[int], scale: Scale, workers: int
    ) -> None:
        self._chart, self.sizes, self._scale, self._workers = chart, sizes, scale, workers

    def nerve(self, last_column: int) -> Nerve:
        atlas, self._mailroom = self._chart(), Mailroom()
        self._numbers, self._cuts = atlas.numbers, atlas.cuts
        self.sizes = np.diff(atlas.cuts).tolist()
        self._cells: dict[int, tuple[Parcel[Cells], int]] = {}
        self._seams: dict[int, Parcel[Seam]] = {}
        self._reporters: dict[int, list[int]] = defaultdict(list)  # whose seams touch a patch
        self._shared: list[list[np.ndarray]] = [[np.empty(0, np.int32)] for _ in self.sizes]
        self._triangulate(atlas)
        self._vertices = intersections(
            [np.sort(np.concatenate(shared)) for shared in self._shared], last_column
        )
        patches = [(i,) for i in range(len(self.sizes))]
        return Nerve([*patches, *self._vertices], [*self.sizes, *map(len, self._vertices.values())])

    def _triangulate(self, atlas: Atlas) -> None:
        count, work = len(self.sizes), partial(_survey_all, Surveyor(atlas))
        announce("triangulating", len(atlas.points))
        if count == 1:
            return run_here(work, [[0]], self._receive)
        workers = self._workers
        if shares_memory():
            workers = int(max(min(workers, room_left() / _BYTES_PER_POINT / max(self.sizes)), 1))
        # Each task may need any point, so few tasks go to other processes.
        tasks = count if shares_memory() else min(count, max(2 * workers, count // 8))
        with task_runner(workers) as run:
            run(work, (list(range(count))[~i::-tasks] for i in range(tasks)), self._receive)

    def _receive(self, surveys: list[Survey]) -> None:
        for part, cells, seam in surveys:
            self._cells[part] = self._mailroom.post(cells, cells.nbytes), cells.nbytes
            advance(self._cuts[part + 1] - self._cuts[part])
            if seam is None:
                continue
            self._seams[part] = self._mailroom.post(seam, seam.nbytes)
            for patch in seam.patches.tolist():
                [(vertices, squares)] = seam.held_by((patch,), 0)
                self._shared[patch].append(
                    vertices[self._scale.keeps(self._scale.values(squares)), 0]
                )
                self._reporters[patch].append(part)
                self.sizes[patch] += len(self._shared[patch][-1]) * (patch != part)

    def region(self, patches: tuple[int, ...], top: int) -> Region:
        if len(patches) > 1:
            parts = self._cuts.searchsorted(self._vertices[patches], "right") - 1
            listed = overlap(self._held_by(patches, set(parts.tolist()), top + 1), self._scale)
            return Subcomplex(listed, self._numbers[listed.labels])
        shared = self._held_by(patches, set(self._reporters[patches[0]]), top + 1)
        cells, size = self._cells[patches[0]]
        size += sum(array.nbytes for layer in shared for array in layer)
        return Patch(cells, shared, self._scale, size)

    def _held_by(self, patches: tuple[int, ...], parts: set[int], top: int) -> Simplices:
        """A simplex starts in the part that reports it, so the reports follow each other."""
        reports = [self._seams[part].open().held_by(patches, top) for part in sorted(parts)]
        layers = (zip(*layer, strict=True) for layer in zip(*reports, strict=True))
        return [(np.concatenate(rows), np.concatenate(squares)) for rows, squares in layers]
