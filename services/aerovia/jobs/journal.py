"""Every job's log of records, written only by compare-and-set."""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import nats.errors
from nats.aio.msg import Msg
from nats.js.api import RawStreamMsg
from nats.js.errors import APIError

from aerovia.jobs import layout
from aerovia.jobs.connection import Connection
from aerovia.jobs.errors import JobNotFound, Overtaken, StoreUnavailable
from aerovia.jobs.lanes import Lane
from aerovia.jobs.record_pb2 import Record
from aerovia.jobs.records import has_ended
from aerovia.jobs.stream import Stream

_WRONG_LAST_SEQUENCE = {10071, 10164}
# News is sent at most once, so a follower that hears none looks in the stream; in a crowd, less often.
_LOOK_AGAIN_S, _LOOKS_PER_S = 1.5, 50
_NEWS_KEPT = 32
# Up to this many are deleted one by one, which unlike a purge does not slow as the store fills.
_FEW_ENTRIES = 50


@dataclass(frozen=True)
class Entry:
    # Its sequence number in the stream, among all jobs' entries.
    position: int
    record: Record

    @classmethod
    def of(cls, message: RawStreamMsg) -> "Entry":
        return cls(message.seq or 0, Record.FromString(message.data or b""))


class Journal:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.stream = Stream(connection, layout.STREAM)
        self._followers = 0

    async def latest(self, tenant: str, job_id: str, step: str = "*") -> Entry:
        message = await self.stream.surely(partial(self.stream.last, _job_subject(tenant, job_id, step)))
        if message is None:
            raise JobNotFound(job_id)
        return Entry.of(message)

    async def scan(self, subject: str, after: int = 0) -> AsyncIterator[Entry]:
        async for message in self.stream.scan(subject, after):
            yield Entry.of(message)

    async def newest(self, subject: str, count: int, before: int | None) -> list[Entry]:
        """Up to `count` entries, newest first. A stream reads only forwards, so this goes back by windows."""
        end = (await self.stream.state()).last_seq + 1
        end, window = min(end, before or end), 4 * count
        entries: list[Entry] = []
        while end > 1 and len(entries) < count:
            start = max(1, end - window)
            found: list[Entry] = []
            async for entry in self.scan(subject, start - 1):
                if entry.position >= end or len(found) > 4 * count:
                    break
                found.append(entry)
            if len(found) > 4 * count:
                # A window that grew over others' jobs has reached a crowd of ours: skip the older half.
                window = (end - found[-1].position) // 2 + 1
            else:
                entries += reversed(found)
                end, window = start, 2 * window
        return entries[:count]

    async def append(self, record: Record, after: int, queue: str | None = None) -> Entry:
        """Stores the record if the job's last entry is still the one at `after`, or 0 for none.

        `queue` stands in the subject in place of the job's own.
        Safe to repeat when the outcome was unknown. Raises `Overtaken`.
        """
        job = record.event.job
        step = layout.SUBMITTED if after == 0 else layout.ENDED if has_ended(record) else layout.PROGRESS
        whole_job = _job_subject(record.tenant, job.id)
        headers = {
            "Nats-Expected-Last-Subject-Sequence": str(after),
            "Nats-Expected-Last-Subject-Sequence-Subject": whole_job,
        }
        subject = layout.subject(record.tenant, job.id, queue or Lane.of_job(record.tenant, job).queue, step)
        publish = self._connection.quick_jetstream.publish
        async with self._connection.call():
            try:
                ack = await self._connection.repeat_after_election(
                    partial(publish, subject, record.SerializeToString(), headers=headers)
                )
                return Entry(ack.seq, record)
            except APIError as error:
                if error.err_code not in _WRONG_LAST_SEQUENCE:
                    raise
        following = await self.stream.next(whole_job, after)
        if following and (entry := Entry.of(following)).record == record:
            return entry
        if following is None and (after == 0 or await self.stream.last(whole_job)):
            # A cluster refuses a write while another to the same job is being replicated.
            raise StoreUnavailable("another write to the job is under way")
        raise Overtaken

    async def erase(self, last: Entry) -> None:
        """Removes an ended job. Its end goes last, so that it never looks unfinished."""
        whole_job = _job_subject(last.record.tenant, last.record.event.job.id)
        # Both ways stop at its end, so that a new job with the same request id is never caught.
        if last.record.event.sequence > _FEW_ENTRIES:
            await self.stream.purge(whole_job, before=last.position)
        else:
            position = 0
            while (message := await self.stream.next(whole_job, position)) and (
                position := message.seq or 0
            ) < last.position:
                await self.stream.delete(position)
        await self.stream.delete(last.position)

    async def follow(self, tenant: str, job_id: str) -> AsyncGenerator[Record, None]:
        """Each of a job's records, up to its end. A slow reader falls back on the stream."""
        whole_job = _job_subject(tenant, job_id)
        news: deque[Msg] = deque(maxlen=_NEWS_KEPT)
        heard = asyncio.Event()

        async def on_news(message: Msg) -> None:
            news.append(message)
            heard.set()

        async with self._connection.call():
            subscription = await self._connection.client.subscribe(
                layout.news_subject(tenant, job_id), cb=on_news
            )
        self._followers += 1
        try:
            position, sequence, caught_up = 0, 0, False
            while True:
                entry = _take(news, sequence + 1)
                if entry is None and (news or not caught_up):
                    message = await self.stream.next(whole_job, position)
                    entry = Entry.of(message) if message else None
                    caught_up = entry is None
                if entry:
                    if entry.record.event.sequence != sequence + 1:
                        raise JobNotFound(job_id)
                    yield entry.record
                    if has_ended(entry.record):
                        return
                    position, sequence = entry.position, sequence + 1
                elif sequence == 0:
                    await self.latest(tenant, job_id, layout.SUBMITTED)
                    caught_up = False
                elif not await self._hear(heard):
                    caught_up = (await self.latest(tenant, job_id)).position == position
        finally:
            self._followers -= 1
            with suppress(nats.errors.Error):
                await subscription.unsubscribe()

    async def _hear(self, heard: asyncio.Event) -> bool:
        """Whether news came in time. As a call, it raises if the link drops and news may have been missed."""
        async with self._connection.call():
            with suppress(TimeoutError):
                async with asyncio.timeout(max(_LOOK_AGAIN_S, self._followers / _LOOKS_PER_S)):
                    await heard.wait()
        was_heard = heard.is_set()
        heard.clear()
        return was_heard


def _take(news: deque[Msg], sequence: int) -> Entry | None:
    """The entry with this sequence number, if it is next in the news. Drops those before it."""
    while news:
        record = Record.FromString(news[0].data)
        if record.event.sequence > sequence:
            break
        message = news.popleft()
        if record.event.sequence == sequence:
            return Entry(int((message.headers or {})["Nats-Sequence"]), record)
    return None


def _job_subject(tenant: str, job_id: str, step: str = "*") -> str:
    if not layout.TOKEN.fullmatch(job_id) or not layout.TOKEN.fullmatch(tenant):
        raise JobNotFound(job_id)
    return layout.subject(tenant, job_id, step=step)
