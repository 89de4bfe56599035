"""Sweeps the nerve from its deepest intersections to its patches, one task a piece."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from mvss_tda.covers.nerve import Nerve
from mvss_tda.runtime.progress import advance, announce, reporting_to
from mvss_tda.runtime.spill import Mailroom, Parcel
from mvss_tda.runtime.workers import Runner
from mvss_tda.spectral.chains import Message
from mvss_tda.spectral.contracts import Patchwork, Piece, Region
from mvss_tda.spectral.layers import Fragment
from mvss_tda.spectral.settle import settle
from mvss_tda.spectral.staircase import patch_layers, step


class Plan(NamedTuple):
    """What all tasks of a sweep have in common."""

    top: int  # cells of a higher degree change no bar
    prime: int
    threads: int = 1  # within one piece
    keep_cells: bool = False  # all of them go to the glued complex, and no bar is settled early
    keep_pieces: bool = False


class Task(NamedTuple):
    """It holds all that it needs, so any process can run it."""

    number: int
    column: int
    region: Parcel[Region]
    inbox: list[tuple[int, Parcel[Message]]]


class Harvest(NamedTuple):
    fragment: Fragment
    message: Message  # the same for each face in the nerve
    bars: list[np.ndarray]  # those that are final
    n_cells: int
    task_bytes: int
    piece: Piece | None


def work_on(plan: Plan, task: Task) -> Harvest:
    region, inbox = task.region.open(), [(sign, parcel.open()) for sign, parcel in task.inbox]
    size = region.nbytes + sum(chains.nbytes for _, message in inbox for chains in message)
    piece = region.build(plan.top - task.column, 1 if task.column else plan.threads)
    bars: list[np.ndarray] = []
    if task.column or plan.keep_cells:
        fragment, message = step(piece, task.number, task.column, inbox, plan.prime)
    else:
        bars, left = settle(patch_layers(piece, inbox, plan.prime, spend=True), plan.prime)
        fragment, message = Fragment(task.number, 0, left), []
    n_cells = sum(map(len, piece.values))
    return Harvest(fragment, message, bars, n_cells, size, piece if plan.keep_pieces else None)


def _quietly(work: Callable[[Task], Harvest], task: Task) -> Harvest:
    with reporting_to(None):
        return work(task)


class Sweep:
    """One pass over the nerve, and what it has gathered. Each piece is built once."""

    def __init__(self, patchwork: Patchwork, nerve: Nerve, plan: Plan) -> None:
        self.patchwork, self.nerve, self.plan, self.mailroom = patchwork, nerve, plan, Mailroom()
        self.fragments: dict[int, Parcel[Fragment]] = {}
        self.pieces: dict[int, Parcel[Piece]] = {}
        self.bars: list[list[np.ndarray]] = []
        self.tally: Counter[str] = Counter()
        self._inboxes: dict[int, dict[int, tuple[int, Parcel[Message]]]] = defaultdict(dict)

    def run(self, runner: Runner) -> None:
        nerve, work = self.nerve, partial(work_on, self.plan)
        if len(nerve) > 1:
            announce(f"{len(nerve):,} pieces", sum(nerve.sizes))
            work = partial(_quietly, work)
        for p in reversed(range(nerve.n_columns)):
            # The largest go first, so that no worker is left alone with one at the end.
            queue = sorted(nerve.column(p), key=lambda piece: -nerve.sizes[piece])
            runner(work, (self._task(piece, p) for piece in queue), self._receive)

    def _task(self, piece: int, p: int) -> Task:
        region = partial(self.patchwork.region, self.nerve.patches[piece], self.plan.top - p)
        inbox = self._inboxes.pop(piece, {})
        return Task(piece, p, Parcel(region), [inbox[sender] for sender in sorted(inbox)])

    def _receive(self, harvest: Harvest) -> None:
        piece, size = harvest.fragment.piece, sum(chains.nbytes for chains in harvest.message)
        message = self.mailroom.post(harvest.message, size)
        for face, incidence in self.nerve.faces(piece):
            self._inboxes[face][piece] = incidence, message
            self.tally.update(messages=1, message_bytes=size)
        self.fragments[piece] = self.mailroom.post(harvest.fragment, harvest.fragment.nbytes)
        if harvest.piece:
            self.pieces[piece] = self.mailroom.post(harvest.piece, 100 * harvest.n_cells)
        if harvest.bars:
            self.bars.append(harvest.bars)
        self.tally.update(glued_cells=harvest.n_cells, serial_cells=harvest.fragment.n_cells)
        self.tally["task_bytes"] = max(self.tally["task_bytes"], harvest.task_bytes)
        advance(self.nerve.sizes[piece])
