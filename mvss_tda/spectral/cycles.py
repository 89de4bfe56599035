"""Representative cycles: found in the glued complex, then put together from the patches."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from mvss_tda.algebra.columns import Columns, pack
from mvss_tda.algebra.solve import Solver
from mvss_tda.covers.cover import vertex_labels
from mvss_tda.pieces import build_piece
from mvss_tda.spectral.bars import read_diagram
from mvss_tda.spectral.chains import Chains, Port
from mvss_tda.spectral.glued import GluedComplex, reduce_upward
from mvss_tda.spectral.sweep import Sweep

_ONE_SENDER = np.zeros(1, np.int64), np.zeros(1)


class Cycle(NamedTuple):
    """Row k of `simplices`, its vertices ascending, has the coefficient coefficients[k]."""

    simplices: np.ndarray
    coefficients: np.ndarray


class Cycles:
    """Reduces a whole glued complex once, and lifts the cycle of a bar when it is asked for."""

    def __init__(self, sweep: Sweep, glued: GluedComplex) -> None:
        self._sweep, self._glued, self._prime = sweep, glued, glued.prime
        self._reductions, self._births, self.diagrams = [], [], []
        self._solvers: dict[int, Solver] = {}
        for values, above, positive, reduction in reduce_upward(glued.degrees, glued.prime, True):
            bars, births = read_diagram(values, above, reduction.pivots, positive)
            self._births.append(births)
            self._reductions.append(reduction)
            self.diagrams.append(bars)

    def cycle(self, dim: int, row: int) -> Cycle:
        """The paper's Theorem 1: sweep one glued cycle, and add up what reaches the patches."""
        nerve, degree = self._glued.nerve, self._glued.degrees[dim]
        cells = self._glued_cycle(dim, self._births[dim][row])
        pieces, places = degree.origins(cells.rows)
        waiting: dict[int, list[Cycle]] = defaultdict(list)
        arrived = []
        for p in reversed(range(min(dim + 1, nerve.n_columns))):
            for piece in sorted({*pieces.tolist(), *waiting}.intersection(nerve.column(p))):
                own = pack(places[pieces == piece], cells.coefficients[pieces == piece])
                chain = self._carry(piece, p, dim - p, own, waiting.pop(piece, []))
                if not p:
                    arrived.append(chain)
                for face, incidence in nerve.faces(piece):
                    waiting[face].append(Cycle(chain.simplices, incidence * chain.coefficients))
        simplices, coefficients = _total(arrived, self._prime)
        return Cycle(vertex_labels(self._sweep.patchwork.complex)[simplices], coefficients)

    def _glued_cycle(self, dim: int, birth: int) -> Columns:
        """The column that kills the bar, or the bare cell, lacks only its negative cells."""
        pivots, reduced = self._reductions[dim]
        assert reduced is not None
        killers = np.flatnonzero(pivots == birth)
        known = reduced.take(killers) if len(killers) else _column(pack(np.array([birth]), 1))
        if dim == 0:
            return known
        faces = self._glued.degrees[dim].boundary.take(known.rows)
        boundary = faces.scale(-known.coefficients[faces.columns], self._prime)
        rest = self._solver(dim).preimages(_column(boundary.entries))
        return _column(np.concatenate([known.entries, rest.entries]))

    def _solver(self, dim: int) -> Solver:
        if dim not in self._solvers:
            below, cells = self._glued.degrees[dim - 1 : dim + 1]
            pivots, reduced = self._reductions[dim - 1]
            assert reduced is not None
            self._solvers[dim] = Solver(
                cells.boundary, reduced, pivots, len(below.values), self._prime
            )
        return self._solvers[dim]

    def _carry(
        self, number: int, p: int, dim: int, own: np.ndarray, incoming: list[Cycle]
    ) -> Cycle:
        """A step of the staircase for one chain: its cells here, less the lift of its boundary."""
        port, sign = self._port(number, p), (-1) ** p
        chain = _send(port, _column(own), port.piece.cells[dim])
        if dim == 0:
            return chain
        faces = [
            Cycle(np.delete(chain.simplices, i, axis=1), sign * (-1) ** i * chain.coefficients)
            for i in range(dim + 1)
        ]
        simplices, coefficients = _total(faces + incoming, self._prime)
        matrix = _column(pack(np.arange(len(simplices)), coefficients))
        unfolding, matrix = port.receive(Chains(*_ONE_SENDER, matrix, simplices), bounding=False)
        _, lift = unfolding.flow(matrix, len(port.piece.cells[dim - 1]), self._prime)
        lifted = _send(port, lift.scale(-sign, self._prime), unfolding.partners)
        return _total([chain, lifted], self._prime)

    def _port(self, number: int, p: int) -> Port:
        """Under a memory limit no pieces were kept. Matching one again gives the same cells."""
        sweep = self._sweep
        atoms, top = sweep.nerve.atoms[number], sweep.plan.top(p)
        piece = sweep.pieces.get(number) or build_piece(sweep.patchwork.subcomplex(atoms, top), top)
        return Port(piece, sweep.patchwork.vertices(atoms), self._prime)


def _column(entries: np.ndarray) -> Columns:
    return Columns(np.array([0, len(entries)]), entries)


def _send(port: Port, column: Columns, simplices: np.ndarray) -> Cycle:
    sent = port.send(*_ONE_SENDER, column, simplices)
    return Cycle(sent.simplices[sent.matrix.rows], sent.matrix.coefficients.astype(np.int64))


def _total(chains: list[Cycle], prime: int) -> Cycle:
    simplices, which = np.unique(
        np.concatenate([chain.simplices for chain in chains]), axis=0, return_inverse=True
    )
    sums = np.zeros(len(simplices), np.int64)
    np.add.at(sums, which.ravel(), np.concatenate([chain.coefficients for chain in chains]))
    sums %= prime
    return Cycle(simplices[sums != 0], sums[sums != 0])
