"""The nerve of a cover: which patches meet, and in what."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mvss_tda.algebra.order import grouped, ranges, starts
from mvss_tda.covers.cover import Patchwork
from mvss_tda.covers.halo import FEWER_PATCHES
from mvss_tda.runtime.watch import checkpoint, require

# What a run holds for each piece, and for each atom of an overlap once it is cells and chains.
BYTES_PER_PIECE = 6000
BYTES_PER_SHARED_ATOM = 300

_TOO_LARGE = "the nerve of this cover"


@dataclass(frozen=True, eq=False)
class Nerve:
    """Pieces are numbered column by column; piece i is the intersection of patches[i]."""

    patches: list[tuple[int, ...]]
    atoms: list[np.ndarray]
    column_start: list[int]

    def __len__(self) -> int:
        return len(self.patches)

    @property
    def n_columns(self) -> int:
        return len(self.column_start) - 1

    def column(self, p: int) -> range:
        return range(self.column_start[p], self.column_start[p + 1])

    def faces(self, piece: int) -> list[tuple[int, int]]:
        """The boundary of a piece in the nerve, as (face, incidence) pairs."""
        held = self.patches[piece]
        omitted = range(len(held) if len(held) > 1 else 0)
        return [(self._numbers[held[:i] + held[i + 1 :]], (-1) ** i) for i in omitted]

    @cached_property
    def _numbers(self) -> dict[tuple[int, ...], int]:
        return {held: piece for piece, held in enumerate(self.patches)}


def find_nerve(patchwork: Patchwork, last_column: int) -> Nerve:
    """All patches, and their non-empty intersections up to a column."""
    count = len(patchwork.patches)
    nerve = Nerve([(i,) for i in range(count)], list(patchwork.patches), [0, count])
    if count == 1:
        return nerve
    atoms, holders, end = _shared_atoms(patchwork.patches, last_column)
    # An entry is an atom in a piece. It grows by each later patch that holds the atom.
    piece, at = holders.astype(np.int64), np.arange(len(holders))
    for _ in range(last_column):
        checkpoint()
        choices = end[at] - at - 1
        piece, at = np.repeat(piece, choices), ranges(at + 1, choices)
        if not len(at):
            break
        keys, group = np.unique(piece * count + holders[at], return_inverse=True)
        require(BYTES_PER_PIECE * (len(nerve) + len(keys)), _TOO_LARGE, FEWER_PATCHES)
        piece = len(nerve) + group
        start, order = grouped(group, len(keys))
        nerve.atoms.extend(np.split(atoms[at[order]], start[1:-1]))
        nerve.patches.extend([(*nerve.patches[key // count], key % count) for key in keys.tolist()])
        nerve.column_start.append(len(nerve))
    return nerve


def _shared_atoms(
    patches: list[np.ndarray], last_column: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List (atom, patch) by atom for atoms in several patches, with where each atom's list ends."""
    depth = np.zeros(1 + max(int(patch[-1]) if len(patch) else 0 for patch in patches), np.int32)
    for patch in patches:
        depth[patch] += 1
    _refuse_explosion(np.bincount(depth), last_column)
    shared = [patch[depth[patch] > 1] for patch in patches]
    atoms = np.concatenate(shared)
    holders = np.repeat(np.arange(len(patches), dtype=np.int32), list(map(len, shared)))
    order = np.sort(atoms.astype(np.int64) << 32 | np.arange(len(atoms))) & 0xFFFF_FFFF
    depth = depth[depth > 1]
    return atoms[order], holders[order], np.repeat(starts(depth)[1:], depth)


def _refuse_explosion(atoms_by_depth: np.ndarray, last_column: int) -> None:
    """An atom in k patches lies in k choose (p + 1) pieces of column p."""
    depths = np.flatnonzero(atoms_by_depth).tolist()
    pieces = {
        k: sum(math.comb(k, p + 1) for p in range(1, min(last_column + 1, k))) for k in depths
    }
    entries = sum(int(atoms_by_depth[k]) * pieces[k] for k in depths)
    size = BYTES_PER_SHARED_ATOM * entries + BYTES_PER_PIECE * pieces[depths[-1]]
    what = f"{_TOO_LARGE}, in which up to {depths[-1]:,} patches meet,"
    require(min(size, 1e30), what, FEWER_PATCHES)
