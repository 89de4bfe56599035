"""The main table: every engine on every case, and our ratio to the best peer."""

from collections.abc import Sequence

from compare import table
from compare.bench import Bench
from compare.cases import CASES, Case
from compare.engines import ENGINES, OURS
from compare.measure import Outcome
from compare.worker import Timing


def print_race(bench: Bench, cases: Sequence[str], engines: Sequence[str]) -> None:
    table.print_header("case", *engines, "against the best peer", "target", "met")
    for name in cases:
        case, kind = CASES[name], bench.problem(name).kind
        outcomes = {
            engine: bench.run(name, engine)
            for engine in engines
            if kind in ENGINES[engine].kinds and (case.with_peers or engine == OURS)
        }
        cells = [describe(outcomes[engine]) if engine in outcomes else "" for engine in engines]
        timings = {engine: one for engine, one in outcomes.items() if isinstance(one, Timing)}
        ours = timings.pop(OURS, None)
        ratios, met = _judge(case, ours, list(timings.values()))
        table.print_row(case.title, *cells, ratios, _target(case), table.verdict(met))


def describe(outcome: Outcome) -> str:
    if isinstance(outcome, Timing):
        return f"{table.duration(outcome.seconds)}, {table.size(outcome.peak)}"
    return outcome.reason


def _judge(case: Case, ours: Timing | None, peers: list[Timing]) -> tuple[str, bool | None]:
    if ours is None or not peers:
        return "", None
    speedup = min(peer.seconds for peer in peers) / ours.seconds
    met = None if case.speedup is None else speedup >= case.speedup
    if case.memory_share is None:
        return f"{speedup:.2f}x", met
    share = ours.peak / min(peer.peak for peer in peers)
    return f"{speedup:.2f}x, {share:.0%} of the memory", met and share <= case.memory_share


def _target(case: Case) -> str:
    speed = f"{case.speedup:g}x" if case.speedup else ""
    return f"{speed}, {case.memory_share:.0%}" if case.memory_share else speed
