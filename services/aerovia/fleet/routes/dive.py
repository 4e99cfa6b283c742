"""Turns the relaxation into a plan: fix its surest flights, solve again, and let CP-SAT choose the last."""

import math
import time

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.routes.candidates import Candidates, Room
from aerovia.fleet.routes.figures import ROUNDING
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import Choice
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run

_LEFT_TO_CHOOSE = 50
_NEARLY_WHOLE = 0.05


def choose(choice: Choice, run: Run, seconds: float, seed: int = 0) -> tuple[Flights | None, bool]:
    """The best choice found on one thread, and whether it is the best there is."""
    result = cpsat.solve(
        choice.model, run, seconds=seconds, workers=1, linearization_level=2, random_seed=seed
    )
    return None if result.values is None else choice.chosen(result.values), result.optimal


def balanced(wanted: Flights, run: Run, seconds: float) -> Flights:
    """A plan from some of `wanted`, with empty flights to close its circuits. Flying nothing always is one."""
    candidates = wanted.candidates
    ferries = _ferries(candidates, wanted.room_left())
    offered = wanted + ferries
    choice = Choice(offered.flown(0), candidates.room, most=offered.times, hint=False)
    return settled(choose(choice, run, seconds)[0] or Flights.empty(candidates))


def dive(relaxation: Relaxation, run: Run, rng: np.random.Generator, seconds: float) -> Flights:
    """Takes longer strides as it needs to, to end in about `seconds`."""
    fixed = Flights.empty(relaxation.candidates)
    deadline, stride_s = time.monotonic() + seconds, 0.0
    while (left := relaxation.columns.times.sum()) > _LEFT_TO_CHOOSE and not run.should_stop():
        began = time.monotonic()
        share = max(1 / 20, math.log(left / _LEFT_TO_CHOOSE) * stride_s / max(deadline - began, 1e-3))
        surest = _surest(relaxation, min(share, 0.5), rng)
        if not surest.times.any():
            break
        fixed += surest[surest.times > 0]
        relaxation = relaxation.after(surest)
        for _ in range(2):
            relaxation = relaxation.refined()
        stride_s = time.monotonic() - began
    pool = relaxation.likeliest(200, 0.01).flown(0) + _ferries(
        relaxation.candidates, relaxation.room
    ).flown(0)
    rest, _ = choose(Choice(pool, relaxation.room, hint=False), run, seconds=1.5)
    if rest is not None:
        return settled(fixed + rest)
    return balanced(fixed + rounded_up(relaxation), run, seconds=max(1.5, seconds / 4))


def rounded_up(relaxation: Relaxation) -> Flights:
    """More flights than fit, for `balanced` to choose from."""
    columns = relaxation.columns[relaxation.columns.times > 0.2]
    return columns.flown(np.ceil(columns.times - _NEARLY_WHOLE))


def _surest(relaxation: Relaxation, share: float, rng: np.random.Generator) -> Flights:
    """The columns, flown as often as is to be fixed: all whole flights, and `share` of the rest."""
    columns, candidates = relaxation.columns, relaxation.candidates
    _, route = np.unique(columns.which, return_inverse=True)
    sureness = (columns.times + np.bincount(route, columns.times)[route]) / 2
    sureness *= rng.uniform(0.95, 1.05, len(columns))
    whole = np.floor(columns.times + _NEARLY_WHOLE)
    doubtful = max(1, int(share * (columns.times.sum() - whole.sum())))
    order = np.lexsort((-sureness, whole == 0))
    order = order[columns.times[order] > 2 * _NEARLY_WHOLE]

    room, times, rounded = relaxation.room, np.zeros(len(columns)), set()
    carried, usage = columns.carried().T.tocsr(), candidates.usage[columns.which]
    for column in order:
        if not whole[column] and route[column] in rounded:
            continue
        flights = int(max(1, whole[column]))
        after = Room(room.demand.copy(), room.resources.copy())
        for left, rows in ((after.demand, carried), (after.resources, usage)):
            entries = slice(rows.indptr[column], rows.indptr[column + 1])
            left[rows.indices[entries]] -= flights * rows.data[entries]
        if not _can_be_closed(candidates, after):
            continue
        room, times[column] = after, flights
        rounded.add(route[column])
        doubtful -= not whole[column]
        if not doubtful:
            break
    return columns.flown(times)


def _can_be_closed(candidates: Candidates, room: Room) -> bool:
    """Whether slots and aircraft are left for every aircraft that has landed to leave again."""
    waiting = room.resources[candidates.balance_rows].reshape(len(candidates.seats), -1).clip(0)
    one_route_each = [not row.block_hours for row in candidates.network.problem.aircraft]
    return bool(
        room.demand.min() >= 0
        and (waiting.sum(axis=0) <= room.resources[candidates.slot_rows]).all()
        and (waiting.sum(axis=1) * one_route_each <= room.resources[candidates.fleet_rows] + ROUNDING).all()
    )


def _ferries(candidates: Candidates, room: Room) -> Flights:
    """Empty direct flights from where aircraft are left over to where they are missing."""
    if candidates.fixed_loads is not None:
        return Flights.empty(candidates)
    waiting = room.resources[candidates.balance_rows].reshape(len(candidates.seats), -1)
    direct = np.flatnonzero(candidates.legs == 1)
    aircraft, stops = candidates.aircraft[direct], candidates.stops[direct]
    times = np.minimum(waiting[aircraft, stops[:, 0]], -waiting[aircraft, stops[:, 1]])
    cheapest = np.flatnonzero(times > 0)
    cheapest = cheapest[np.argsort(candidates.hours[direct[cheapest]])[: 8 * np.count_nonzero(waiting)]]
    return Flights.empty(candidates, direct[cheapest]).flown(times[cheapest])
