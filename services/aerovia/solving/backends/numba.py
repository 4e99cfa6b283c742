"""Compiles inner loops with Numba, and keeps the machine code on disk where there is a place for it.

A kernel's machine code holds the kernels that it calls and the constants that it reads, but Numba notices a
change only to the kernel's own file. So each cached kernel is named after a digest of all that went into it.
"""

import hashlib
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])
Namespace = dict[str, Any]


class Compiler:
    """A decorator like `numba.njit` with these options. It compiles a kernel at its first call."""

    def __init__(self, **options: Any) -> None:
        self._options = options

    def using(self, **options: Any) -> "Compiler":
        return Compiler(**self._options | options)

    def __call__(self, function: Function) -> Function:
        if self._options.get("cache"):
            function.__qualname__ += f"_{_digest(function.__globals__, self._options)}"
        try:
            return cast(Function, numba.njit(**self._options)(function))
        except RuntimeError:
            # Numba found no folder that it may write to, as in a read-only container.
            return cast(Function, numba.njit(**self._options | {"cache": False})(function))


# Python calls it, it may make arrays, and it lets other threads run beside it.
kernel = Compiler(nogil=True, cache=True)
# Python calls it, and it makes no arrays. That spares it reference counts, which can cost more than its work.
entry = kernel.using(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)
# Only other kernels call it, and it is cached as a part of them.
inner = entry.using(no_cpython_wrapper=True, cache=False)
inlined = inner.using(forceinline=True)


def before_compiling(action: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within it, Numba calls `action` whenever it is about to compile what no cache has."""

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            action()

        def on_end(self, _: event.Event) -> None:
            return

    return event.install_listener("numba:compile", Listener())


def _digest(namespace: Namespace, options: dict[str, Any]) -> str:
    parts = [_spelled(options), *_ingredients(namespace, set())]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:12]


def _ingredients(namespace: Namespace, seen: set[str]) -> Iterator[str]:
    """A module's source and constants, and those of each module whose kernels or named tuples it imports."""
    if namespace["__name__"] in seen:
        return
    seen.add(namespace["__name__"])
    yield Path(namespace["__file__"]).read_text("utf-8")
    for name, value in namespace.items():
        if name.startswith("__"):
            continue
        if is_jitted(value):
            yield _spelled(value.targetoptions)
            yield from _ingredients(value.py_func.__globals__, seen)
        elif isinstance(value, ModuleType):
            # Not a package, whose names depend on what else the process has imported.
            if _top(value.__name__) == _top(namespace["__name__"]) and not hasattr(value, "__path__"):
                yield from _ingredients(vars(value), seen)
        elif isinstance(value, type) and hasattr(value, "_fields"):
            yield from _ingredients(vars(sys.modules[value.__module__]), seen)
        elif _is_constant(value):
            yield f"{name} = {value.tolist() if isinstance(value, np.ndarray) else value!r}"


def _top(module: str) -> str:
    return module.partition(".")[0]


def _is_constant(value: object) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return isinstance(value, int | float | str | np.generic | np.dtype | np.ndarray)


def _spelled(options: dict[str, Any]) -> str:
    """The same in every process, which the order of a set is not."""
    return json.dumps(options, sort_keys=True, default=sorted)
