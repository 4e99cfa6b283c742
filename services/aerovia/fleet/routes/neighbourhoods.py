"""Improves a plan by taking out related flights and planning their share of the network again."""

import time

import numpy as np

from aerovia.fleet.routes.candidates import NO_STOP
from aerovia.fleet.routes.dive import choose
from aerovia.fleet.routes.figures import Floats, Ints
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import Choice
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run

Rng = np.random.Generator


def _at_a_few_airports(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    return np.nanmin(_by_stop(plan, rng.random(len(plan.candidates.network.airports))), axis=1)


def _among_some_airports(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    return np.sort(_by_stop(plan, rng.random(len(plan.candidates.network.airports))), axis=1)[:, 1]


def _in_a_region(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    hours = np.nan_to_num(np.fmin.reduce(plan.candidates.network.hours), nan=plan.candidates.hours.max())
    np.fill_diagonal(hours, 0)
    away = hours[rng.integers(len(hours))]
    return np.nanmean(_by_stop(plan, away + rng.random(len(away)) * np.median(away) / 2), axis=1)


def _of_one_type(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    aircraft = plan.candidates.aircraft[plan.which]
    return _among_some_airports(plan, whole, rng) + (aircraft != rng.choice(aircraft))


def _rivals(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    wanted, flown = whole.columns.carried(), plan.carried()
    wanted = wanted.multiply(1 / whole.room.demand.clip(1)[:, None]).tocsr()
    flown = flown.multiply(1 / whole.room.demand.clip(1)[:, None]).tocsr()
    heat = np.zeros(len(plan))
    heat[rng.integers(len(plan), size=2)] = 1
    times = whole.columns.times * rng.random(len(whole.columns)) ** 2
    for _ in range(6):
        more = (wanted @ (times * ((flown @ heat) @ wanted))) @ flown
        heat = heat + more / (more.max() or 1)
    return -heat + 1e-9 * rng.random(len(plan))


def _regretted(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    c = plan.candidates
    X = np.bincount(whole.columns.which, whole.columns.times, len(c))
    return np.minimum(X[plan.which], 1) + _among_some_airports(plan, whole, rng) * 1


def _ends(plan: Flights, whole: Relaxation, rng: Rng) -> Floats:
    c = plan.candidates
    r = rng.random(len(c.network.airports))
    return np.maximum(r[c.stops[plan.which, 0]], r[c.stops[plan.which, c.legs[plan.which]]])


def _by_stop(plan: Flights, rank: Floats) -> Floats:
    stops = plan.candidates.stops[plan.which]
    return np.where(stops == NO_STOP, np.nan, rank[stops])


KINDS = (_at_a_few_airports, _among_some_airports, _in_a_region, _of_one_type, _rivals, _regretted, _ends)


def replanned(plan: Flights, whole: Relaxation, among: Ints, run: Run, rng: Rng, kind: int, size: int):
    t0 = time.process_time()
    order = np.argsort(KINDS[kind](plan, whole, rng))
    freed, kept = plan[order[:size]], plan[order[size:]]
    part = whole.within(kept.room_left(), among)
    for _ in range(4):
        part = part.refined(steps=100)
    hope = part.value - freed.value
    pool = part.likeliest(int(2 * size), 0.02).flown(0) + freed
    t1 = time.process_time()
    best, optimal = choose(Choice(pool, part.room), run, 0.5, int(rng.integers(2**31)))
    t2 = time.process_time()
    new = settled(kept + best) if best is not None else plan
    return new, optimal, hope, len(pool), t1 - t0, t2 - t1
