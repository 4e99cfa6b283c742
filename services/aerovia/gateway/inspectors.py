"""Warm child processes that read problems, so that no problem can stall or crash the gateway itself."""

import asyncio
import logging
from collections import defaultdict
from contextlib import nullcontext

from aerovia.gateway import intake
from aerovia.gateway.errors import BadRequest
from aerovia.gateway.intake import Intake, Request
from aerovia.gateway.settings import GatewayLimits
from aerovia.runtime.child import Child, ChildGone

log = logging.getLogger(__name__)

# Neither one tenant nor the large requests can occupy them all.
_MAX_CHILDREN, _MAX_FOR_A_TENANT, _MAX_FOR_LARGE = 4, 3, 2
_LARGE_BYTES = 256 * 1024
_MAX_IDLE = 2
_MAX_IDLE_BYTES = 300 * 2**20
# A request that has waited this long is behind a slow one, not just a busy queue.
_WAIT_BEFORE_ANOTHER_S = 0.1
# A child can be killed through no fault of its request.
_TRIES = 3
_BASE_TIME_S, _TIME_PER_MB_S = 30.0, 1.0


class Inspectors:
    def __init__(self, limits: GatewayLimits) -> None:
        self._limits = limits
        self._children: set[Child] = set()
        # Last in, first out: the child that has just worked has its libraries loaded.
        self._idle: asyncio.LifoQueue[Child] = asyncio.LifoQueue()
        self._wanted = asyncio.Event()
        self._large = asyncio.Semaphore(_MAX_FOR_LARGE)
        self._turns: defaultdict[str, asyncio.Semaphore] = defaultdict(
            lambda: asyncio.Semaphore(_MAX_FOR_A_TENANT)
        )

    async def keep_staffed(self) -> None:
        """Starts a child whenever there is none, or all are held up. Ends them when it is cancelled."""
        try:
            while True:
                if len(self._children) < _MAX_CHILDREN and self._idle.empty():
                    await self._start_child()
                self._wanted.clear()
                await self._wanted.wait()
        finally:
            for child in list(self._children):
                await child.close()

    async def inspect(self, tenant: str, request_type: type[Request], data: bytes) -> Intake[Request]:
        async with self._large if len(data) > _LARGE_BYTES else nullcontext(), self._turns[tenant]:
            for _ in range(_TRIES):
                try:
                    answer = await self._ask(await self._borrow(), request_type, data)
                except ChildGone as how:
                    log.warning(f"the child that reads problems {how}")
                except TimeoutError:
                    break
                else:
                    if isinstance(answer, str):
                        raise RuntimeError(answer)
                    return answer
        raise BadRequest.of("problem", intake.TOO_LARGE)

    async def _ask(self, child: Child, request_type: type[Request], data: bytes) -> Intake[Request] | str:
        is_reusable = False
        try:
            child.send((request_type, data, self._limits))
            async with asyncio.timeout(_BASE_TIME_S + _TIME_PER_MB_S * len(data) / 2**20):
                answer = await child.receive()
            is_reusable = len(data) <= _LARGE_BYTES or child.memory_bytes < _MAX_IDLE_BYTES
            return answer
        finally:
            if is_reusable and self._idle.qsize() < _MAX_IDLE:
                self._idle.put_nowait(child)
            else:
                await self._dismiss(child)

    async def _borrow(self) -> Child:
        while True:
            try:
                async with asyncio.timeout(_WAIT_BEFORE_ANOTHER_S):
                    child = await self._idle.get()
            except TimeoutError:
                self._wanted.set()
                continue
            if child.is_alive:
                return child
            await self._dismiss(child)

    async def _start_child(self) -> None:
        try:
            child = await Child.start("aerovia.gateway.inspector")
        except OSError as error:
            log.error("cannot start a child to read problems", extra={"cause": str(error)})
            return
        self._children.add(child)
        try:
            await child.receive()
        except ChildGone as how:
            log.error(f"the child that reads problems {how} as it started")
            await self._dismiss(child)
        else:
            self._idle.put_nowait(child)

    async def _dismiss(self, child: Child) -> None:
        self._children.discard(child)
        if not self._children:
            self._wanted.set()
        await child.close()
