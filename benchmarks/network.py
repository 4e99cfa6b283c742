"""Offshore networks: `aerovia solve` beside the published formulation and the summed single MIP.

python -m benchmarks.network [--quick | --long]
"""

import argparse
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from aerovia.cases.reader import read_case
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.harness import Trace, number, percent, print_table, run_baseline, run_product, seconds
from benchmarks.network_baselines import published, summed
from benchmarks.network_cases import generate

FULL = Path(__file__).resolve().parent.parent / "examples" / "offshore-full"
MEMORY_LIMIT_MB = 6000
# The product takes them all by default.
THREADS = os.cpu_count() or 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--quick", action="store_true", help="one small case, to see that it runs")
    length.add_argument("--long", action="store_true", help="300 s a run, and more cases")
    options = parser.parse_args()
    if options.quick:
        compare("A small generated coast", generate(1, scale=0.2, bases=6, years=3), (1, 3))
    elif options.long:
        times = (10, 60, 300)
        compare("offshore-full", read_case(FULL).problem, times)
        compare("Generated coast 1", generate(1), times)
        compare("Generated coast 1, ten times the units", generate(1, scale=10), times)
        cases = ((f"coast {seed}", run_product(generate(seed), times[-1])) for seed in range(2, 7))
        print_runs("Other generated coasts, Aerovia alone", cases, times)
    else:
        print_runs("offshore-full", [("Aerovia", run_product(FULL, 60))], (10, 30, 60))
        compare("Generated coast 1", generate(1), (10, 30, 60))
        compare("Generated coast 1, ten times the units", generate(1, scale=10), (15, 30))


def compare(title: str, problem: Problem, times: Sequence[int]) -> None:
    def runs() -> Iterator[tuple[str, Trace]]:
        limit = times[-1]
        yield "Aerovia", run_product(problem, limit)
        for name, baseline in (("Summed single MIP", summed), ("As published", published)):
            yield (
                name,
                run_baseline(
                    baseline, problem, limit, THREADS, time_limit_s=limit, memory_limit_mb=MEMORY_LIMIT_MB
                ),
            )

    network = problem.network
    print_runs(f"{title} ({len(network.bases)} bases, {len(network.units):,} units)", runs(), times)


def print_runs(title: str, runs: Iterable[tuple[str, Trace]], times: Sequence[int]) -> None:
    header = [
        "",
        "First plan",
        *(f"Gap at {time} s" for time in times),
        "To 0.01%",
        "Cost (millions)",
        "Peak MB",
    ]
    rows = (
        [
            f"{name} ({trace.failure})" if trace.failure else name,
            seconds(trace.first_plan_s),
            *(percent(trace.at(time).gap) for time in times),
            seconds(trace.seconds_to_gap(1e-4)),
            number(trace.last.objective and trace.last.objective / 1e6, 1),
            number(trace.peak_mb),
        ]
        for name, trace in runs
    )
    print_table(title, header, rows)


if __name__ == "__main__":
    main()
