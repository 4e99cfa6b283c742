"""Route networks: `aerovia solve` beside the plain model in CP-SAT and in HiGHS, on two threads."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from aerovia.cases.reader import read_case
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.harness import Trace, number, percent, print_table, run_baseline, run_product, seconds
from benchmarks.routes_baselines import plain_cpsat, plain_highs
from benchmarks.routes_cases import route_network

THREADS = 2
_FOUR_AIRPORTS = Path(__file__).resolve().parent.parent / "examples" / "routes-four-airports"
_HEADER = ("Case", "Solver", "Limit", "First plan", "Profit", "Bound", "Gap", "Proven in", "Memory")
_BASELINES = {"plain model, CP-SAT": plain_cpsat, "plain model, HiGHS": plain_highs}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small cases and short limits")
    parser.add_argument("--long", action="store_true", help="also longer routes and larger networks")
    parser.add_argument("cases", nargs="*", type=Path, help="cases of your own, under the pair limit")
    arguments = parser.parse_args()

    runs = [("four airports, by pair", read_case(_FOUR_AIRPORTS, {"demand_limit": "pair"}).problem, 5)]
    if arguments.quick:
        runs.append(("10 airports", route_network(10, seed=1), 5))
    else:
        runs.append(("25 airports, seed 1", route_network(25, seed=1), 60))
    if arguments.long:
        runs += [(f"25 airports, seed {seed}", route_network(25, seed), 60) for seed in (2, 3)]
        runs.append(("25 airports, 3 legs", route_network(25, seed=1, max_legs=3), 60))
        runs += [(f"{airports} airports", route_network(airports, seed=1), 60) for airports in (50, 80)]
    runs += [(path.name, read_case(path).problem, 60) for path in arguments.cases]
    print_table("Routes", _HEADER, (row for run in runs for row in _rows(*run)))


def _rows(case: str, problem: Problem, limit_s: float) -> Iterator[tuple[str, ...]]:
    yield _row(case, "Aerovia", limit_s, run_product(problem, limit_s, "--threads", str(THREADS)))
    for solver, baseline in _BASELINES.items():
        yield _row(
            case, solver, limit_s, run_baseline(baseline, problem, limit_s, THREADS, time_limit_s=limit_s)
        )


def _row(case: str, solver: str, limit_s: float, trace: Trace) -> tuple[str, ...]:
    # Flying nothing is always a plan, and is not counted as one.
    first_s = next((sample.seconds for sample in trace.samples if (sample.objective or 0) > 0), None)
    return (
        case,
        solver,
        f"{limit_s} s",
        seconds(first_s),
        trace.failure or number(trace.last.objective),
        number(trace.last.bound),
        percent(trace.last.gap if first_s is not None else None),
        seconds(trace.seconds_to_gap(1e-4)),
        f"{trace.peak_mb:,.0f} MB",
    )


if __name__ == "__main__":
    main()
