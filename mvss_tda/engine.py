"""The one pipeline: cover, nerve, sweep, glued complex, barcode."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from mvss_tda.complexes import Cloud, Complex, Explicit
from mvss_tda.covers.nerve import find_nerve
from mvss_tda.options import Options
from mvss_tda.planning import Layout, layouts
from mvss_tda.result import Persistence, Report
from mvss_tda.runtime.progress import Progress
from mvss_tda.runtime.watch import Watch, holding
from mvss_tda.spectral.bars import as_diagram
from mvss_tda.spectral.cycles import Cycles
from mvss_tda.spectral.glued import GluedComplex, glue, glued_bars
from mvss_tda.spectral.sweep import Sweep
from mvss_tda.spectral.task import PieceTooLarge, Plan


class Run:
    """One call of the public interface: its options, its clock and its progress."""

    def __init__(self, options: Options, progress: Progress) -> None:
        self.options, self.progress = options, progress
        self.seconds = dict.fromkeys(("input", "cover", "sweep", "glue"), 0.0)

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        self.progress.phase, began = name, time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] += time.perf_counter() - began

    def compute(self, complex: Complex, max_dim: int) -> Persistence:
        # A cloud is the user's own array. Any other complex was made here, out of the limit,
        # and cutting it up indexes it.
        with holding(0 if isinstance(complex, Cloud) else complex.nbytes * 3 // 2):
            return self._compute_in_memory(complex, max_dim)

    def _compute_in_memory(self, complex: Complex, max_dim: int) -> Persistence:
        reached = max_dim if self.options.pages else min(max_dim, _highest_dimension(complex))
        choices, cause = layouts(complex, reached + 1, self.options), ""
        while True:
            with self.phase("cover"):
                layout = next(choices, None)
            if layout is None:
                raise MemoryError(cause)
            try:
                result = self._compute_on(layout, reached)
            except PieceTooLarge as error:
                cause = str(error)
            else:
                result.diagrams += [np.empty((0, 2)) for _ in range(max_dim - reached)]
                return result

    def _compute_on(self, layout: Layout, max_dim: int) -> Persistence:
        options = self.options
        with self.phase("cover"):
            nerve = find_nerve(layout.patchwork, max_dim + 1)
        plan = Plan(
            max_dim,
            options.prime,
            Watch(options.memory_limit, layout.share),
            threads=layout.threads,
            whole=options.pages or options.cycles,
            keep_pieces=options.cycles and options.memory_limit == np.inf,
        )
        sweep = Sweep(layout.patchwork, nerve, plan)
        with self.phase("sweep"):
            sweep.run(layout.workers, self.progress)
        with self.phase("glue"):
            return self._glue(sweep, layout.workers)

    def _glue(self, sweep: Sweep, workers: int) -> Persistence:
        max_dim, prime = sweep.plan.max_dim, sweep.plan.prime
        report = self._report(sweep, workers)
        parts = [fragment.bars for fragment in sweep.fragments.values() if fragment.bars]
        degrees, pages, cycles = glue(sweep.nerve, sweep.fragments, max_dim), None, None
        if sweep.plan.whole:
            glued = GluedComplex(sweep.nerve, list(degrees), prime)
            if self.options.pages:
                from mvss_tda.spectral.pages import Pages

                pages = Pages(glued)
            cycles = Cycles(sweep, glued) if self.options.cycles else None
            parts.append(cycles.diagrams if cycles else glued_bars(glued.degrees, prime))
        elif report.serial_cells:
            parts.append(glued_bars(degrees, prime))
        diagrams = [as_diagram([bars[dim] for bars in parts]) for dim in range(max_dim + 1)]
        return Persistence(diagrams, prime, report, pages, cycles)

    def _report(self, sweep: Sweep, workers: int) -> Report:
        return Report(
            patches=len(sweep.patchwork.patches),
            pieces=len(sweep.nerve),
            glued_cells=sweep.n_cells,
            serial_cells=sum(fragment.n_cells for fragment in sweep.fragments.values()),
            overlap=sweep.patchwork.overlap,
            messages=sweep.messages,
            message_bytes=sweep.message_bytes,
            spilled_bytes=sweep.spilled_bytes,
            task_bytes=sweep.task_bytes,
            workers=max(workers, sweep.plan.threads),
            seconds=self.seconds,
        )


@contextmanager
def start_run(options: Options) -> Iterator[Run]:
    with Watch(options.memory_limit).working(), Progress(options.progress) as progress:
        yield Run(options, progress)


def _highest_dimension(complex: Complex) -> int:
    """A bound on the dimensions that can have bars."""
    if isinstance(complex, Explicit):
        return max(complex.dimension, 0)
    return complex.n_vertices // 2  # the smallest flag d-sphere has 2d + 2 vertices
