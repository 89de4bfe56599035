"""Sweeps the nerve from its deepest intersections to its patches, one task a piece."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from mvss_tda.covers.cover import Patchwork
from mvss_tda.covers.halo import FEWER_PATCHES
from mvss_tda.covers.nerve import Nerve
from mvss_tda.pieces import Piece
from mvss_tda.runtime.progress import Progress
from mvss_tda.runtime.watch import require
from mvss_tda.runtime.workers import task_runner
from mvss_tda.spectral.fragment import Fragment
from mvss_tda.spectral.glued import BYTES_PER_CELL, BYTES_PER_ENTRY
from mvss_tda.spectral.mailroom import Mailroom, message_bytes, open_mailroom
from mvss_tda.spectral.task import Outcome, Plan, Task, run_task

_MAIL_SHARE = 0.02  # of a memory limit

Runner = Callable[[Iterable[Task]], Iterable[Outcome]]


@dataclass
class Sweep:
    """One pass over the nerve, and what it has gathered. Each piece is built once."""

    patchwork: Patchwork
    nerve: Nerve
    plan: Plan
    fragments: dict[int, Fragment] = field(default_factory=dict)
    pieces: dict[int, Piece] = field(default_factory=dict)
    n_cells: int = 0
    messages: int = 0
    message_bytes: int = 0
    spilled_bytes: int = 0
    task_bytes: int = 0
    gluing_bytes: int = 0

    def run(self, workers: int, progress: Progress) -> None:
        progress.phase, progress.done, progress.total = "sweep", 0, len(self.nerve)
        if len(self.nerve) == 1:
            with open_mailroom(float("inf")) as mail:
                self._run_columns(lambda tasks: map(run_task, tasks), mail, progress)
            return
        watch = self.plan.watch
        with (
            open_mailroom(_MAIL_SHARE * watch.limit) as mail,
            task_runner(run_task, workers) as runner,
        ):
            try:
                self._run_columns(runner, mail, progress)
            except BaseException:
                watch.abandon()
                raise
            self.spilled_bytes = mail.spilled_bytes

    def _run_columns(self, runner: Runner, mail: Mailroom, progress: Progress) -> None:
        cofaces: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for p in reversed(range(self.nerve.n_columns)):
            # The largest go first, so that no worker is left alone with one at the end.
            queue = sorted(self.nerve.column(p), key=lambda piece: -len(self.nerve.atoms[piece]))
            outcomes = runner(self._tasks(queue, p, cofaces, mail))
            for piece, outcome in zip(queue, outcomes, strict=True):
                faces = self.nerve.faces(piece)
                self._keep(piece, outcome, len(faces))
                if faces:
                    mail.post(piece, outcome.message)
                for face, incidence in faces:
                    cofaces[face].append((piece, incidence))
                progress.done += 1
            if p + 1 < self.nerve.n_columns:
                for piece in self.nerve.column(p + 1):
                    mail.discard(piece)

    def _tasks(
        self, queue: list[int], p: int, cofaces: dict[int, list[tuple[int, int]]], mail: Mailroom
    ) -> Iterator[Task]:
        for piece in queue:
            atoms = self.nerve.atoms[piece]
            complex = self.patchwork.subcomplex(atoms, self.plan.top(p))
            inbox = [(incidence, mail.read(sender)) for sender, incidence in cofaces.pop(piece, ())]
            task = Task(self.plan, piece, p, complex, self.patchwork.vertices(atoms), inbox)
            self.task_bytes = max(self.task_bytes, task.nbytes)
            yield task

    def _keep(self, piece: int, outcome: Outcome, n_faces: int) -> None:
        self.fragments[piece] = fragment = outcome.fragment
        if outcome.piece is not None:
            self.pieces[piece] = outcome.piece
        self.n_cells += outcome.n_cells
        self.messages += n_faces
        self.message_bytes += n_faces * message_bytes(outcome.message)
        self.gluing_bytes += (
            BYTES_PER_CELL * fragment.n_cells + BYTES_PER_ENTRY * fragment.n_entries
        )
        self.gluing_bytes += 3 * sum(bars.nbytes for bars in fragment.bars)
        require(self.gluing_bytes, "gluing the pieces", FEWER_PATCHES)
