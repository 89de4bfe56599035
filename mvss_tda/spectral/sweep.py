"""Sweeps the nerve from its deepest intersections to its patches, one task a piece."""

from collections import defaultdict
from dataclasses import dataclass, field

from mvss_tda.covers.cover import Patchwork
from mvss_tda.covers.halo import FEWER_PATCHES
from mvss_tda.covers.nerve import Nerve
from mvss_tda.pieces import Piece
from mvss_tda.runtime.memory import MODEST, release_freed
from mvss_tda.runtime.progress import Progress
from mvss_tda.runtime.watch import require
from mvss_tda.runtime.workers import Runner, task_runner
from mvss_tda.spectral.chains import Inbox, message_bytes
from mvss_tda.spectral.fragment import Fragment
from mvss_tda.spectral.glued import gluing_bytes
from mvss_tda.spectral.mailroom import Mailroom, open_mailroom
from mvss_tda.spectral.task import Outcome, Plan, Task, run_task

_MAIL_SHARE = 0.02  # of a memory limit

Cofaces = dict[int, list[tuple[int, int]]]  # for a piece, each (coface, incidence)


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
        progress.expect(list(map(len, self.nerve.atoms)))
        if len(self.nerve) == 1:  # a lone task needs neither a pool nor mail
            self.fragments[0] = self._keep(run_task(self._task(0, 0, [])))
            progress.finish(0)
            return
        watch = self.plan.watch
        with open_mailroom(_MAIL_SHARE * watch.limit) as mail:
            cofaces: Cofaces = {}
            with watch.abandoning_on_failure(), task_runner(workers) as runner:
                for p in reversed(range(self.nerve.n_columns)):
                    cofaces = self._run_column(p, cofaces, runner, mail, progress)
            if self.gluing_bytes > min(MODEST, watch.limit / 32):
                release_freed()
            self.fragments = {i: mail.read(f"fragment {i}") for i in range(len(self.nerve))}
            self.spilled_bytes = mail.spilled_bytes

    def _run_column(
        self, p: int, cofaces: Cofaces, runner: Runner, mail: Mailroom, progress: Progress
    ) -> Cofaces:
        """Return who has written to each piece of the next column."""
        senders: Cofaces = defaultdict(list)

        def receive(outcome: Outcome) -> None:
            faces, size = self.nerve.faces(outcome.number), message_bytes(outcome.message)
            if faces:
                mail.post(f"message {outcome.number}", outcome.message, size)
            for face, incidence in faces:
                senders[face].append((outcome.number, incidence))
            self.messages += len(faces)
            self.message_bytes += len(faces) * size
            mail.post(f"fragment {outcome.number}", self._keep(outcome), outcome.fragment.nbytes)
            progress.finish(outcome.number)

        def inbox(piece: int) -> Inbox:
            return [
                (sign, mail.read(f"message {sender}")) for sender, sign in cofaces.get(piece, ())
            ]

        # The largest go first, so that no worker is left alone with one at the end.
        queue = sorted(self.nerve.column(p), key=lambda piece: -len(self.nerve.atoms[piece]))
        runner(run_task, (self._task(i, p, inbox(i)) for i in queue), receive)
        for sender in self.nerve.column(p + 1) if cofaces else ():
            mail.discard(f"message {sender}")
        return senders

    def _task(self, piece: int, p: int, inbox: Inbox) -> Task:
        atoms = self.nerve.atoms[piece]
        complex = self.patchwork.subcomplex(atoms, self.plan.top(p))
        task = Task(self.plan, piece, p, complex, self.patchwork.vertices(atoms), inbox)
        self.task_bytes = max(self.task_bytes, task.nbytes)
        return task

    def _keep(self, outcome: Outcome) -> Fragment:
        self.n_cells += outcome.n_cells
        self.gluing_bytes += gluing_bytes(outcome.fragment, self.plan.whole)
        # The pieces still to come will add to it.
        require(self.gluing_bytes, "gluing the pieces done so far", FEWER_PATCHES)
        if outcome.piece is not None:
            self.pieces[outcome.number] = outcome.piece
        return outcome.fragment
