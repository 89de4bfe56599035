"""Check the barcodes of mvss_tda, from one patch and from several, against independent ones.

Generated shapes must equal GUDHI's bit for bit, and ripser's after rounding to float32 as it
does. With --data, four published barcodes must be reproduced in every printed digit.
The exit status is 1 if anything differs.
"""

import argparse
import math
import sys
from collections.abc import Collection, Iterator, Sequence, Sized
from pathlib import Path

from compare import table
from compare.engines import ENGINES, OURS
from compare.validate import trials


def run_trials(chosen: Sequence[trials.Trial], judges: Collection[str]) -> Iterator[str]:
    """Print a table with a column for each judge, and yield every difference."""
    columns = ("input", "points", "threshold", "field", "patches", "bars from H0 up")
    table.print_header(*columns, *judges)
    for trial in chosen:
        problem = trial.problem
        for patches in (1, trial.patches):
            ours = ENGINES[OURS].solve(problem, cover=patches)
            found = {who: judge(ours) for who, judge in trial.judges.items()}
            verdicts = {who: "**DIFFERS**" if what else "equal" for who, what in found.items()}
            table.print_row(
                trial.name,
                f"{len(problem.data):,}" if isinstance(problem.data, Sized) else "",
                f"{problem.threshold:g}" if problem.threshold < math.inf else "none",
                f"Z/{problem.field}",
                str(ours.report.patches),
                " ".join(str(len(bars)) for bars in ours.diagrams),
                *(verdicts.get(who, "") for who in judges),
            )
            for who, what in found.items():
                if what:
                    yield f"{trial.name}, cover={patches}, against {who}: {what}"


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m compare.validate", description=__doc__)
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="holds bench/ and published/, or is one of them"
    )
    folder = parser.parse_args(argv).data
    try:
        published = [trials.published_trial(each, folder) for each in trials.PUBLISHED if folder]
    except FileNotFoundError as error:
        parser.error(str(error))

    shapes = [trials.shape_trial(*shape) for shape in trials.generate_shapes().items()]
    differences = list(run_trials(shapes, trials.PEERS))
    if published:
        differences += run_trials(published, ["published"])
    print()
    print("\n".join(differences) or "All barcodes are equal.")
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
