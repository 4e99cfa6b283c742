"""Improves a plan by taking some flights out and planning their share of the network again."""

import time
from dataclasses import replace

import numpy as np

from aerovia.fleet.routes.figures import Ints
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import Choice
from aerovia.fleet.routes.neighbourhoods import related_first
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run

_FIRST_SIZE, _LEAST_SIZE = 45, 10
_GROWTH, _SHRINKAGE = 1.04, 0.92
_ROUNDS = 4
_SPARE_PER_FLIGHT = 2
_IN_USE = 0.02
_CHOOSING_S = 0.3
# The guide sees this many of the plan's rows and holds the first share of them only loosely.
_GUIDE_SIZE, _LOOSE_SHARE = 350, 0.4
# As shares of what a flight takes in.
_LOOSE_PULL, _FIRM_PULL = 0.018, 0.12
_GUIDED_SHARE_OF_TIME = 0.5


class Replanner:
    """One thread's state. It frees as many flights as CP-SAT can usually settle in the time given."""

    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.rng = rng
        self._run = run
        self._size = dict.fromkeys((True, False), float(_FIRST_SIZE))
        self._spent_s = dict.fromkeys((True, False), 0.0)

    def replanned(self, plan: Flights, relaxation: Relaxation, effort: float) -> Flights:
        began = time.monotonic()
        guided = self._spent_s[True] < _GUIDED_SHARE_OF_TIME * sum(self._spent_s.values())
        size = int(self._size[guided])
        order = related_first(plan, relaxation.columns, self.rng) if len(plan) else np.zeros(0, int)
        if guided and size < len(plan):
            order, wanted = self._guided(plan, order, relaxation)
            relaxation = relaxation.including(wanted.flown(0))
        freed, kept = plan[order[:size]], plan[order[size:]]

        part = relaxation.including(freed.flown(0)).within(kept.room_left())
        part = part.refined_for(_ROUNDS, self._run)
        pool = part.likeliest(_SPARE_PER_FLIGHT * size, _IN_USE).flown(0) + freed
        seed = int(self.rng.integers(2**31))
        chosen, optimal = Choice(pool, part.room).best(self._run, _CHOOSING_S * effort, seed)

        resized = self._size[guided] * (_GROWTH if optimal else _SHRINKAGE)
        self._size[guided] = min(max(resized, _LEAST_SIZE), len(plan) + _FIRST_SIZE)
        self._spent_s[guided] += time.monotonic() - began
        return plan if chosen is None else settled(kept + chosen)

    def _guided(self, plan: Flights, order: Ints, relaxation: Relaxation) -> tuple[Ints, Flights]:
        """Pulls the relaxation toward the plan. The flights that it changes even so are the ones to free.

        Loads are free in it, so it also sees gains that need passengers to move between flights.
        """
        seen, unseen = order[:_GUIDE_SIZE], order[_GUIDE_SIZE:]
        flights = plan[seen]
        pull = np.where(np.arange(len(seen)) < _LOOSE_SHARE * len(seen), _LOOSE_PULL, _FIRM_PULL)
        penalty = np.zeros(len(plan.candidates))
        penalty[flights.which] = pull * relaxation.takings * self.rng.uniform(0.5, 1.5, len(seen))
        guide = replace(relaxation, columns=relaxation.columns.flown(0)).including(flights)
        guide = guide.within(plan[unseen].room_left()).pulled(flights.by_candidate(), penalty).solved()
        guide = guide.refined_for(_ROUNDS - 1, self._run)

        which, times, passengers = (guide.columns + flights.flown(-flights.times)).sums()
        moved = np.zeros(len(plan.candidates))
        moved[which] = (-times).clip(0) + np.abs(passengers).sum(axis=1) / (2 * plan.candidates.seats.mean())
        most_moved = np.argsort(-moved[flights.which] * self.rng.uniform(0.7, 1.3, len(seen)), kind="stable")
        return np.r_[seen[most_moved], unseen], guide.columns[guide.columns.times > _IN_USE]
