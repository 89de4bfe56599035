"""The flags that only images take, and those that they do not."""

from argparse import Namespace

from mvss_tda.cli.outcome import ImageOptions, Problem


def posed(problem: Problem, arguments: Namespace) -> Problem:
    """If the input is an image, the problem with what the flags say of it."""
    dataset = problem.dataset
    if dataset.format != "image":
        for flag in ("values", "periodic", "superlevel"):
            if getattr(arguments, flag):
                raise ValueError(
                    f"--{flag} is for images, but the input was read as {dataset.format}; "
                    "if it holds pixels, add --format image"
                )
        return problem
    if arguments.threshold is not None:
        raise ValueError("--threshold limits the length of edges, and an image has none")
    if arguments.superlevel and arguments.ratio is not None:
        raise ValueError("--ratio needs deaths above births, so it cannot go with --superlevel")
    periodic = _periodic(arguments.periodic, dataset.periodic)
    grid = ImageOptions(arguments.values or "cells", periodic, arguments.superlevel)
    return problem._replace(grid=grid, max_dim=len(periodic) - (not all(periodic)))


def describe(problem: Problem) -> str:
    pixels = problem.dataset.data
    return f"{' x '.join(map(str, pixels.shape))} pixels of {pixels.dtype.name}"


def describe_grid(grid: ImageOptions) -> list[str]:
    axes = [str(axis) for axis, wraps in enumerate(grid.periodic) if wraps]
    settings = [
        f"{'superlevel' if grid.superlevel else 'sublevel'} sets",
        f"values on {grid.values}",
    ]
    return [*settings, f"periodic along {' and '.join(axes)}"] if axes else settings


def _periodic(axes: str | list[int] | None, in_file: tuple[bool, ...]) -> list[bool]:
    if not isinstance(axes, list):
        return [wraps or axes == "all" for wraps in in_file]
    if max(axes) >= len(in_file):
        raise ValueError(f"--periodic names axis {max(axes)}, but the last is {len(in_file) - 1}")
    return [axis in axes for axis in range(len(in_file))]
