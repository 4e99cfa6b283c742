"""Small asyncio patterns that the services share."""

import asyncio
import signal
from collections.abc import AsyncIterator, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")


def stop_signal() -> asyncio.Event:
    """An event that SIGTERM or SIGINT sets."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


@asynccontextmanager
async def background(work: Coroutine[Any, Any, T]) -> AsyncIterator[asyncio.Task[T]]:
    """Runs `work` beside a block, and no longer."""
    task = asyncio.create_task(work)
    try:
        yield task
    finally:
        if task.cancel():
            await asyncio.sleep(0)
        # A library can swallow a cancellation that races with its own timeout.
        while not task.done():
            await asyncio.wait([task], timeout=0.1)
            task.cancel()
        with suppress(asyncio.CancelledError):
            task.result()


async def until(stop: asyncio.Event, work: Coroutine[Any, Any, T], grace_s: float = 0) -> T | None:
    """The result of `work`, or None if it had not finished `grace_s` after `stop` was set."""
    async with background(work) as task, background(stop.wait()) as stopped:
        await asyncio.wait([task, stopped], return_when=asyncio.FIRST_COMPLETED)
        if grace_s and not task.done():
            await asyncio.wait([task], timeout=grace_s)
        return task.result() if task.done() else None


async def race(*works: Coroutine[Any, Any, None]) -> None:
    """Runs them together until one returns or raises."""
    async with AsyncExitStack() as running:
        tasks = [await running.enter_async_context(background(work)) for work in works]
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
