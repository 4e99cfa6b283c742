import asyncio
from contextlib import suppress

import pytest

from aerovia.runtime.tasks import race, until


def test_work_that_swallows_a_cancellation_is_still_stopped():
    async def stubborn(stop):
        stop.set()
        with suppress(asyncio.CancelledError):
            await asyncio.Event().wait()
        await asyncio.Event().wait()

    stop = asyncio.Event()
    assert asyncio.run(until(stop, stubborn(stop))) is None


def test_a_race_raises_the_first_error_and_ends_the_rest():
    ended = []

    async def endless():
        try:
            await asyncio.Event().wait()
        finally:
            ended.append(True)

    async def failing():
        raise KeyError("first")

    with pytest.raises(KeyError, match="first"):
        asyncio.run(race(endless(), failing(), endless()))
    assert ended == [True, True]
