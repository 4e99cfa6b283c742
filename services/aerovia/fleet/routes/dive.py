"""Turns the relaxation into a plan: pull it toward whole flights, fix the surest, and choose the last."""

import math
import time

import numpy as np

from aerovia.fleet.routes.candidates import Candidates, Room
from aerovia.fleet.routes.choosing import balanced, choose, ferries, rounded_up
from aerovia.fleet.routes.figures import ROUNDING
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import Choice
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run

_PULL_ROUNDS = 70
# The pull's first and last strength, as shares of what a flight takes in.
_FIRST_PULL, _LAST_PULL = 0.005, 0.05
# Toward no flight at all the pull is weaker, or no new route would ever get in.
_PULL_TO_NONE = 0.3
_NEARLY_WHOLE = 0.05
_LEAST_STRIDE, _LONGEST_STRIDE = 0.06, 0.5
_LEFT_TO_CHOOSE = 45
_SPARE_CHOICES = 150
_CHOOSING_S = 1.5


def dive(relaxation: Relaxation, run: Run, rng: np.random.Generator, seconds: float) -> Flights:
    """Takes longer strides as it needs to, to end in about `seconds`."""
    deadline = time.monotonic() + seconds
    fixed = _fitting(_whole_flights(_annealed(relaxation, run, rng, seconds / 2).columns), relaxation.room)
    relaxation = relaxation.after(fixed).refined().refined()
    while not run.should_stop():
        began = time.monotonic()
        relaxation = relaxation.refined().refined().refined()
        left, ended = relaxation.columns.times.sum(), time.monotonic()
        if left <= _LEFT_TO_CHOOSE:
            break
        stride = math.log(left / _LEFT_TO_CHOOSE) * (ended - began) / max(deadline - ended, ROUNDING)
        surest = _surest(relaxation, min(max(stride, _LEAST_STRIDE), _LONGEST_STRIDE))
        if not len(surest):
            break
        fixed, relaxation = fixed + surest, relaxation.after(surest)
    return _completed(fixed, relaxation, run)


def _annealed(relaxation: Relaxation, run: Run, rng: np.random.Generator, seconds: float) -> Relaxation:
    """Pulls each candidate ever harder to the nearest whole number. Unlike a fixing, a pull can be undone."""
    began, takings = time.monotonic(), relaxation.takings
    for rounds in range(_PULL_ROUNDS):
        progress = max(rounds / _PULL_ROUNDS, (time.monotonic() - began) / max(seconds, ROUNDING))
        if progress >= 1 or run.should_stop():
            break
        flown = relaxation.columns.by_candidate()
        target = flown.round()
        sureness = (1 - 1.6 * np.abs(flown - target)) * np.where(target > 0, 1, _PULL_TO_NONE)
        strength = takings * _FIRST_PULL * (_LAST_PULL / _FIRST_PULL) ** progress
        relaxation = relaxation.pulled(target, strength * sureness * rng.uniform(0.8, 1.2, len(flown)))
        relaxation = relaxation.refined(cut=rounds % 2 == 0)
    return relaxation


def _whole_flights(columns: Flights) -> Flights:
    """The whole flights of each candidate, with the mean of its columns' loads."""
    which, flown, passengers = columns.sums()
    times = np.floor(flown + _NEARLY_WHOLE).astype(int)
    passengers = np.round(passengers * (times / flown)[:, None]).astype(int)
    candidates = columns.candidates
    flights = Flights.seated(candidates, which, times, candidates.within_demand(which, passengers))
    return flights[np.argsort(-flights.values)]


def _surest(relaxation: Relaxation, stride: float) -> Flights:
    """Every whole flight, and a share `stride` of the others, rounded up."""
    columns = relaxation.columns[relaxation.columns.times > 2 * _NEARLY_WHOLE]
    whole = np.floor(columns.times + _NEARLY_WHOLE)
    fixed = _fitting(columns.flown(whole)[whole > 0], relaxation.room)
    doubtful = columns[whole == 0]
    order = np.argsort(-doubtful.times - doubtful.by_candidate()[doubtful.which])
    order = order[np.sort(np.unique(doubtful.which[order], return_index=True)[1])]
    count = max(1, int(stride * doubtful.times.sum()))
    return fixed + _fitting(doubtful[order].flown(1), fixed.room_left(relaxation.room), count)


def _fitting(flights: Flights, room: Room, most: int | None = None) -> Flights:
    """Takes the rows in order, skipping those that would leave the plan impossible to finish."""
    candidates, taken = flights.candidates, []
    carried, usage = flights.carried.T.tocsr(), candidates.usage[flights.which]
    for row, times in enumerate(flights.times.astype(int)):
        after = Room(room.demand.copy(), room.resources.copy())
        for left, uses in ((after.demand, carried), (after.resources, usage)):
            entries = slice(uses.indptr[row], uses.indptr[row + 1])
            left[uses.indices[entries]] -= times * uses.data[entries]
        if _can_be_closed(candidates, after):
            room = after
            taken.append(row)
        if len(taken) == most:
            break
    return flights[np.array(taken, int)]


def _can_be_closed(candidates: Candidates, room: Room) -> bool:
    """Whether slots and aircraft are left for every aircraft that has landed to leave again."""
    waiting = candidates.waiting(room).clip(0)
    one_route_each = [not row.block_hours for row in candidates.network.problem.aircraft]
    return bool(
        room.demand.min() >= 0
        and (waiting.sum(axis=0) <= room.resources[candidates.slot_rows]).all()
        and (waiting.sum(axis=1) * one_route_each <= room.resources[candidates.fleet_rows] + ROUNDING).all()
    )


def _completed(fixed: Flights, rest: Relaxation, run: Run) -> Flights:
    """Closing every circuit takes a wide choice. If none is found, fixed flights may be dropped too."""
    if run.should_stop():
        return Flights.empty(fixed.candidates)
    pool = rest.likeliest(_SPARE_CHOICES, _NEARLY_WHOLE / 5) + ferries(rest.candidates, rest.room)
    pool += rest.pricing(floor=-rest.takings / 4).best(_SPARE_CHOICES, varied=True)
    chosen, optimal = choose(Choice(pool.flown(0), rest.room), run, _CHOOSING_S)
    plan = Flights.empty(fixed.candidates) if chosen is None else settled(fixed + chosen)
    if optimal:
        return plan
    likely = rounded_up(rest) if chosen is None else rounded_up(rest) + chosen
    return max(plan, balanced(fixed + likely, run, _CHOOSING_S), key=lambda option: option.value)
