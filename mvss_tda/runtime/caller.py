"""Warns at the user's own line, and only once for a whole collection of samples."""

import inspect
import warnings
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import partial
from typing import Any

from mvss_tda.runtime.samples import Result, map_samples

# Ours, and those through which a user calls our transformers.
_LIBRARIES = (
    "mvss_tda",
    "mvss_gudhi",
    "mvss_ripser",
    "mvss_gtda",
    "mvss_common",
    "sklearn",
    "joblib",
)

_held: ContextVar[list[str]] = ContextVar("held warnings")


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    if (held := _held.get(None)) is not None:
        held.append(message)
        return
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def map_warning_once(
    function: Callable[[Any, int], Result], samples: Sequence[Any], workers: int
) -> list[Result]:
    """`map_samples`, with the warnings brought back: a worker's stack has no line of the user's."""
    outcomes = map_samples(partial(_holding_warnings, function), samples, workers)
    if doubted := [number for number, (_, held) in enumerate(outcomes) if held]:
        others = f" (the first of {len(doubted):,} with a warning)" if len(doubted) > 1 else ""
        for message in outcomes[doubted[0]][1]:
            warn_caller(f"sample {doubted[0]} of X{others}: {message}")
    return [result for result, _ in outcomes]


def _holding_warnings(
    function: Callable[[Any, int], Result], sample: Any, workers: int
) -> tuple[Result, list[str]]:
    token = _held.set([])
    try:
        return function(sample, workers), _held.get()
    finally:
        _held.reset(token)
