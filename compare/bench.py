"""The workbench: it remembers what it measured, and checks every answer against the first."""

from pathlib import Path
from typing import Any

from compare.agreement import disagreement
from compare.cases import CASES, DataSet
from compare.engines import OURS
from compare.measure import Failure, Outcome, measure
from compare.problem import Problem
from compare.worker import Job, Timing, save


class Bench:
    def __init__(
        self, scratch: Path, data: Path | None, time_limit: float | None, memory_cap: float
    ) -> None:
        self._scratch, self._data = scratch, data
        self._time_limit, self._memory_cap = time_limit, memory_cap
        self._problems: dict[str, Problem] = {}
        self._references: dict[str, tuple[str, Timing]] = {}
        self._outcomes: dict[tuple[str, str], Outcome] = {}
        self.faults: list[str] = []  # unequal diagrams, and failures of our own engine
        self.remarks: list[str] = []  # the last words of other runs that failed

    def can_read(self, case: str) -> bool:
        return self._data is not None or not isinstance(CASES[case].source, DataSet)

    def problem(self, case: str) -> Problem:
        if case not in self._problems:
            source = CASES[case].source
            problem = source.read(self._data or Path()) if isinstance(source, DataSet) else source()
            save(self._scratch / case, problem)
            self._problems[case] = problem
        return self._problems[case]

    def run(
        self, case: str, engine: str = OURS, may_fail: bool = False, **settings: Any
    ) -> Outcome:
        label = " ".join([engine, *(f"{name}={value}" for name, value in settings.items())])
        if (case, label) not in self._outcomes:
            problem = self.problem(case)
            job = Job(
                engine,
                {**CASES[case].tuning.get(engine, {}), **settings},
                self._scratch / case,
                self._time_limit or CASES[case].time_limit,
            )
            outcome = self._outcomes[case, label] = measure(job, self._memory_cap)
            if isinstance(outcome, Failure):
                self._note(f"{case}, {label}", outcome, is_fault=engine == OURS and not may_fail)
            elif found := self._disagreement(case, problem, engine, outcome):
                self.faults.append(f"{case}, {label}: {found}")
                self._outcomes[case, label] = Failure("**DIFFERS**", found)
        return self._outcomes[case, label]

    def finished(self, case: str, engine: str) -> Timing | None:
        """The timing of an engine at its usual settings, if it has been taken."""
        outcome = self._outcomes.get((case, engine))
        return outcome if isinstance(outcome, Timing) else None

    def forget_timings(self) -> None:
        """A machine's speed drifts, so the two sides of a ratio must be measured close together."""
        self._outcomes.clear()

    def _note(self, where: str, failure: Failure, is_fault: bool) -> None:
        if is_fault or failure.detail:
            notes = self.faults if is_fault else self.remarks
            notes.append(": ".join(filter(None, (where, *failure))))

    def _disagreement(self, case: str, problem: Problem, engine: str, timing: Timing) -> str | None:
        first, reference = self._references.setdefault(case, (engine, timing))
        found = (
            None if reference is timing else disagreement(problem, timing.answer, reference.answer)
        )
        return found and f"differs from {first} in {found}"
