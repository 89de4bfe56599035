"""The output for people: what was read, how it was computed, and the longest bars."""

import math
import sys
from collections.abc import Iterator

import numpy as np

from mvss_tda.cli import balls, images
from mvss_tda.cli.outcome import Outcome, Problem
from mvss_tda.engine.result import counted
from mvss_tda.geometry.points import in_slices

_LONGEST = 5


def summary(outcome: Outcome) -> Iterator[str]:
    yield f"{describe_input(outcome.problem)}\n"
    yield f"{_describe_run(outcome)}\n"
    for dim, bars in enumerate(outcome.result.diagrams):
        yield from _describe_diagram(dim, bars)


def describe_input(problem: Problem) -> str:
    dataset = problem.dataset
    content = counted(problem.n_points, "point")
    if problem.grid:
        content = images.describe(problem)
    elif dataset.metric == "euclidean":
        content += f" in R^{dataset.data.shape[1]}"
    elif dataset.format == "sparse":
        content = f"{counted(dataset.data.nnz, 'distance')} between {content}"
    else:
        content = f"distances between {content}"
    # A name need not be valid text, nor printable in the terminal's encoding.
    encoding = sys.stdout.encoding or "utf-8"
    name = problem.name.encode(encoding, "backslashreplace").decode(encoding)
    return f"{name}: {content} (format: {dataset.format})"


def _describe_run(outcome: Outcome) -> str:
    threshold, report = outcome.problem.threshold, outcome.result.report
    limit = "no threshold" if threshold == math.inf else f"threshold {threshold:g}"
    settings = [
        *(balls.describe(growth) if (growth := outcome.problem.growth) else []),
        *(images.describe_grid(grid) if (grid := outcome.problem.grid) else [limit]),
        f"Z/{outcome.result.field}",
        counted(report.patches, "patch", "patches"),
        f"{sum(report.seconds.values()):.2f} s",
    ]
    if shortest := outcome.result.min_persistence:
        settings.append(f"only bars longer than {shortest:g}")
    if outcome.ratio is not None:
        settings.append(f"only bars with death > {outcome.ratio:g} * birth")
    return ", ".join(settings)


def _describe_diagram(dim: int, bars: np.ndarray) -> Iterator[str]:
    endless, longest = 0, bars[:0]
    for _, some in in_slices(bars):
        endless += int(np.isinf(some[:, 1]).sum())
        both = np.concatenate([longest, some])
        longest = both[np.argsort(-abs(both[:, 1] - both[:, 0]), kind="stable")[:_LONGEST]]
    more = f"; the longest {_LONGEST}" if len(bars) > _LONGEST else ""
    yield f"\nH{dim}: {counted(len(bars), 'bar')}, {endless:,} infinite{more}\n"
    for birth, death in longest:
        yield f"  [{birth:g}, {death:g})\n"
