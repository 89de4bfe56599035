"""The flags that only alpha complexes take."""

from argparse import Namespace
from dataclasses import replace

from mvss_tda.cli.outcome import Growth, Problem


def posed(problem: Problem, arguments: Namespace) -> Problem:
    """With --complex alpha, the problem with what the flags and the file say of it."""
    dataset, box = problem.dataset, arguments.box
    if problem.grid and arguments.complex:
        raise ValueError("--complex is for points and distances, but the input is an image")
    if arguments.complex != "alpha":
        for flag in ("box", "squared"):
            if getattr(arguments, flag):
                raise ValueError(f"--{flag} needs --complex alpha")
        return problem
    if dataset.metric != "euclidean":
        raise ValueError(f"--complex alpha needs points, but the input is read as {dataset.format}")
    width = dataset.data.shape[1]
    sides = None if box == "none" else box or dataset.box
    if sides and len(sides) not in (1, width):
        raise ValueError(f"--box has {len(sides)} sides, but the points have {width} coordinates")
    if sides and arguments.check:
        raise ValueError("--check cannot go with a periodic box, which GUDHI lacks; see --box")
    growth = Growth(list(sides) * (width // len(sides)) if sides else None, arguments.squared)
    dataset = replace(dataset, box=None)
    return problem._replace(dataset=dataset, growth=growth, max_dim=width - (not sides))


def describe(growth: Growth) -> list[str]:
    settings = [f"alpha complex in {'squared ' if growth.squared else ''}radii"]
    if growth.periodic:
        settings.append(f"periodic box {' x '.join(f'{side:g}' for side in growth.periodic)}")
    return settings
