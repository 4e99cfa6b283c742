"""A child process's line to the service that started it: pickles, each after its length."""

import os
import pickle
import signal
import socket
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

LENGTH = struct.Struct("!Q")


class Parent:
    def __init__(self) -> None:
        self._line = socket.socket(fileno=int(sys.argv[-1]))
        self._line.set_inheritable(False)
        self._reader = self._line.makefile("rb")
        # A service manager may signal the whole group; it is for the parent to decide when we stop.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        # If memory runs out, the kernel should take us and leave the parent to say what happened.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")

    def send(self, message: object) -> None:
        body = pickle.dumps(message)
        self._line.sendall(LENGTH.pack(len(body)) + body)

    def receive(self) -> Any:
        """Ends the process, with all its threads, once the parent is gone."""
        with suppress(ConnectionError):
            if header := self._reader.read(LENGTH.size):
                return pickle.loads(self._reader.read(*LENGTH.unpack(header)))
        os._exit(1)
