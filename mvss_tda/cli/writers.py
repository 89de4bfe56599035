"""The output for programs. Every number reads back as the same float64."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from mvss_tda.cli.outcome import Outcome
from mvss_tda.cli.summary import summary


def as_ripser(outcome: Outcome) -> Iterator[str]:
    for dim, bars in enumerate(outcome.result.diagrams):
        yield f"persistence intervals in dim {dim}:\n"
        for birth, death in bars.tolist():
            yield f" [{_digits(birth)},{' ' if death == math.inf else _digits(death)})\n"


def as_pers(outcome: Outcome) -> Iterator[str]:
    for dim, (birth, death) in outcome.result.to_gudhi():
        yield f"{outcome.result.field} {dim} {_digits(birth)} {_digits(death)}\n"


def as_csv(outcome: Outcome) -> Iterator[str]:
    yield "dimension,birth,death\n"
    for dim, bars in enumerate(outcome.result.diagrams):
        for birth, death in bars.tolist():
            yield f"{dim},{birth!r},{death!r}\n"


def as_json(outcome: Outcome) -> Iterator[str]:
    problem, result = outcome.problem, outcome.result
    document = {
        "input": problem.name,
        "format": problem.dataset.format,
        "points": problem.n_points,
        "threshold": _finite(problem.threshold),
        "field": result.field,
        "ratio": _finite(outcome.ratio),
        "report": asdict(result.report),
        "diagrams": [
            [[_finite(birth), _finite(death)] for birth, death in bars.tolist()]
            for bars in result.diagrams
        ],
    }
    yield json.dumps(document, allow_nan=False)
    yield "\n"


WRITERS: dict[str, Callable[[Outcome], Iterable[str]]] = {
    "summary": summary,
    "ripser": as_ripser,
    "pers": as_pers,
    "csv": as_csv,
    "json": as_json,
}


def format_for(output: str | None) -> str:
    """The format when none is named: whoever asks for an output wants every bar."""
    if output is None:
        return "summary"
    ending = Path(output).suffix.lower().removeprefix(".")
    return ending if ending in ("pers", "csv", "json") else "ripser"


def _digits(value: float) -> str:
    """As C++ prints a whole number, since scripts look for Ripser's `[0, )`."""
    return repr(value).removesuffix(".0")


def _finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None
