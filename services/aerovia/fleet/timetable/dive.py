"""Turns a relaxation into a plan by settling its split flights a few at a time."""

import math
from collections.abc import Callable

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.timetable.figures import AircraftPrice, Day, Mask, Plan
from aerovia.fleet.timetable.model import LEAN_SEARCH, Model
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.relaxation import Relaxation, Relaxed
from aerovia.solving.run import Run

_WHOLE = 1 - 1e-4
# The share of the split flights that one step settles.
_STEP = 0.2
# CP-SAT settles the last flights, since it can go back on a choice.
_LAST_FLIGHTS = 200
_LAST_S = 1.5


def dive(
    day: Day, choices: Mask, price: AircraftPrice, run: Run, give_up: Callable[[], bool] = lambda: False
) -> Plan | None:
    """A plan among these choices, which may miss aircraft. None if the dive finds none that balances.

    Each step settles the flights that are already whole, and the surest of the others. A step after which the
    types cannot balance is tried again with a single flight, then with that flight the other way, and last
    with every type allowed on the flights that are left.
    """
    relaxed, finish = _relax(day, choices, price, run), None
    while relaxed and not give_up():
        shares = relaxed.shares
        plan, sureness = relaxed.network.plan(relaxed.values), shares.max(axis=1)
        is_open = choices.sum(axis=1) > 1
        split = np.flatnonzero(is_open & (sureness < _WHOLE))
        if not len(split):
            return _better(day, price, plan, finish)
        if finish is None and is_open.sum() <= _LAST_FLIGHTS:
            network = relaxed.network
            found = cpsat.solve(Model(network).cp, run, seconds=_LAST_S, workers=1, **LEAN_SEARCH)
            finish = None if found.values is None else network.plan(found.values)
            if found.optimal:
                return finish

        surest = split[np.argsort(-sureness[split], kind="stable")][: math.ceil(_STEP * len(split))]
        surest = surest[: max(1, np.count_nonzero(sureness[surest] > 0.51))]
        favourite, whole = day.choices_of(shares.argmax(axis=1)), sureness >= _WHOLE
        first = (day.flights == surest[0])[:, None]
        wide = choices | (day.allowed & is_open[:, None])
        steps = (
            choices & ~((whole | np.isin(day.flights, surest))[:, None] & ~favourite),
            choices & ~(first & ~favourite),
            choices & ~(first & favourite),
            wide & ~(first & ~favourite),
        )
        for choices in steps:
            if relaxed := _relax(day, choices, price, run):
                break
    return finish


def _relax(day: Day, choices: Mask, price: AircraftPrice, run: Run) -> Relaxed | None:
    return Relaxation(build_network(day, choices, price), run).corner()


def _better(day: Day, price: AircraftPrice, plan: Plan, other: Plan | None) -> Plan:
    plans = [plan] if other is None else [plan, other]
    return max(plans, key=lambda it: day.profit_of(it) + price.of(day.spare(it)))
