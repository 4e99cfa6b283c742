"""Refuses new jobs while there is still room for the accepted ones to finish."""

import asyncio
import math
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import ExitStack, asynccontextmanager
from functools import partial

from aerovia.gateway.errors import QueueFull
from aerovia.gateway.settings import GatewayLimits
from aerovia.jobs import upkeep
from aerovia.jobs.errors import StoreFull
from aerovia.jobs.store import JobStore

_TRUSTED_S = 1.0


class _Tally:
    """A figure of the store's, measured now and then, plus what this gateway has admitted since."""

    def __init__(self) -> None:
        self._measured = 0
        self._measured_at = -math.inf
        self._landed_since = 0
        self._in_flight = 0
        self._lock = asyncio.Lock()

    async def reserve(self, amount: int, limit: int, measure: Callable[[], Awaitable[int]]) -> bool:
        async with self._lock:
            if time.monotonic() > self._measured_at + _TRUSTED_S or self._estimate + amount > limit:
                landed = self._landed_since
                self._measured, self._measured_at = await measure(), time.monotonic()
                self._landed_since -= landed
            if self._estimate + amount > limit:
                return False
            self._in_flight += amount
            return True

    def settle(self, amount: int) -> None:
        self._in_flight -= amount
        self._landed_since += amount

    @property
    def _estimate(self) -> int:
        return self._measured + self._landed_since + self._in_flight


class Admission:
    def __init__(self, store: JobStore, limits: GatewayLimits) -> None:
        self._store = store
        self._limits = limits
        self._bytes = _Tally()
        self._jobs: defaultdict[str, _Tally] = defaultdict(_Tally)

    @asynccontextmanager
    async def room_for(self, tenant: str, size: int) -> AsyncIterator[None]:
        limits, jobs = self._limits, self._jobs[tenant]
        with ExitStack() as reserved:
            if not await jobs.reserve(
                1, limits.queued_jobs, partial(upkeep.unfinished_jobs, self._store, tenant)
            ):
                raise QueueFull(
                    f"you have reached the limit of {limits.queued_jobs:,} queued and running jobs; "
                    "wait for some to end, or cancel some"
                )
            reserved.callback(jobs.settle, 1)
            if not await self._bytes.reserve(
                size, limits.store_bytes, partial(upkeep.stored_bytes, self._store)
            ):
                raise StoreFull("the job store is full; delete ended jobs, or wait for them to expire")
            reserved.callback(self._bytes.settle, size)
            yield
