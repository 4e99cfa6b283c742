"""The job store, as the gateway uses it."""

import asyncio
import hashlib
import logging
import secrets
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import aclosing
from typing import TypeVar

from aerovia.jobs import layout, records
from aerovia.jobs.connection import Connection, NatsSettings
from aerovia.jobs.errors import JobNotEnded, JobNotFound, Overtaken, RequestIdTaken, StoreUnavailable
from aerovia.jobs.journal import Entry, Journal
from aerovia.jobs.metrics import count_ending
from aerovia.jobs.payloads import Payloads
from aerovia.jobs.record_pb2 import Record
from aerovia.v1 import jobs_pb2 as pb

log = logging.getLogger(__name__)
T = TypeVar("T")


def new_job_id(tenant: str, request_id: str) -> str:
    """The same for the same request id, so that creating the job is what makes a repeat harmless."""
    if not request_id:
        return secrets.token_hex(12)
    return hashlib.sha256(f"{tenant}/{request_id}".encode()).hexdigest()[:24]


async def patiently(call: Callable[[], Awaitable[T]]) -> T:
    """Repeats a call for as long as the store is out of reach or full."""
    pause, cause = 0.02, ""
    while True:
        try:
            return await call()
        except StoreUnavailable as error:
            if str(error) != cause:
                cause = str(error)
                log.warning("waiting for the job store", extra={"cause": cause})
        await asyncio.sleep(pause)
        pause = min(2 * pause, 0.5)


class JobStore:
    def __init__(self, settings: NatsSettings) -> None:
        self.connection = Connection(settings)
        self.journal = Journal(self.connection)
        self.payloads = Payloads(self.connection)
        self._prepared = False

    @property
    def is_ready(self) -> bool:
        return self._prepared and self.connection.is_up

    async def open(self) -> None:
        async def prepare() -> None:
            with self.connection.call():
                await layout.prepare(self.connection.jetstream, self.connection.settings.replicas)

        await self.connection.open()
        await patiently(prepare)
        self._prepared = True

    async def close(self) -> None:
        await self.connection.close()

    async def submit(self, tenant: str, job: pb.Job, problem: bytes) -> tuple[pb.Job, bool]:
        """The job, and whether it is new."""
        payload = await self.payloads.put(tenant, job.id, problem)
        try:
            entry = await self.journal.append(records.submitted(tenant, job, payload), after=0)
        except Overtaken:
            await self.payloads.discard(payload.blob)
            return await self.repeat_of(tenant, job, problem), False
        return entry.record.event.job, True

    async def repeat_of(self, tenant: str, job: pb.Job, problem: bytes) -> pb.Job:
        """The job that this same request made before."""
        earlier = (await self.journal.latest(tenant, job.id)).record.event.job
        stored = await self.problem(tenant, job.id)
        # Equal messages need not be equal bytes: a map has no order.
        if stored != problem and pb.Problem.FromString(stored) != pb.Problem.FromString(problem):
            raise RequestIdTaken(f"this request id was used for a different problem, in job {job.id}")
        if earlier.options != job.options:
            raise RequestIdTaken(f"this request id was used with different options, in job {job.id}")
        return earlier

    async def problem(self, tenant: str, job_id: str) -> bytes:
        first = await self.journal.latest(tenant, job_id, layout.SUBMITTED)
        problem = await self.payloads.get(first.record.problem)
        if problem is None:
            raise JobNotFound(job_id)
        return problem

    async def get(self, tenant: str, job_id: str) -> pb.Job:
        """The job with its best plan."""
        # A better plan can replace a blob between the reading of the record and of the blob.
        for _ in range(5):
            record = (await self.journal.latest(tenant, job_id)).record
            if await self._attach_plan(record):
                return record.event.job
        raise StoreUnavailable("the job's plan could not be read")

    async def watch(
        self, tenant: str, job_id: str, after_sequence: int, include_solutions: bool
    ) -> AsyncGenerator[pb.JobEvent, None]:
        async with aclosing(self.journal.follow(tenant, job_id)) as following:
            async for record in following:
                if record.event.sequence <= after_sequence:
                    continue
                if records.has_ended(record):
                    if not await self._attach_plan(record):
                        raise JobNotFound(job_id)
                elif include_solutions and record.event.type == pb.EVENT_TYPE_INCUMBENT:
                    await self._attach_plan(record)
                yield record.event

    async def cancel(self, tenant: str, job_id: str) -> pb.Job:
        """Ends the job here and now. Its worker, if it has a live one, finds out and stops."""
        while not records.has_ended((entry := await self.journal.latest(tenant, job_id)).record):
            record = records.cancelled(entry.record)
            try:
                await self.journal.append(record, entry.position)
            except Overtaken:
                continue
            count_ending(record.event.job)
        return await self.get(tenant, job_id)

    async def delete(self, tenant: str, job_id: str) -> None:
        entry = await self.journal.latest(tenant, job_id)
        if not records.has_ended(entry.record):
            raise JobNotEnded(f"job {job_id} has not ended; cancel it first")
        await self.remove(entry)

    async def remove(self, last: Entry) -> None:
        record = last.record
        # Bounded, so that a new job with the same request id is never caught in it.
        await self.journal.stream.purge(layout.subject(record.tenant, record.event.job.id), last.position + 1)
        for payload in (record.problem, record.plan):
            await self.payloads.discard(payload.blob)

    async def page(self, tenant: str, size: int, before: int | None) -> tuple[list[pb.Job], int | None]:
        """Jobs, newest first, and the `before` of the next page if there is one."""
        subject = layout.subject(tenant, step=layout.SUBMITTED)
        end = (await self.journal.stream.state()).last_seq + 1
        end = min(end, before or end)
        firsts: list[Entry] = []
        # A stream reads only forwards, so go back in ever larger windows.
        window = 4 * size
        while end > 1 and len(firsts) <= size:
            start = max(1, end - window)
            found = []
            async for entry in self.journal.scan(subject, start - 1):
                if entry.position >= end:
                    break
                found.append(entry)
            firsts += reversed(found)
            end, window = start, 2 * window
        jobs = []
        for first in firsts[:size]:
            if last := await self.journal.stream.last(layout.subject(tenant, first.record.event.job.id)):
                jobs.append(Entry.of(last).record.event.job)
        return jobs, firsts[size - 1].position if len(firsts) > size else None

    async def _attach_plan(self, record: Record) -> bool:
        """False if the record has a plan whose blob is gone."""
        if not record.HasField("plan"):
            return True
        plan = await self.payloads.get(record.plan)
        if plan is not None:
            record.event.job.solution.ParseFromString(plan)
        return plan is not None
