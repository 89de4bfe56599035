"""Check the barcodes of mvss_tda, from one patch and from several, against independent ones.

Generated shapes must equal GUDHI's bit for bit, and ripser's after rounding to float32 as it
does. With --data, four published barcodes must be reproduced in every printed digit.
The exit status is 1 if anything differs.
"""

import argparse
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from compare import inputs, table
from compare.agreement import disagreement
from compare.cases import DataSet
from compare.diagrams import as_printed, difference
from compare.engines import Answer, solve_gudhi, solve_mvss, solve_ripser
from compare.problem import Problem
from compare.shapes import generate_shapes

# Each with the number of patches to try besides one.
PUBLISHED = {
    DataSet("sphere_3_192", 2): 3,
    DataSet("o3_1024", 3, 1.8): 4,
    DataSet("o3_4096", 3, 1.4): 4,
    DataSet("clifford_torus_50000", 2, 0.15): 16,
}
_SHAPE_PATCHES = 5

Judge = Callable[[Answer], str | None]  # says what is wrong with an answer


class Trial(NamedTuple):
    name: str
    problem: Problem
    patches: int
    judges: Mapping[str, Judge]


def shape_trial(name: str, problem: Problem) -> Trial:
    def agrees_with(peer: Answer) -> Judge:
        return lambda ours: disagreement(problem, ours, peer)

    peers = {"GUDHI": solve_gudhi(problem), "ripser": solve_ripser(problem)}
    return Trial(name, problem, _SHAPE_PATCHES, {who: agrees_with(peers[who]) for who in peers})


def published_trial(source: DataSet, folder: Path) -> Trial:
    barcode = inputs.read_barcode(inputs.barcode_file(folder, source.name), source.max_dim)

    def judge(ours: Answer) -> str | None:
        return difference(as_printed(ours.diagrams), barcode)

    return Trial(source.name, source.read(folder), PUBLISHED[source], {"published": judge})


def run_trials(trials: Sequence[Trial]) -> Iterator[str]:
    """Print a table of trials that have the same judges, and yield every difference."""
    columns = ("input", "points", "threshold", "field", "patches", "bars from H0 up")
    table.print_header(*columns, *trials[0].judges)
    for name, problem, several, judges in trials:
        for patches in (1, several):
            ours = solve_mvss(problem, cover=patches)
            found = {who: judge(ours) for who, judge in judges.items()}
            verdicts = ["**DIFFERS**" if what else "equal" for what in found.values()]
            table.print_row(name, *_describe(problem, ours), *verdicts)
            for who, what in found.items():
                if what:
                    yield f"{name}, cover={patches}, against {who}: {what}"


def _describe(problem: Problem, ours: Answer) -> list[str]:
    assert ours.report is not None
    return [
        f"{len(problem.data):,}",
        f"{problem.threshold:g}" if problem.threshold < math.inf else "none",
        f"Z/{problem.field}",
        str(ours.report.patches),
        " ".join(str(len(bars)) for bars in ours.diagrams),
    ]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m compare.validate", description=__doc__)
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="holds bench/ and published/, or is one of them"
    )
    folder = parser.parse_args(argv).data
    try:
        published = [published_trial(source, folder) for source in PUBLISHED] if folder else []
    except FileNotFoundError as error:
        parser.error(str(error))

    differences = list(run_trials([shape_trial(*shape) for shape in generate_shapes().items()]))
    if published:
        differences += run_trials(published)
    print()
    print("\n".join(differences) or "All barcodes are equal.")
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
