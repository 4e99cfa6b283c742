"""Measures the store, and clears out what it no longer needs. Any number of gateways may do so at once."""

from dataclasses import dataclass
from datetime import UTC, datetime

from aerovia.jobs import layout
from aerovia.jobs.errors import JobNotFound
from aerovia.jobs.record_pb2 import Blob
from aerovia.jobs.store import JobStore


@dataclass(frozen=True)
class QueueState:
    queued: int
    running: int
    oldest_age_s: float


async def queue_state(store: JobStore, worker: str) -> QueueState:
    with store.connection.call():
        info = await store.connection.jetstream.consumer_info(layout.STREAM, worker)
    age = 0.0
    if info.num_pending and info.delivered:
        waiting = layout.subject(worker=worker, step=layout.SUBMITTED)
        oldest = await store.journal.stream.next(waiting, info.delivered.stream_seq)
        if oldest and oldest.time:
            age = max(0.0, (datetime.now(UTC) - oldest.time).total_seconds())
    return QueueState(info.num_pending or 0, info.num_ack_pending or 0, age)


async def unfinished_jobs(store: JobStore, tenant: str) -> int:
    ended = await store.journal.stream.count(layout.subject(tenant, step=layout.ENDED))
    return await store.journal.stream.count(layout.subject(tenant, step=layout.SUBMITTED)) - ended


async def stored_bytes(store: JobStore) -> int:
    return (await store.journal.stream.state()).bytes + (await store.payloads.stream.state()).bytes


async def expire_jobs(store: JobStore, ended_before: datetime) -> int:
    expired = 0
    async for last in store.journal.scan(layout.subject(step=layout.ENDED)):
        if last.record.event.job.end_time.ToDatetime(UTC) >= ended_before:
            break
        await store.remove(last)
        expired += 1
    return expired


async def discard_orphans(store: JobStore, written_before: datetime) -> None:
    """Removes the blobs of writers that died before a record could name them."""
    async for blob in store.payloads.blobs(written_before):
        if not await _is_in_use(store, blob):
            await store.payloads.discard(blob)


async def _is_in_use(store: JobStore, blob: Blob) -> bool:
    if not blob.name:
        return False
    tenant, job_id, _ = blob.name.split("/")
    try:
        record = (await store.journal.latest(tenant, job_id)).record
    except JobNotFound:
        return False
    return blob.name in (record.problem.blob.name, record.plan.blob.name)
