"""Loads the annealing and its compiled inner loop. That takes longer than solving a small timetable."""

from collections.abc import Callable

from aerovia.fleet.timetable.instance import Plan
from aerovia.solving.search.loader import KernelLoader


def _annealing() -> Callable[..., Plan | None]:
    from aerovia.fleet.timetable.search import annealing

    annealing.warm_up()
    return annealing.annealed_plan


ANNEALING = KernelLoader(_annealing)


def warm_up() -> None:
    ANNEALING.result()
