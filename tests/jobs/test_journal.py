import asyncio
import random

import pytest

from aerovia.jobs import layout, records
from aerovia.jobs.errors import JobNotFound, Overtaken
from aerovia.jobs.queue import Queue
from tests.jobs.builders import submit, take, with_store


def test_the_write_that_records_a_job_is_the_one_that_queues_it(settings):
    async def use(store):
        job = await submit(store)
        assert (await store.journal.stream.state()).messages == 1
        assert (await take(await Queue.open(store, "geo", 10))).job == job

    with_store(settings, use)


def test_of_writers_that_race_one_wins_and_may_repeat_its_write(settings):
    async def use(store):
        first = await store.journal.latest("t", (await submit(store)).id)
        claims = [records.claimed(first.record, str(number), 1) for number in range(8)]
        claims.append(records.cancelled(first.record))
        for _ in range(2):
            writes = [store.journal.append(claim, first.position) for claim in claims]
            results = await asyncio.gather(*writes, return_exceptions=True)
            assert sum(isinstance(result, Overtaken) for result in results) == len(claims) - 1
            assert (await store.journal.stream.state()).messages == 2

    with_store(settings, use)


@pytest.mark.parametrize("entries", [1, 60])
def test_a_removed_job_leaves_nothing_and_cannot_be_written_to(settings, entries):
    async def use(store):
        kept = await submit(store)
        entry = await store.journal.latest("t", (await submit(store, job_id="a")).id)
        for bound in range(entries):
            entry = await store.journal.append(
                records.progressed(entry.record, None, None, bound), entry.position
            )
        await store.cancel("t", "a")
        last = await store.journal.latest("t", "a")
        await asyncio.gather(store.remove(last), store.remove(last))
        with pytest.raises(Overtaken):
            await store.journal.append(records.finished(entry.record, False), entry.position)
        # A second gateway that is late with the same removal must spare the job's namesake.
        await submit(store, job_id="a")
        await store.remove(last)
        assert [each.record.event.job.id async for each in store.journal.scan(layout.subject())] == [
            kept.id,
            "a",
        ]

    with_store(settings, use)


def test_a_follower_that_hears_no_news_still_reaches_the_end(settings, monkeypatch):
    monkeypatch.setattr(layout, "news_subject", lambda *_: "silence")

    async def use(store):
        job = await submit(store)
        following = store.journal.follow("t", job.id)
        await anext(following)
        waiting = asyncio.ensure_future(anext(following))
        await asyncio.sleep(0.1)
        await store.cancel("t", job.id)
        assert records.has_ended(await waiting)
        await following.aclose()
        with pytest.raises(JobNotFound):
            await anext(store.journal.follow("other", job.id))

    with_store(settings, use)


def test_pages_are_right_however_tenants_jobs_are_mixed(settings):
    async def use(store):
        chance, ours = random.Random(1), []
        for tenant, count in [("t", 60), ("u", 150), ("t", 1), ("u", 20), ("tu", 30)]:
            for _ in range(count):
                owner = chance.choice(tenant)
                job = await submit(store, owner)
                ours += [job.id] * (owner == "t")
        for size in (1, 2, 7, 500):
            listed, before = [], None
            while before or not listed:
                jobs, before = await store.page("t", size, before)
                assert len(jobs) == size or before is None
                listed += [job.id for job in jobs]
            assert listed == ours[::-1]
        assert await store.page("nobody", 5, None) == ([], None)

    with_store(settings, use)
