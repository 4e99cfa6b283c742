"""Runs mixed jobs on two gateways and six workers while it kills them, their children and NATS.

The seed fixes the problems and the order of the faults. Where each fault lands depends on the machine.
"""

import argparse
import asyncio
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AsyncExitStack, suppress
from pathlib import Path

import psutil

from aerovia.client import AsyncClient, ServiceError
from benchmarks import service_cases as cases
from benchmarks.chaos_audit import Trial, audit
from benchmarks.cluster import PATIENCE_S, Cluster, Process
from benchmarks.harness import print_table

MIX = {
    cases.route: 4,
    cases.matrix: 2,
    cases.four_leg_trip: 4,
    cases.six_leg_day: 5,
    cases.routes: 2,
    cases.timetable: 1,
    cases.network: 2,
}
WORKERS = ("geo", "geo", "tankering", "tankering", "fleet", "network")
FAULTS = (
    "kill a solver",
    "kill a worker",
    "kill a gateway",
    "kill NATS",
    "kill everything",
    "freeze a worker",
    "stop a worker",
)
JOBS_PER_FAULT = 8
LEASE_S = 2


class Havoc:
    def __init__(self, cluster: Cluster, rng: random.Random) -> None:
        self._cluster = cluster
        self._rng = rng
        self.gateways = [cluster.gateway() for _ in range(2)]
        self.workers = [cluster.worker(kind, "--lease", str(LEASE_S), "--drain", "0") for kind in WORKERS]
        self.done: Counter[str] = Counter()
        self._faults = self._dealt()

    async def recover(self) -> None:
        """Raises if a service has stopped of its own accord, or does not come back."""
        for service in (*self.gateways, *self.workers):
            await asyncio.to_thread(service.ready)

    async def strike(self) -> None:
        fault, rng = next(self._faults), self._rng
        servers = {
            "kill a gateway": [rng.choice(self.gateways)],
            "kill NATS": [rng.choice(self._cluster.nats)],
            "kill everything": self._cluster.processes,
        }
        workers = rng.sample(self.workers, len(self.workers))
        self.done[fault] += 1
        await asyncio.sleep(rng.uniform(0, 0.06))
        if fault not in servers:
            await self._strike_worker(fault, await _busy_one(workers))
            return
        for victim in servers[fault]:
            victim.kill()
        for victim in servers[fault]:
            victim.start()

    async def _strike_worker(self, fault: str, worker: Process) -> None:
        if fault == "kill a solver":
            for child in worker.children():
                with suppress(psutil.NoSuchProcess):
                    child.kill()
        elif fault == "freeze a worker":
            worker.freeze()
            await asyncio.sleep(1.5 * LEASE_S)
            worker.thaw()
        else:
            if fault == "stop a worker":
                worker.terminate()
                if await asyncio.to_thread(worker.exit_code):
                    raise RuntimeError(f"a worker did not stop cleanly:\n{worker.log[-2000:]}")
            worker.restart()

    def _dealt(self) -> Iterator[str]:
        """Like cards, so that a short run meets every fault too."""
        while True:
            yield from self._rng.sample(FAULTS, len(FAULTS))


async def _busy_one(workers: Sequence[Process]) -> Process:
    """A worker whose solver is on a processor now, if one soon is."""
    children = [(worker, child) for worker in workers for child in worker.children()]
    for _ in range(100):
        for worker, child in children:
            with suppress(psutil.NoSuchProcess):
                if child.status() == psutil.STATUS_RUNNING:
                    return worker
        await asyncio.sleep(0.003)
    return workers[0]


async def _follow(trial: Trial, first: AsyncClient, second: AsyncClient) -> None:
    """Submits through both gateways at once, as a caller's own retries might."""
    try:
        async with asyncio.timeout(2 * PATIENCE_S):
            submissions = (
                client.submit(trial.problem, request_id=trial.request_id) for client in (first, second)
            )
            trial.job_ids = [job.id for job in await asyncio.gather(*submissions)]
            async for event in first.watch(trial.job_ids[0]):
                trial.events.append(event)
    except (ServiceError, TimeoutError) as error:
        trial.error = repr(error)


async def _run(havoc: Havoc, trials: list[Trial]) -> None:
    """Stops at the first job that goes astray, and drops the trials not yet begun."""
    async with AsyncExitStack() as held:
        clients = [
            await held.enter_async_context(AsyncClient(str(each.address), retry_s=PATIENCE_S))
            for each in havoc.gateways
        ]
        following: set[asyncio.Task[None]] = set()
        for start in range(0, len(trials), JOBS_PER_FAULT):
            if any(trial.error for trial in trials):
                del trials[start:]
                break
            await havoc.recover()
            for client in clients:
                # Or it may still be pausing after an outage when the next fault has come and gone.
                await client.validate(trials[0].problem)
            for number, trial in enumerate(trials[start : start + JOBS_PER_FAULT]):
                following.add(
                    asyncio.create_task(_follow(trial, clients[number % 2], clients[1 - number % 2]))
                )
            await havoc.strike()
            while len(following) > JOBS_PER_FAULT:
                _, following = await asyncio.wait(following, return_when=asyncio.FIRST_COMPLETED)
        await asyncio.gather(*following)
        await havoc.recover()
        for trial in trials:
            with suppress(ServiceError, IndexError):
                trial.result = await clients[0].get(trial.job_ids[0])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--nats-servers", type=int, choices=(1, 3), default=1)
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    rng, began = random.Random(arguments.seed), time.monotonic()
    makers = rng.choices(list(MIX), list(MIX.values()), k=arguments.jobs)
    trials = [Trial(f"{make.__name__}-{number}", make(rng)) for number, make in enumerate(makers)]
    with (
        tempfile.TemporaryDirectory(prefix="aerovia-chaos-") as folder,
        Cluster(Path(folder), arguments.nats_servers) as cluster,
    ):
        havoc = Havoc(cluster, rng)
        asyncio.run(_run(havoc, trials))
        records = cluster.records()
    verdict = audit(trials, records)
    rows = {
        "jobs": len(trials),
        **{fault: havoc.done[fault] for fault in FAULTS},
        "jobs that needed another attempt": sum(
            bool(trial.result and trial.result.attempts > 1) for trial in trials
        ),
        "seconds": round(time.monotonic() - began),
        "jobs lost": len(verdict.lost),
        "jobs finished twice": len(verdict.finished_twice),
        "wrong results": len(verdict.wrong),
    }
    print_table(f"Chaos, seed {arguments.seed}", ["What", "Count"], rows.items())
    faults = [*verdict.lost, *verdict.finished_twice, *verdict.wrong]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
