"""Loads compiled kernels on a thread of their own, once in a process.

Loading from Numba's cache takes under a second. Compiling takes some ten, and cannot be interrupted. So a
search goes on with other methods meanwhile, or stops waiting, and the next search finds the work done.
"""

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

Loaded = TypeVar("Loaded")

_POLL_S = 0.02
# Numba compiles one thing at a time anyway, and must not be imported by two threads at once.
_ONE_AT_A_TIME = threading.Lock()
_exiting = threading.Event()


class KernelLoader(Generic[Loaded]):
    """`load` imports some kernels and calls each once, which compiles it."""

    def __init__(self, load: Callable[[], Loaded]) -> None:
        self._load = load
        self._loaded: Future[Loaded] = Future()
        self._started = threading.Lock()
        self._compile_from = 0.0

    @property
    def is_ready(self) -> bool:
        return self._loaded.done()

    def start(self, compile_after_s: float = 0) -> None:
        """Starts loading, unless that has been done, and returns at once.

        Compiling slows the other threads, so it can be put off. Loading from the cache never is.
        """
        if self._started.acquire(blocking=False):
            self._compile_from = time.monotonic() + compile_after_s
            thread = threading.Thread(target=self._run, name="kernel loader", daemon=True)
            thread.start()
            # The compiler must not be running while its library is unloaded. These run last to first.
            atexit.register(thread.join)
            atexit.register(_exiting.set)

    def result(self) -> Loaded:
        """Waits for as long as it takes."""
        self.start()
        return self._loaded.result()

    def wait(self, should_stop: Callable[[], bool], compile_after_s: float = 0) -> Loaded | None:
        """None if the search has to stop first."""
        while not should_stop():
            self.start(compile_after_s)
            if wait([self._loaded], _POLL_S).done:
                return self._loaded.result()
        return None

    def _run(self) -> None:
        try:
            with _ONE_AT_A_TIME:
                from aerovia.solving.backends.numba import before_compiling

                with before_compiling(self._await_turn):
                    self._loaded.set_result(self._load())
        except BaseException as error:
            self._loaded.set_exception(error)

    def _await_turn(self) -> None:
        if _exiting.wait(max(self._compile_from - time.monotonic(), 0)):
            raise RuntimeError("the process is ending")
