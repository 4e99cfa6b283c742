"""What sharing the workers gains and costs, and how long a frozen NATS server holds calls up.

With --baseline, another release's services are measured in turn with these, by the same client.
"""

import argparse
import asyncio
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from aerovia.client import AsyncClient
from aerovia.runtime.keys import add_key
from aerovia.solving.kinds import kind_of
from aerovia.v1 import jobs_pb2 as pb
from benchmarks import service_cases as cases
from benchmarks.cluster import Cluster
from benchmarks.harness import print_table

# Each release's name, and its interpreter.
Releases = Mapping[str, str]


@contextmanager
def _cluster(python: str, **options: Any) -> Iterator[Cluster]:
    with (
        tempfile.TemporaryDirectory(prefix="aerovia-bench-") as folder,
        Cluster(Path(folder), python=python, **options) as cluster,
    ):
        yield cluster


def _problems(make: Callable[[random.Random], pb.Problem], count: int) -> list[pb.Problem]:
    rng = random.Random(1)
    return [make(rng) for _ in range(count)]


async def _jobs_a_second(address: str, problems: list[pb.Problem]) -> float:
    async with AsyncClient(address) as client:
        began = time.perf_counter()
        jobs = await asyncio.gather(*map(client.solve, problems))
        if any(job.status != pb.PLAN_STATUS_OPTIMAL for job in jobs):
            raise RuntimeError("a job was not solved")
        return len(jobs) / (time.perf_counter() - began)


def throughput(
    releases: Releases, make: Callable[[random.Random], pb.Problem], workers: int, count: int, rounds: int
) -> None:
    problems, addresses = _problems(make, count), {}
    rates: dict[str, list[float]] = {name: [] for name in releases}
    with ExitStack() as held:
        for name, python in releases.items():
            cluster = held.enter_context(_cluster(python))
            gateway = cluster.gateway()
            for worker in [cluster.worker(kind_of(problems[0]).worker) for _ in range(workers)]:
                worker.ready()
            addresses[name] = str(gateway.ready().address)
            asyncio.run(_jobs_a_second(addresses[name], problems[:20]))
        for number in range(rounds):
            # Each goes first in turn, in case the machine's speed drifts.
            for name in sorted(releases, reverse=number % 2 == 1):
                rates[name].append(asyncio.run(_jobs_a_second(addresses[name], problems)))
    rows = [
        [name, f"{statistics.harmonic_mean(each):.1f}", ", ".join(f"{rate:.0f}" for rate in each)]
        for name, each in rates.items()
    ]
    title = f"{count:,} of {make.__name__} submitted together, workers: {workers}"
    print_table(title, ["Release", "Jobs a second", "In each round"], rows)


async def _wait_behind(cluster: Cluster, count: int, is_own_and_high: bool) -> list[str]:
    keys = [add_key(cluster.folder / "keys", tenant) for tenant in ("batch", "other")]
    address = str(cluster.gateway("--api-keys", str(cluster.folder / "keys")).ready().address)
    problems = _problems(cases.route, count)
    async with AsyncClient(address, api_key=keys[0]) as batch, AsyncClient(address, api_key=keys[1]) as other:
        queued = await asyncio.gather(*map(batch.submit, problems))
        cluster.worker("geo").ready()
        # So that the worker is in its stride.
        await batch.wait(queued[10].id)
        job = await (
            batch.solve(problems[0], priority="high") if is_own_and_high else other.solve(problems[0])
        )
        created, started = job.create_time.ToNanoseconds(), job.start_time.ToNanoseconds()
        ahead = [each async for each in batch.jobs() if created < each.start_time.ToNanoseconds() < started]
    return [f"{len(ahead):,}", f"{(started - created) / 1e6:,.0f}"]


def waiting(releases: Releases, count: int) -> None:
    rows = []
    # An earlier release may refuse a priority.
    for name, is_own_and_high in [*((name, False) for name in releases), ("this", True)]:
        with _cluster(releases[name]) as cluster:
            whose = "the same tenant's, at high priority" if is_own_and_high else "another tenant's"
            rows.append([name, whose, *asyncio.run(_wait_behind(cluster, count, is_own_and_high))])
    header = ["Release", "The job", "Jobs that started while it waited", "Wait, ms"]
    print_table(f"A job behind one tenant's {count:,} geo routes", header, rows)


def _outage_s(python: str, tls: bool, leads: bool) -> float:
    with _cluster(python, servers=3, tls=tls) as cluster:
        cluster.gateway().ready().kill()
        leader, problem = cluster.leader(), cases.route(random.Random(1))
        server = next(each for each in cluster.nats if (each is leader) == leads)
        # It learns of the other two from the one that it is given.
        url = f"{'tls' if tls else 'nats'}://{server.address}"
        client = cluster.client(cluster.gateway(AEROVIA_NATS_URL=url))
        client.submit(problem)
        server.freeze()
        began = time.perf_counter()
        client.submit(problem)
        return time.perf_counter() - began


def frozen(releases: Releases, rounds: int) -> None:
    def outages(python: str, tls: bool, leads: bool) -> str:
        return ", ".join(f"{_outage_s(python, tls, leads):.1f}" for _ in range(rounds))

    rows = (
        [name, "leads" if leads else "follows", *(outages(python, tls, leads) for tls in (False, True))]
        for name, python in releases.items()
        for leads in (True, False)
    )
    title = "Seconds until a job is accepted, once the gateway's NATS server is frozen"
    print_table(title, ["Release", "The server", "Without TLS", "With TLS"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", metavar="PYTHON", help="the interpreter of another release")
    parser.add_argument("--only", choices=("routes", "days", "waiting", "frozen"))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="a tenth of the jobs, once")
    arguments = parser.parse_args()
    releases = {"this": sys.executable} | ({"baseline": arguments.baseline} if arguments.baseline else {})
    share, rounds = (10, 1) if arguments.quick else (1, arguments.rounds)
    measures = {
        "routes": lambda: throughput(releases, cases.route, 1, 1000 // share, rounds),
        "days": lambda: throughput(releases, cases.six_leg_day, 2, 1000 // share, rounds),
        "waiting": lambda: waiting(releases, 2000 // share),
        "frozen": lambda: frozen(releases, rounds),
    }
    for name, measure in measures.items():
        if arguments.only in (None, name):
            measure()


if __name__ == "__main__":
    main()
