"""The one pipeline: cover, nerve, sweep, glued complex, barcode."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from mvss_tda.engine.options import Options
from mvss_tda.engine.planning import Layout, Planner, overlap
from mvss_tda.engine.result import Persistence, Report
from mvss_tda.runtime.budget import Budget, Shortage, budgeted
from mvss_tda.runtime.crew import Crew
from mvss_tda.runtime.memory import available, describe_size
from mvss_tda.runtime.progress import announce, progress_bar
from mvss_tda.runtime.workers import run_here, task_runner
from mvss_tda.spectral.bars import as_diagram
from mvss_tda.spectral.contracts import Complex
from mvss_tda.spectral.cycles import Cycles
from mvss_tda.spectral.gluing import GluedComplex, glue
from mvss_tda.spectral.settle import settle
from mvss_tda.spectral.sweep import Plan, Sweep

_WORK_PER_INPUT = 6  # the usual peak of a run, against the memory that reading its input takes


class Run:
    """One call of the public interface: its options, its budget and its clock."""

    def __init__(self, options: Options, budget: Budget) -> None:
        self.options, self.budget = options, budget
        self.seconds = dict.fromkeys(("input", "cover", "sweep", "glue"), 0.0)
        self.enough: Callable[[], float] | None = None  # a memory limit that the call would fit in

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        announce(name)
        began = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] += time.perf_counter() - began

    @contextmanager
    def reading(self, margin: float = 2.5) -> Iterator[None]:
        """Until there is a complex, only the size of its input tells what the call will need."""
        try:
            with self.phase("input"):
                yield
        except Shortage as error:
            enough = _WORK_PER_INPUT * margin * error.foreseen
            self.enough = lambda: enough
            raise

    def expect(self, enough: Callable[[], float]) -> None:
        """Note what the rest of the call needs, unless a caller that knows more has done so."""
        held = self.budget.held
        self.enough = self.enough or (lambda: 1.5 * held + enough())

    def compute(self, complex: Complex, max_dim: int | None) -> Persistence:
        if max_dim is None:
            # Pages have terms above the dimension of the complex, so they go one further.
            dimension = max(complex.dimension, 0)
            result = self.compute(complex, dimension + self.options.pages)
            del result.diagrams[dimension + 1 :]
            return result
        reached = max_dim if self.options.pages else min(max_dim, max(complex.dimension, 0))
        with self.phase("cover"):
            planner = Planner(complex, reached + 1, self.options)
            self.expect(planner.enough)
            layout = next(layouts := planner.layouts())
        while True:
            try:
                result = self.compute_on(complex, layout, reached)
            except MemoryError as error:
                cause = self.budget.explained(error)
                with self.phase("cover"):
                    if not (thriftier := next(layouts, None)):
                        raise cause from None
                layout = thriftier
            else:
                result.diagrams += [np.empty((0, 2)) for _ in range(max_dim - reached)]
                return result

    def compute_on(self, complex: Complex, layout: Layout, max_dim: int) -> Persistence:
        options, patchwork = self.options, layout.patchwork
        keep_cells = options.pages or options.cycles
        plan = Plan(max_dim + 1, options.prime, layout.threads, keep_cells, options.cycles)
        with self.phase("cover"):
            sweep = Sweep(patchwork, patchwork.nerve(plan.top), plan)
        with self.phase("sweep"), ExitStack() as stack:
            pool = task_runner(layout.workers, share=layout.share)
            sweep.run(stack.enter_context(pool) if len(sweep.nerve) > 1 else run_here)
        counts = ("glued_cells", "serial_cells", "messages", "message_bytes", "task_bytes")
        report = Report(
            patches=len(patchwork.sizes),
            pieces=len(sweep.nerve),
            overlap=overlap(patchwork, complex),
            spilled_bytes=sweep.mailroom.spilled_bytes,
            workers=max(layout.workers, layout.threads),
            seconds=self.seconds,
            **{name: sweep.tally[name] for name in counts},
        )
        with self.phase("glue"):
            return self._glue(sweep, report)

    def _glue(self, sweep: Sweep, report: Report) -> Persistence:
        (top, prime, *_), pages, cycles = sweep.plan, None, None
        fragments = [sweep.fragments.pop(piece).open() for piece in range(len(sweep.nerve))]
        if sweep.plan.keep_cells:
            glued = GluedComplex.of(sweep.nerve, fragments, top, prime)
            if self.options.pages:
                from mvss_tda.spectral.pages import Pages

                pages = Pages(glued)
            if self.options.cycles:
                cycles = Cycles(glued, sweep.pieces, sweep.patchwork.labelled)
            sweep.bars.append(cycles.diagrams if cycles else settle(iter(glued.layers), prime)[0])
        elif report.serial_cells:
            sweep.bars.append(settle(glue(fragments, top), prime)[0])
        diagrams = [as_diagram([bars[dim] for bars in sweep.bars]) for dim in range(top)]
        return Persistence(diagrams, prime, report, pages, cycles)


def diagrams_of(complex: Complex, max_dim: int, options: Options) -> list[np.ndarray]:
    with start_run(options) as run:
        return run.compute(complex, max_dim).diagrams


@contextmanager
def start_run(options: Options) -> Iterator[Run]:
    try:
        with budgeted(options.memory_limit) as budget:
            run = Run(options, budget)
            with Crew().working(), progress_bar(options.progress):
                yield run
    except Shortage as error:
        # A figure is only given if it is beyond what has just failed, and the machine has it.
        enough = run.enough() if run.enough and options.memory_limit < math.inf else 0
        if enough and options.memory_limit < (enough := enough + error.foreseen) < available():
            error.args = (f"{str(error)[:-1]}, or raise memory_limit to {describe_size(enough)}.",)
        raise
