"""The work on one piece. A task holds all that it needs, so any process can run it."""

from typing import NamedTuple

import numpy as np

from mvss_tda.complexes import Complex
from mvss_tda.pieces import Piece, build_piece
from mvss_tda.runtime.watch import Watch, holding
from mvss_tda.spectral.chains import Inbox, Message, Port, message_bytes
from mvss_tda.spectral.fragment import Fragment
from mvss_tda.spectral.settle import settle, settle_alone
from mvss_tda.spectral.staircase import step


class Plan(NamedTuple):
    """What all tasks of a sweep have in common."""

    max_dim: int
    prime: int
    watch: Watch
    threads: int = 1  # within one piece
    whole: bool = False  # keep every cell in the glued complex, and settle no bar early
    keep_pieces: bool = False

    def top(self, column: int) -> int:
        """Cells of a degree above max_dim + 1 change no bar."""
        return self.max_dim + 1 - column


class Task(NamedTuple):
    plan: Plan
    number: int
    column: int
    complex: Complex
    vertices: np.ndarray  # the number, in the whole complex, of each of its vertices
    inbox: Inbox

    @property
    def inbox_bytes(self) -> int:
        return sum(message_bytes(message) for _, message in self.inbox)

    @property
    def nbytes(self) -> int:
        return self.complex.nbytes + self.vertices.nbytes + self.inbox_bytes


class Outcome(NamedTuple):
    number: int
    fragment: Fragment
    message: Message  # the same for each face in the nerve
    n_cells: int
    piece: Piece | None


class PieceTooLarge(MemoryError):
    """One piece ran out of memory, so smaller pieces or fewer at once might not."""


def run_task(task: Task) -> Outcome:
    try:
        with task.plan.watch.working():
            return _work(task)
    except MemoryError as error:
        cause = str(error) or "a piece ran out of memory"
    raise PieceTooLarge(cause)  # outside the handler, which holds on to the piece's arrays


def _work(task: Task) -> Outcome:
    plan = task.plan
    piece = build_piece(task.complex, plan.top(task.column), 1 if task.column else plan.threads)
    message: Message = []
    with holding(piece.nbytes + 3 * task.inbox_bytes):
        if task.column or plan.whole:
            port = Port(piece, task.vertices, plan.prime)
            fragment, message = step(port, task.number, task.column, task.inbox)
        elif task.inbox:
            fragment = settle(Port(piece, task.vertices, plan.prime), task.number, task.inbox)
        else:
            fragment = settle_alone(piece, plan.prime)
    n_cells = sum(map(len, piece.values))
    return Outcome(task.number, fragment, message, n_cells, piece if plan.keep_pieces else None)
