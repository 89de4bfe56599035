"""What it means for two answers to agree, given the distances that each engine worked with."""

import sys

from compare.diagrams import difference, in_float32
from compare.engines import Answer
from compare.problem import Problem


def disagreement(problem: Problem, one: Answer, other: Answer) -> str | None:
    """Bit for bit, unless one of the engines rounds the distances or computes its own."""
    distances = {one.distances, other.distances}
    if "float32" in distances:
        return difference(in_float32(one.diagrams), in_float32(other.diagrams))
    if "own" in distances:
        # Each axis adds a rounding to the sum of squares; scaling and the root add a few more.
        roundings = problem.data.shape[1] + 4
        return difference(one.diagrams, other.diagrams, roundings * sys.float_info.epsilon)
    return difference(one.diagrams, other.diagrams)
