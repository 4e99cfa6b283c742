"""Turns the relaxation into a plan: pull it toward whole flights, fix the surest, and choose the last."""

import math
import time
from collections.abc import Iterator

import numpy as np

from aerovia.fleet.routes.figures import ROUNDING
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import Choice
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.rounding import NEARLY_WHOLE, ferries, fitting, rounded, whole_flights
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run

_PULL_ROUNDS, _ROUNDS_BETWEEN_PLANS = 70, 14
# The pull's first and last strength, as shares of what a flight takes in.
_FIRST_PULL, _LAST_PULL = 0.005, 0.05
# Toward no flight at all the pull is weaker, or no new route would ever get in.
_PULL_TO_NONE = 0.3
_LEAST_STRIDE, _LONGEST_STRIDE = 0.06, 0.5
_ROUNDS_PER_STRIDE = 3
_LEFT_TO_CHOOSE = 45
_SPARE_CHOICES = 150
_CHOOSING_S = 1.5


def dive(relaxation: Relaxation, run: Run, rng: np.random.Generator, seconds: float) -> Iterator[Flights]:
    """Rough plans on the way and the best last. Takes longer strides as needed to end in about `seconds`."""
    deadline, pulled = time.monotonic() + seconds, relaxation
    for rounds, pulled in enumerate(_annealing(relaxation, run, rng, seconds / 2), start=1):
        if rounds % _ROUNDS_BETWEEN_PLANS == 0:
            yield rounded(pulled.columns)
    fixed = fitting(whole_flights(pulled.columns, relaxation.room), relaxation.room)
    relaxation = relaxation.after(fixed)
    while not run.should_stop():
        began = time.monotonic()
        relaxation = relaxation.refined_for(_ROUNDS_PER_STRIDE, run)
        left, ended = relaxation.columns.times.sum(), time.monotonic()
        if left <= _LEFT_TO_CHOOSE:
            break
        stride = math.log(left / _LEFT_TO_CHOOSE) * (ended - began) / max(deadline - ended, ROUNDING)
        surest = _surest(relaxation, min(max(stride, _LEAST_STRIDE), _LONGEST_STRIDE))
        if not len(surest):
            break
        fixed, relaxation = fixed + surest, relaxation.after(surest)
    yield rounded(relaxation.columns, fixed)
    if not run.should_stop() and (rest := _last_flights(relaxation, run)) is not None:
        yield settled(fixed + rest)


def _annealing(
    relaxation: Relaxation, run: Run, rng: np.random.Generator, seconds: float
) -> Iterator[Relaxation]:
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
        yield relaxation


def _surest(relaxation: Relaxation, stride: float) -> Flights:
    """Every whole flight, and a share `stride` of the others, rounded up."""
    columns = relaxation.columns[relaxation.columns.times > 2 * NEARLY_WHOLE]
    whole = np.floor(columns.times + NEARLY_WHOLE)
    fixed = fitting(columns.flown(whole)[whole > 0], relaxation.room)
    doubtful = columns[whole == 0]
    order = np.argsort(-doubtful.times - doubtful.by_candidate()[doubtful.which])
    order = order[np.sort(np.unique(doubtful.which[order], return_index=True)[1])]
    count = max(1, int(stride * doubtful.times.sum()))
    return fixed + fitting(doubtful[order].flown(1), fixed.room_left(relaxation.room), count)


def _last_flights(rest: Relaxation, run: Run) -> Flights | None:
    """Closing every circuit takes a wide choice, with flights that the relaxation has no use for."""
    pool = rest.likeliest(_SPARE_CHOICES, NEARLY_WHOLE / 5) + ferries(rest.candidates, rest.room)
    pool += rest.pricing(floor=-rest.takings / 4).best(_SPARE_CHOICES, varied=True)
    return Choice(pool.flown(0), rest.room).best(run, _CHOOSING_S)[0]
