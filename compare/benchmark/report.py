"""What is shown: the machine, every engine on every case, and how the cubes scale."""

import os
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import psutil

from compare import table
from compare.benchmark.cases import CASES, CUBES, Case
from compare.benchmark.ledger import Ledger
from compare.benchmark.measure import Failure
from compare.benchmark.worker import Timing
from compare.engines import ENGINES, OURS, THREADS


def print_setting(engines: Sequence[str], memory_cap: float) -> None:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = [f"{name} {version(name)}" for name in ("numpy", "scipy", "numba")]
    versions += [f"{ENGINES[e].distribution} {ENGINES[e].version or 'absent'}" for e in engines]
    print(
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"{table.size(psutil.virtual_memory().total)}, {platform.system()}; "
        f"load {os.getloadavg()[0]:.1f} at the start.\n"
        f"Python {platform.python_version()}, {', '.join(versions)}.\n"
        f"Z/2, {THREADS} threads. Median time, and peak memory of the whole process, "
        f"which is stopped at {table.size(memory_cap)}."
    )


def print_race(ledger: Ledger, cases: Sequence[str], engines: Sequence[str]) -> None:
    table.print_header("case", *engines, "against the best peer", "target", "met")
    for name in cases:
        case, problem = CASES[name], ledger.problem(name)
        runs = {
            engine: ledger.run(name, engine)
            for engine in engines
            if ENGINES[engine].takes(problem) and (case.with_peers or engine == OURS)
        }
        cells = [_describe(runs[engine]) if engine in runs else "" for engine in engines]
        timings = {engine: one for engine, one in runs.items() if isinstance(one, Timing)}
        ours = timings.pop(OURS, None)
        ratios, met = _judge(case, ours, list(timings.values()))
        table.print_row(case.title, *cells, ratios, _target(case), table.verdict(met))


def _describe(run: Timing | Failure) -> str:
    if isinstance(run, Timing):
        return f"{table.duration(run.seconds)}, {table.size(run.peak)}"
    return run.reason


def _judge(case: Case, ours: Timing | None, peers: list[Timing]) -> tuple[str, bool | None]:
    if ours is None or not peers:
        return "", None
    speedup = min(peer.seconds for peer in peers) / ours.seconds
    met = None if case.speedup is None else speedup >= case.speedup
    if case.memory_share is None:
        return f"{speedup:.2f}x", met
    share = ours.peak / min(peer.peak for peer in peers)
    return f"{speedup:.2f}x, {share:.0%} of the memory", met and share <= case.memory_share


def _target(case: Case) -> str:
    speed = f"{case.speedup:g}x" if case.speedup else ""
    return f"{speed}, {case.memory_share:.0%}" if case.memory_share else speed


def plot_scaling(ledger: Ledger, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    time, memory = figure.subplots(1, 2)
    for index, (name, engine) in enumerate(ENGINES.items()):
        runs = {n: run for case, n in CUBES.items() if (run := ledger.finished(case, name))}
        if not runs:
            continue
        for axes, values in (
            (time, [run.seconds for run in runs.values()]),
            (memory, [run.peak / 1e6 for run in runs.values()]),
        ):
            style, width = f"C{index}{'os^vDP'[index % 6]}-", 2.5 if name == OURS else 1.2
            axes.loglog(list(runs), values, style, linewidth=width, label=engine.distribution)
    for axes, label in ((time, "seconds"), (memory, "peak memory of the process, MB")):
        axes.set(xlabel="points", ylabel=label)
        axes.grid(alpha=0.3)
    time.legend(frameon=False)
    figure.suptitle(f"H1 of uniform points in the unit cube, 30 neighbours each, {THREADS} threads")
    figure.savefig(path, dpi=130)
