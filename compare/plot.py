"""Draws time and peak memory against the number of points in the unit cube."""

from pathlib import Path

from compare.bench import Bench
from compare.cases import CUBES
from compare.engines import ENGINES, OURS, THREADS


def plot_scaling(bench: Bench, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    time, memory = figure.subplots(1, 2)
    for index, (name, engine) in enumerate(ENGINES.items()):
        runs = {n: run for case, n in CUBES.items() if (run := bench.finished(case, name))}
        if not runs:
            continue
        for axes, values in (
            (time, [run.seconds for run in runs.values()]),
            (memory, [run.peak / 1e6 for run in runs.values()]),
        ):
            style, width = f"C{index}{'os^vDP'[index]}-", 2.5 if name == OURS else 1.2
            axes.loglog(list(runs), values, style, linewidth=width, label=engine.distribution)
    for axes, label in ((time, "seconds"), (memory, "peak memory of the process, MB")):
        axes.set(xlabel="points", ylabel=label)
        axes.grid(alpha=0.3)
    time.legend(frameon=False)
    figure.suptitle(f"H1 of uniform points in the unit cube, 30 neighbours each, {THREADS} threads")
    figure.savefig(path, dpi=130)
