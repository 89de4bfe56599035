"""Column reduction over Z/p: union-find, generalised from vertices to rows of any matrix.

A row is either free or has a rule, which says that it equals a combination of other rows. A
column is reduced by applying rules until only free rows are left; its last row, the pivot, then
gets the column as its rule. Every rule that is used is rewritten in free rows, as union-find
compresses a path, so a rule is never longer than the number of classes alive.
"""

from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import COEFFICIENT, ROW, Columns
from mvss_tda.algebra.field import inverse, plus, times
from mvss_tda.algebra.order import starts
from mvss_tda.runtime.bits import prefetch
from mvss_tda.runtime.budget import SHRINK, Shortage, enlarged
from mvss_tda.runtime.crew import progressed
from mvss_tda.runtime.jit import SLICE, inline, kernel, wide, writable

# Fields of a line: where its entries are, how many, the column for which they were last known
# to be free rows, and where the sum in progress holds this row.
AT, SIZE, FRESH, SLOT = 0, 1, 2, 3
FREE = -1

_AHEAD = 6  # columns


class Reduction(NamedTuple):
    pivots: np.ndarray  # for each column its pivot row, or -1
    reduced: Columns | None


class _Table(NamedTuple):
    lines: np.ndarray  # one for each row's rule, then one for each column
    pool: np.ndarray  # the entries of all lines, with gaps
    tally: np.ndarray  # [end of the pool's used part, work done in this slice]
    stack: np.ndarray
    prime: int


def reduce(
    columns: Columns,
    height: int,
    prime: int,
    *,
    rules: Columns | None = None,
    dropped: np.ndarray | None = None,
    passive: np.ndarray | None = None,
    floor: int = 0,
    keep: bool = False,
) -> Reduction:
    """Reduce the columns from left to right, in a matrix of `height` rows.

    rules:    column i is the rule of a further row, height + i. Rules must not form a loop.
    dropped:  marks the rows that count as zero.
    passive:  marks the columns that are reduced by those before them, but take no pivot.
    floor:    rows below it are never pivots. Stack an identity there to record the operations.
    keep:     also return the reduced columns, whose entries come in no set order.
    """
    rules = rules or Columns.zeros(0)
    table = _lay_out(rules, columns, height, prime)
    if dropped is not None:
        table.lines[:height, SIZE] += dropped  # FREE + 1: a rule with no entries
    passive = np.zeros(columns.width, bool) if passive is None else writable(passive, bool)
    pivots = np.empty(columns.width, np.int32)
    done = 0
    while done < columns.width:
        done = progressed(done, _reduce_slice(table, passive, floor, keep, pivots, done))
        if done < columns.width and table.tally[1] < SLICE:
            table = _with_room(table)
    if not keep:
        return Reduction(pivots, None)
    lines = table.lines[len(table.lines) - columns.width :]
    reduced = Columns(starts(lines[:, SIZE]), np.empty((lines[:, SIZE].sum(), 2), np.int32))
    _gather(lines, table.pool, reduced.entries)
    return Reduction(pivots, reduced)


def _lay_out(rules: Columns, columns: Columns, height: int, prime: int) -> _Table:
    count, used = height + rules.width + columns.width, len(rules.entries) + len(columns.entries)
    lines = np.zeros((count, 4), np.int32)
    if max(count, 2 * used + 1024) >= 1 << 31:
        raise Shortage(f"a boundary matrix needs over 2^31 entries. {SHRINK}.")
    pool = np.empty((2 * used + 1024, 2), np.int32)
    _load(lines, pool, _writable(rules), _writable(columns))
    stack = np.empty((height + rules.width + 1, 2), np.int32)
    return _Table(lines, pool, np.array([used, 0]), stack, prime)


def _writable(matrix: Columns) -> Columns:
    return Columns(writable(matrix.start, np.int64), writable(matrix.entries, np.int32))


def _with_room(table: _Table) -> _Table:
    """Close the gaps in the pool, and double it if that frees too little."""
    live = np.maximum(table.lines[:, SIZE], 0).sum()
    if 2 * live > len(table.pool) or 10 * live > 9 * table.tally[0]:
        pool = enlarged(table.pool, 0)
    else:
        pool = np.empty_like(table.pool)
    table.tally[0] = _gather(table.lines, table.pool, pool)
    return table._replace(pool=pool)


@kernel
def _load(lines: np.ndarray, pool: np.ndarray, rules: Columns, columns: Columns) -> None:
    first_column = len(lines) - (len(columns.start) - 1)
    height = first_column - (len(rules.start) - 1)
    lines[:height, SIZE] = FREE
    _load_matrix(lines, height, pool, wide(0), rules)
    _load_matrix(lines, first_column, pool, len(rules.entries), columns)


@inline
def _load_matrix(lines: np.ndarray, first: int, pool: np.ndarray, at: int, matrix: Columns) -> None:
    for j in range(len(matrix.start) - 1):
        lines[first + j, AT] = at + matrix.start[j]
        lines[first + j, SIZE] = matrix.start[j + 1] - matrix.start[j]
    for k in range(len(matrix.entries)):
        _put(pool, at + k, matrix.entries[k, ROW], matrix.entries[k, COEFFICIENT])


@kernel
def _gather(lines: np.ndarray, pool: np.ndarray, packed: np.ndarray) -> int:
    """Move the entries of the lines into `packed`, in order and without gaps."""
    end = 0
    for line in range(len(lines)):
        at, lines[line, AT] = lines[line, AT], end
        for k in range(at, at + lines[line, SIZE]):
            _put(packed, end, pool[k, ROW], pool[k, COEFFICIENT])
            end += 1
    return end


@kernel
def _reduce_slice(
    table: _Table, passive: np.ndarray, floor: int, keep: bool, pivots: np.ndarray, begin: int
) -> int:
    """Return the first column not done: work or room ran out. It is safe to try it again."""
    table.tally[1] = 0
    for j in range(begin, len(pivots)):
        line = len(table.lines) - len(pivots) + j
        if j + 2 * _AHEAD < len(pivots):
            _look_ahead(table, line)
        if not _rewrite_with_rules(table, line, j + 1):
            return j
        if table.tally[0] + table.lines[line, SIZE] > len(table.pool):
            return j
        pivots[j] = -1 if passive[j] else _make_rule(table, line, floor)
        if not keep:
            table.lines[line, SIZE] = 0
    return len(pivots)


@inline
def _look_ahead(table: _Table, line: int) -> None:
    """Columns come by value, so their rows lie anywhere: fetch the lines, later their rules."""
    lines, pool = table.lines, table.pool
    far, near = lines[line + 2 * _AHEAD], lines[line + _AHEAD]
    for k in range(far[AT], far[AT] + far[SIZE]):
        prefetch(lines, pool[k, ROW])
    for k in range(near[AT], near[AT] + near[SIZE]):
        prefetch(pool, lines[pool[k, ROW], AT])


@inline
def _rewrite_with_rules(table: _Table, root: int, now: int) -> bool:
    """Rewrite a line in free rows, depth first: the rules that it uses come before it."""
    lines, pool, stack = table.lines, table.pool, table.stack
    depth, line, seen = 0, root, 0
    while True:
        at, size = lines[line, AT], lines[line, SIZE]
        while seen < size:
            row = pool[at + seen, ROW]
            if lines[row, SIZE] > 0 and lines[row, FRESH] != now:
                break
            seen += 1
        if seen < size:
            stack[depth, 0], stack[depth, 1] = line, seen + 1
            depth, line, seen = depth + 1, wide(pool[at + seen, ROW]), 0
            continue
        if table.tally[1] >= SLICE or not _substitute(table, line):
            return False
        lines[line, FRESH] = now
        if depth == 0:
            return True
        depth -= 1
        line, seen = wide(stack[depth, 0]), wide(stack[depth, 1])


@inline
def _substitute(table: _Table, line: int) -> bool:
    """Replace the rows of a line by their rules. The sum is built at the end of the pool."""
    lines, pool, prime = table.lines, table.pool, table.prime
    at, size = lines[line, AT], lines[line, SIZE]
    begin = end = table.tally[0]
    for k in range(at, at + size):
        row, factor = pool[k, ROW], wide(pool[k, COEFFICIENT])
        length = lines[row, SIZE]
        if end + abs(length) > len(pool):
            return False
        table.tally[1] += 4 + length
        if length == FREE:
            end = _add(table, begin, end, row, factor)
        for i in range(lines[row, AT], lines[row, AT] + length):
            term = times(factor, wide(pool[i, COEFFICIENT]), prime)
            end = _add(table, begin, end, pool[i, ROW], term)
    lines[line, SIZE] = length = _drop_zeros(pool, begin, end, begin)
    if length <= size:
        _drop_zeros(pool, begin, begin + length, wide(at))
    else:
        lines[line, AT], table.tally[0] = begin, begin + length
    return True


@inline
def _add(table: _Table, begin: int, end: int, row: int, term: int) -> int:
    """Add a term to the sum in pool[begin:end]. A stale SLOT is harmless, so none is cleared."""
    slot = table.lines[row, SLOT]
    if begin <= slot < end and table.pool[slot, ROW] == row:
        table.pool[slot, COEFFICIENT] = plus(table.pool[slot, COEFFICIENT], term, table.prime)
        return end
    table.lines[row, SLOT] = end
    _put(table.pool, end, row, term)
    return end + 1


@inline
def _drop_zeros(pool: np.ndarray, begin: int, end: int, target: int) -> int:
    """Copy the non-zero entries of pool[begin:end] to an earlier place; return how many."""
    count = 0
    for k in range(begin, end):
        coefficient = pool[k, COEFFICIENT]
        _put(pool, target + count, pool[k, ROW], coefficient)
        count += coefficient != 0
    return count


@inline
def _make_rule(table: _Table, line: int, floor: int) -> int:
    """Solve a reduced column for its last row. Return that row, or -1 if there is none."""
    lines, pool, prime = table.lines, table.pool, table.prime
    at, size = lines[line, AT], lines[line, SIZE]
    pivot, leading = -1, 0
    for k in range(at, at + size):
        if pool[k, ROW] > pivot:
            pivot, leading = pool[k, ROW], pool[k, COEFFICIENT]
    if pivot < floor:
        return -1
    factor, end = prime - inverse(leading, prime), table.tally[0]
    lines[pivot, AT], lines[pivot, SIZE] = end, size - 1
    for k in range(at, at + size):
        if pool[k, ROW] != pivot:
            _put(pool, end, pool[k, ROW], times(factor, wide(pool[k, COEFFICIENT]), prime))
            end += 1
    table.tally[0] = end
    return pivot


@inline
def _put(entries: np.ndarray, at: int, row: int, coefficient: int) -> None:
    entries[at, ROW], entries[at, COEFFICIENT] = row, coefficient
