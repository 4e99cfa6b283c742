"""Timetables with no spare aircraft: `aerovia solve` beside the plain model in CP-SAT and in HiGHS."""

import argparse
from collections.abc import Iterator

from aerovia.solving.run import DEFAULT_GAP
from aerovia.v1.jobs_pb2 import Problem
from aerovia.v1.timetable_pb2 import TimetableProblem
from benchmarks.harness import Trace, number, percent, print_table, run_baseline, run_product, seconds
from benchmarks.timetable_baselines import plain_in_cp_sat, plain_in_highs
from benchmarks.timetable_cases import generate

_THREADS = 2
# Flights, types, whether daily, whether planned types are given, and the time limit.
Size = tuple[int, int, bool, bool, int]
_QUICK: list[Size] = [(150, 4, True, True, 5)]
_USUAL: list[Size] = [(460, 11, False, True, 10), (815, 7, True, False, 30), (1300, 15, True, True, 60)]
_LONG: list[Size] = [(1300, 15, True, False, 60), (1300, 15, False, True, 60), (1300, 15, False, False, 60)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one small case")
    parser.add_argument("--long", action="store_true", help="also the other kinds of 1,300-flight day")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    sizes = _QUICK if options.quick else _USUAL + _LONG * options.long
    for flights, types, daily, planned, limit in sizes:
        problem = generate(flights, types, options.seed, daily=daily, planned=planned)
        print_table(
            f"{len(problem.flights):,} flights, {types} types, {'daily' if daily else 'one-off'},"
            f" {'with' if planned else 'without'} planned types, {limit} s",
            ["Solver", "First plan", "Profit", "Bound", "Gap", "Took", "Memory, MB"],
            (_row(name, trace) for name, trace in _runs(problem, limit)),
        )


def _runs(problem: TimetableProblem, limit: int) -> Iterator[tuple[str, Trace]]:
    yield "Aerovia", run_product(Problem(timetable=problem), limit, "--threads", str(_THREADS))
    arguments = problem, limit, DEFAULT_GAP
    yield "Plain model, CP-SAT", run_baseline(plain_in_cp_sat, *arguments, _THREADS, time_limit_s=limit + 1)
    yield "Plain model, HiGHS", run_baseline(plain_in_highs, *arguments, time_limit_s=limit + 1)


def _row(name: str, trace: Trace) -> list[str]:
    last = trace.last
    figures = [number(last.objective), number(last.bound), percent(last.gap)]
    return [name, seconds(trace.first_plan_s), *figures, seconds(trace.wall_s), number(trace.peak_mb)]


if __name__ == "__main__":
    main()
