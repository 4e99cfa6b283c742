"""Tankering against a running stack, beside a dynamic programme on a grid and beside not tankering at all.

NATS syncs every write to disk, as it does under `aerovia up`, and the client shares the machine.
"""

import argparse
import asyncio
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from aerovia.client import AsyncClient, Client
from aerovia.solving.solve import solve
from aerovia.v1 import jobs_pb2 as pb
from benchmarks import tankering_grid
from benchmarks.cluster import Cluster
from benchmarks.harness import print_table
from benchmarks.tankering_cases import airline_day, charter_tour

T = TypeVar("T")

GRID_KG = 10
TRIPS_ON_THE_GRID = 5
WARM_UP = 5
# What a script with a pool of connections would keep open.
CALLS_AT_ONCE = 64


def _timed(call: Callable[[], T]) -> tuple[float, T]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def _ms(seconds: float) -> str:
    return f"{1000 * seconds:,.0f} ms"


def _proven(jobs: Sequence[pb.Job]) -> str:
    return f"{sum(job.status == pb.PLAN_STATUS_OPTIMAL for job in jobs):,} of {len(jobs):,}"


def _saving(jobs: Sequence[pb.Job]) -> str:
    plans = [job.solution.tankering for job in jobs]
    return f"{sum(plan.saving for plan in plans) / sum(plan.baseline_cost for plan in plans):.1%}"


def _one_at_a_time(client: Client, name: str, problems: Sequence[pb.Problem]) -> list[str]:
    for problem in problems[:WARM_UP]:
        client.solve(problem)
    solve(problems[0])
    served, jobs = zip(*(_timed(partial(client.solve, problem)) for problem in problems), strict=True)
    called = [_timed(partial(solve, problem))[0] for problem in problems]
    few = [problem.tankering for problem in problems[:TRIPS_ON_THE_GRID]]
    gridded, costs = zip(
        *(_timed(partial(tankering_grid.cheapest, trip, GRID_KG)) for trip in few), strict=True
    )
    excess = statistics.mean(cost - job.objective for cost, job in zip(costs, jobs, strict=False))
    times = statistics.median(served), max(served), statistics.median(called), statistics.median(gridded)
    return [name, _proven(jobs), _saving(jobs), *map(_ms, times), f"{excess:,.2f}"]


async def _all_together(server: str, problems: Sequence[pb.Problem]) -> list[pb.Job]:
    turns = asyncio.Semaphore(CALLS_AT_ONCE)
    async with AsyncClient(server) as client:

        async def submit(problem: pb.Problem) -> str:
            async with turns:
                return (await client.submit(problem)).id

        async def wait(job_id: str) -> pb.Job:
            async with turns:
                return await client.wait(job_id)

        return await asyncio.gather(*map(wait, await asyncio.gather(*map(submit, problems))))


def _batches(cluster: Cluster, server: str, problems: Sequence[pb.Problem]) -> Iterator[list[str]]:
    for workers in (1, 2):
        if workers > 1:
            cluster.worker("tankering").ready()
        asyncio.run(_all_together(server, problems[: 4 * WARM_UP]))
        seconds, jobs = _timed(lambda: asyncio.run(_all_together(server, problems)))
        yield [f"the stack with {workers} worker{'s' * (workers > 1)}", _proven(jobs), f"{seconds:.1f} s"]
    seconds, statuses = _timed(lambda: [solve(problem).status for problem in problems])
    yield [
        "a loop of function calls",
        f"{statuses.count('optimal'):,} of {len(problems):,}",
        f"{seconds:.1f} s",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the trips")
    parser.add_argument("--long", action="store_true", help="also tours of 100 legs")
    options = parser.parse_args()
    scale = 1 if options.quick else 10
    trips = [
        ("airline day, 4 legs", airline_day, 4, 20 * scale),
        ("charter tour with fees, 12 legs", charter_tour, 12, 5 * scale),
        *[("charter tour with fees, 100 legs", charter_tour, 100, 5)] * options.long,
    ]
    days = [pb.Problem(tankering=airline_day(seed, 6)) for seed in range(100 * scale)]
    with tempfile.TemporaryDirectory(prefix="aerovia-bench-") as folder, Cluster(Path(folder)) as cluster:
        gateway = cluster.gateway()
        cluster.worker("tankering").ready()
        client = cluster.client(gateway)
        print_table(
            f"Tankering, one trip at a time (a {GRID_KG} kg grid on the first {TRIPS_ON_THE_GRID} trips)",
            [
                "Trips",
                "Proven",
                "Saved on the baseline",
                "Submit to result, median",
                "Slowest",
                "As a function, median",
                "Grid, median",
                "Grid's extra cost, mean",
            ],
            (
                _one_at_a_time(
                    client, name, [pb.Problem(tankering=make(seed, legs)) for seed in range(count)]
                )
                for name, make, legs, count in trips
            ),
        )
        print_table(
            f"Tankering, {len(days):,} six-leg days submitted together",
            ["Solved by", "Proven", "First submission to last result"],
            _batches(cluster, str(gateway.address), days),
        )


if __name__ == "__main__":
    main()
