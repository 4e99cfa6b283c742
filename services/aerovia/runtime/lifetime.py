"""Ties a process's life to its parent's.

Run as a script with the parent's id and a command, it becomes that command, so tied.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1


def die_with_parent(parent: int) -> None:
    """On Linux, has the kernel kill this process when its parent dies, even by SIGKILL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def tied(*command: str) -> list[str]:
    """The command line that runs `command` for no longer than the calling thread lives."""
    return [sys.executable, "-I", "-S", __file__, str(os.getpid()), *command]


def python_module(module: str, *arguments: str) -> list[str]:
    # -P: a file in the user's folder must not shadow a library.
    return tied(sys.executable, "-P", "-m", module, *arguments)


if __name__ == "__main__":
    die_with_parent(int(sys.argv[1]))
    os.execv(sys.argv[2], sys.argv[2:])
