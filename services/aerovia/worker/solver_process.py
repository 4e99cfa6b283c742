"""The worker's handle on its warm solver child."""

import asyncio
import os
import pickle
import signal
import socket
from collections import deque
from contextlib import suppress

import psutil

from aerovia.runtime.lifetime import python_module
from aerovia.worker.messages import LENGTH, Done, Failed, Found, Ready, Stop, Task, frame

# If the store cannot keep up with the solver, the oldest unrelayed plans give way to their betters.
_MAX_BACKLOG = 16


class SolverProcess:
    def __init__(
        self, process: asyncio.subprocess.Process, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._process = process
        self._writer = writer
        self._inbox: deque[Ready | Found | Done | Failed] = deque(maxlen=_MAX_BACKLOG)
        self._arrived = asyncio.Event()
        self._listening = asyncio.create_task(self._listen(reader))
        self._epitaph: Done | Failed | None = None
        self.is_solving = False

    @classmethod
    async def start(cls, worker: str) -> "SolverProcess":
        """Starts a new interpreter, since forking a process that has threads is unsafe."""
        ours, theirs = socket.socketpair()
        # The child needs none of our secrets, and linear algebra must not add threads of its own.
        environment = {key: value for key, value in os.environ.items() if not key.startswith("AEROVIA_")}
        environment |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        with theirs:
            process = await asyncio.create_subprocess_exec(
                *python_module("aerovia.worker.child", worker, str(theirs.fileno())),
                pass_fds=[theirs.fileno()],
                stdin=asyncio.subprocess.DEVNULL,
                stdout=asyncio.subprocess.DEVNULL,
                env=environment,
            )
        return cls(process, *await asyncio.open_connection(sock=ours, limit=2**22))

    @property
    def is_alive(self) -> bool:
        return self._epitaph is None and not self._listening.done()

    @property
    def memory_bytes(self) -> int:
        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    def solve(self, task: Task) -> None:
        self.is_solving = True
        self._send(task)

    def ask_to_stop(self) -> None:
        self._send(Stop())

    def kill(self, epitaph: Done | Failed) -> None:
        """Ends the child. After whatever it had already said, `receive` gives the epitaph."""
        self._epitaph = self._epitaph or epitaph
        with suppress(ProcessLookupError):
            self._process.kill()

    async def close(self) -> None:
        self.kill(Done())
        await self._listening

    async def receive(self) -> Ready | Found | Done | Failed:
        while not self._inbox:
            if self._listening.done():
                return self._last_word()
            self._arrived.clear()
            await self._arrived.wait()
        return self._inbox.popleft()

    def _send(self, message: Task | Stop) -> None:
        if not self._writer.is_closing():
            self._writer.write(frame(message))

    async def _listen(self, reader: asyncio.StreamReader) -> None:
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                (length,) = LENGTH.unpack(await reader.readexactly(LENGTH.size))
                self._accept(pickle.loads(await reader.readexactly(length)))
        self._writer.close()
        await self._process.wait()
        self.is_solving = False
        self._arrived.set()

    def _accept(self, message: Ready | Found | Done | Failed) -> None:
        waiting = self._inbox[-1] if self._inbox else None
        if not isinstance(message, Found):
            self.is_solving = False
        elif isinstance(waiting, Found) and (waiting.plan is None or message.plan is None):
            # A bound rides with its neighbour rather than costing a write of its own.
            self._inbox.pop()
            message = Found(message.plan or waiting.plan, message.objective, message.bound)
        self._inbox.append(message)
        self._arrived.set()

    def _last_word(self) -> Done | Failed:
        code = self._process.returncode or 0
        how = (
            f"was killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else f"exited with {code}"
        )
        return self._epitaph or Failed(f"the solver {how}")
