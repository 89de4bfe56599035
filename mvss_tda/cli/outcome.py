"""What the command was asked, and what it found."""

import math
from typing import Literal, NamedTuple

from mvss_tda.engine.options import CoverChoice
from mvss_tda.engine.result import Persistence
from mvss_tda.files import Dataset


class ImageOptions(NamedTuple):
    """The arguments of `cubical` that say what an image means."""

    values: Literal["cells", "vertices"]
    periodic: list[bool]
    superlevel: bool


class Growth(NamedTuple):
    """The arguments of `alpha` that say where the balls grow, and in what unit."""

    periodic: list[float] | None
    squared: bool


class Problem(NamedTuple):
    name: str
    dataset: Dataset
    max_dim: int = 1
    threshold: float = math.inf
    cover: CoverChoice = "auto"
    grid: ImageOptions | None = None  # if it is an image
    growth: Growth | None = None  # if it is an alpha complex

    @property
    def n_points(self) -> int:
        return self.dataset.data.shape[0]


class Outcome(NamedTuple):
    problem: Problem
    result: Persistence  # with only the bars that `ratio` lets through
    ratio: float | None
