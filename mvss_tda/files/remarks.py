"""Tells the caller of a choice that a reader has made."""

import inspect
import warnings


def remark(message: str) -> None:
    """Warn at the line that called `read`, however deep the reader is."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
