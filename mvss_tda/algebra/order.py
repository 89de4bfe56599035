"""Sorting and indexing in bulk."""

import numpy as np

from mvss_tda.runtime.jit import frozen, kernel, writable


def filtration_order(values: np.ndarray) -> np.ndarray:
    """The indices that sort the values, ties in their given order: a fast stable argsort.

    NumPy sorts plain integers several times faster than it argsorts, so each index rides in the
    low bits of its value. The few values that differ only in those bits are then put right.
    """
    if len(values) < 1024:
        return values.argsort(kind="stable")
    keys = np.add(values, 0.0, dtype=np.float64).view(
        np.int64
    )  # the sum is a copy, and has no negative zero
    mask = (1 << len(values).bit_length()) - 1
    _attach_indices(keys, mask)
    keys.sort()
    if _detach_indices(keys, mask, frozen(values, np.float64)):
        return keys
    return keys.take(values.take(keys).argsort(kind="stable"))  # quick on what is nearly sorted


@kernel
def _attach_indices(keys: np.ndarray, mask: int) -> None:
    for i in range(len(keys)):
        ascending = keys[i] ^ ((keys[i] >> 63) & 0x7FFF_FFFF_FFFF_FFFF)
        keys[i] = ascending & ~mask | i


@kernel
def _detach_indices(keys: np.ndarray, mask: int, values: np.ndarray) -> bool:
    """Leave only the indices, and mend the order by insertion. False: that took too long."""
    moves_left, run, previous = len(keys), 0, 0
    for i in range(len(keys)):
        prefix, index, at = keys[i] & ~mask, keys[i] & mask, i
        if prefix != previous:
            run, previous = i, prefix
        while at > run and moves_left and values[keys[at - 1]] > values[index]:
            keys[at], at, moves_left = keys[at - 1], at - 1, moves_left - 1
        keys[at] = index
    return moves_left > 0


def ranks(order: np.ndarray) -> np.ndarray:
    """The inverse of a permutation."""
    rank = np.empty(len(order), np.int32)
    _invert(frozen(order, np.int64), rank)
    return rank


@kernel
def _invert(order: np.ndarray, rank: np.ndarray) -> None:
    for i in range(len(order)):
        rank[order[i]] = i


def starts(sizes: np.ndarray | list[int]) -> np.ndarray:
    """Where runs of the given sizes start when laid end to end, and then where the last ends."""
    start = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, dtype=np.int64, out=start[1:])
    return start


def ranges(first: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The integers of all ranges [first, first + size), end to end."""
    start = starts(sizes)
    return np.repeat(first - start[:-1], sizes) + np.arange(start[-1])


def grouped(keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return (start, order): order[start[k] : start[k + 1]] are the places of key k, ascending."""
    start = np.zeros(count + 2, np.int64)
    order = np.empty(len(keys), np.int32 if len(keys) < 1 << 31 else np.int64)
    _counting_sort(writable(keys, np.int32), start, order)
    return start[:-1], order


@kernel
def _counting_sort(keys: np.ndarray, start: np.ndarray, order: np.ndarray) -> None:
    """start[k + 1] is the cursor of key k, so it ends up where key k + 1 starts."""
    for key in keys:
        start[key + 2] += 1
    for k in range(2, len(start)):
        start[k] += start[k - 1]
    for i in range(len(keys)):
        order[start[keys[i] + 1]] = i
        start[keys[i] + 1] += 1


def places(haystack: np.ndarray, needles: np.ndarray) -> np.ndarray:
    """The index of each needle among distinct ascending integers, or -1."""
    if len(haystack) == 0 or needles.size == 0:
        return np.full(needles.shape, -1, np.int32)
    if haystack[0] >= 0 and haystack[-1] < 16 * needles.size and needles.min() >= 0:
        table = np.full(haystack[-1] + 2, -1, np.int32)
        table[haystack] = np.arange(len(haystack))
        return table.take(needles, mode="clip")
    found = np.minimum(np.searchsorted(haystack, needles), len(haystack) - 1).astype(np.int32)
    return np.where(haystack[found] == needles, found, -1)
