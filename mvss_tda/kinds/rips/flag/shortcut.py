"""Settles most links of an adjacency matrix a block of words at a time, with no tree.

Up to dimension 2, a connected link holds no cell. To see that it is, take an apex's star inside,
and then the stars of an outsider and of its neighbour inside, until nobody is left out.
"""

from typing import NamedTuple

import numpy as np

from mvss_tda.kinds.rips.flag.links import NONE
from mvss_tda.runtime.bits import BLOCK, empty_blocks, keep_common, keep_others, lowest_bit
from mvss_tda.runtime.jit import inline


class Sieve(NamedTuple):
    """Bitsets of vertices. A block is known by its first word."""

    members: np.ndarray  # of the link
    outside: np.ndarray  # those not yet known to be connected to the apex
    spare: np.ndarray
    blocks: np.ndarray  # that hold members
    open_blocks: np.ndarray  # that hold outsiders

    @classmethod
    def empty(cls, size: int) -> "Sieve":
        members, outside, spare = empty_blocks(3, size)
        return cls(members, outside, spare, *np.empty((2, len(members)), np.int64))


@inline
def find_link(sieve: Sieve, adjacent: np.ndarray, u: int, v: int) -> int:
    """Return the number of blocks in which u and v have common neighbours."""
    count = 0
    for block in range(0, len(sieve.members), BLOCK):
        sieve.blocks[count] = block
        count += keep_common(sieve.members, adjacent[u], adjacent[v], block) != 0
    return count


@inline
def lone_apex(sieve: Sieve, adjacent: np.ndarray, count: int, top: int) -> int:
    """An apex that leaves no cell up to dimension `top`, or NONE if that takes a tree to tell."""
    if count == 0 or top > 2:
        return NONE
    apex, left = _first(sieve.members, sieve.blocks[0]), 0
    if top == 1:
        return apex
    for block in sieve.blocks[:count]:
        sieve.open_blocks[left] = block
        left += keep_others(sieve.outside, sieve.members, adjacent[apex], block) != 0
    while left:
        outsider = _first(sieve.outside, sieve.open_blocks[left - 1])
        insider = _neighbour_inside(sieve, adjacent[outsider], count)
        if insider == NONE:
            return NONE
        left = _take_in(sieve, adjacent[outsider], adjacent[insider], left)
    return apex


@inline
def _neighbour_inside(sieve: Sieve, neighbours: np.ndarray, count: int) -> int:
    for block in sieve.blocks[:count]:
        keep_others(sieve.spare, sieve.members, sieve.outside, block)
        if keep_common(sieve.spare, sieve.spare, neighbours, block):
            return _first(sieve.spare, block)
    return NONE


@inline
def _take_in(sieve: Sieve, some: np.ndarray, others: np.ndarray, count: int) -> int:
    left = 0
    for k in range(count):
        block = sieve.open_blocks[left] = sieve.open_blocks[k]
        keep_others(sieve.outside, sieve.outside, some, block)
        left += keep_others(sieve.outside, sieve.outside, others, block) != 0
    return left


@inline
def _first(bits: np.ndarray, block: int) -> int:
    word = block + lowest_bit(keep_common(bits, bits, bits, block))
    return 64 * word + lowest_bit(bits[word])
