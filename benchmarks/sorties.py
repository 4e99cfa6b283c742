"""Days of sorties: `aerovia solve` beside direct flights, and beside PyVRP on days that it can express.

python -m benchmarks.sorties [--quick | --long] [--seed N ...]
"""

import argparse
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from aerovia.cases import read_case
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.harness import Trace, number, percent, print_table, run_baseline, run_product, seconds
from benchmarks.sorties_baselines import pyvrp
from benchmarks.sorties_cases import DAY, generate, routing_day

SMALL = DAY.with_name("sorties-small")
# PyVRP's clock starts only once its model is built.
_BUILDING_S = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--quick", action="store_true", help="small cases, to see that it runs")
    length.add_argument("--long", action="store_true", help="also a day of five times the size")
    parser.add_argument("--seed", type=int, nargs="+", default=[2, 3], help="of the generated days")
    options = parser.parse_args()
    if options.quick:
        print_days([("sorties-small", run_product(SMALL, 10))])
        print_routing([routing_day(1, 20, together=True)], 2)
        return
    print_days(days(options.seed, options.long))
    routing = [routing_day(1, 100, together=True), routing_day(2, 50, together=False)]
    print_routing(routing, 20)


def days(seeds: list[int], is_long: bool) -> Iterator[tuple[str, Trace]]:
    yield "sorties-small", run_product(SMALL, 10)
    yield "sorties-day", (trace := run_product(DAY, 60))
    yield "sorties-day, tight fleet", run_product(with_tight_fleet(DAY, trace), 30)
    for seed in seeds:
        yield f"generated day {seed}", run_product(generate(seed), 60)
    if is_long:
        yield f"generated day {seeds[0]}, five times the size", run_product(generate(seeds[0], scale=5), 120)


def with_tight_fleet(case: Path, trace: Trace) -> Problem:
    """Only the helicopters that a plan used, and one more of each type at each base."""
    problem = read_case(case).problem
    used = Counter((row["base"], row["helicopter"]) for row in trace.result["solution"]["aircraft"])
    for row in problem.sorties.fleet:
        row.count = used[row.base, row.helicopter] + 1
    return problem


def print_days(runs: Iterable[tuple[str, Trace]]) -> None:
    def row(name: str, trace: Trace) -> list[str]:
        plan = trace.result["solution"] or {}
        direct, saving = plan.get("baseline") or {}, plan.get("saving") or {}
        saved = [
            saving[field] / direct[field] if direct else None for field in ("cost", "distance_km", "landings")
        ]
        return [
            name,
            seconds(trace.first_plan_s),
            seconds(trace.result["solve_time_s"]),
            number(trace.last.objective),
            percent(trace.last.gap),
            number(direct.get("cost")),
            *("-" if share is None else f"{share:.1%}" for share in saved),
            number(trace.peak_mb),
        ]

    header = [
        "",
        "First plan",
        "Ended",
        "Cost",
        "Gap",
        "Direct flights",
        "Cost saved",
        "Km saved",
        "Landings saved",
        "Peak MB",
    ]
    print_table("Days of sorties, beside direct flights", header, (row(*run) for run in runs))


def print_routing(problems: Iterable[Problem], limit_s: float) -> None:
    def row(problem: Problem) -> list[str]:
        day, ours = problem.sorties, run_product(problem, limit_s, "--threads", "1")
        theirs = run_baseline(pyvrp, problem, limit_s, time_limit_s=limit_s + _BUILDING_S)
        name = f"{len(day.units)} units, groups {'together' if day.passengers[0].together else 'split'}"
        return [
            name,
            number(ours.last.objective),
            percent(ours.last.gap),
            theirs.failure or number(theirs.last.objective),
        ]

    title = f"Routing days, beside PyVRP: {limit_s:g} s on one thread each"
    print_table(title, ["", "Aerovia", "Its gap", "PyVRP"], map(row, problems))


if __name__ == "__main__":
    main()
