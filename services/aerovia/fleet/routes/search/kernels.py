"""The search's Numba kernels. Until one is ready, the search goes on with the methods that need none."""

from importlib import import_module
from typing import Any

from aerovia.solving.search.loader import KernelLoader


def _warmed_up(name: str) -> Any:
    module = import_module(f"{__package__}.{name}")
    module.warm_up()
    return module


ANNEALING = KernelLoader(lambda: _warmed_up("annealing.moves"))
LONG_LOADS = KernelLoader(lambda: _warmed_up("relaxation.long_loads"))


def warm_up() -> None:
    for kernels in (ANNEALING, LONG_LOADS):
        kernels.result()
