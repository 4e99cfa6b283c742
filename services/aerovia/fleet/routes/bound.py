"""A bound on the whole problem from any prices.

A plan's value is what it pays for the limits that it uses, which is at most the price of all of them, plus
what its flights gain beyond that. Pricing knows the most that a flight of any candidate can gain, and three
things each limit how many flights there are: the fleet, the slots, and that a best plan costs no more than
all the passengers could pay.
"""

import math
from dataclasses import dataclass

import numpy as np

from aerovia.fleet.routes.candidates import Candidates
from aerovia.fleet.routes.figures import Floats, Ints
from aerovia.fleet.routes.pricing import Pricing
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.solving.run import Run

# Covers rounding in the sums.
_MARGIN = 1e-10
_STEPS = 200
_ROUNDS_BEFORE_CUTS, _ROUNDS_BETWEEN_CUTS = 5, 3
_ROUNDS_TO_JUDGE = 12


@dataclass(frozen=True)
class Bound:
    value: float
    among: Ints
    gains: Floats

    @classmethod
    def of(cls, whole: Relaxation, pricing: Pricing) -> "Bound":
        """`whole` must have all of the room, every candidate that fits in it, and no pull."""
        candidates, room = whole.candidates, whole.room
        gaining = pricing.gains > 0
        usage, gains = candidates.usage[whole.among[gaining]], pricing.gains[gaining]
        beyond = []
        for rows in (candidates.slot_rows, candidates.fleet_rows):
            used = usage[:, rows].tocoo()
            per_unit = np.zeros(used.shape[1])
            np.maximum.at(per_unit, used.col, (gains / used.sum(axis=1))[used.row])
            beyond.append(float(per_unit @ room.resources[rows]))
        if (costs := candidates.cost[whole.among[gaining]]).all():
            beyond.append((gains / costs).max(initial=0) * _all_takings(candidates))
        return cls((whole.prices.of(room) + min(beyond)) * (1 + _MARGIN), whole.among, pricing.gains)

    def contenders(self, objective: float) -> Ints:
        """The candidates that a plan worth `objective` or more could fly: the others lose too much."""
        return self.among[self.value + np.minimum(self.gains, 0) >= objective * (1 - _MARGIN)]


def _all_takings(candidates: Candidates) -> float:
    dearest = np.zeros(len(candidates.room.demand))
    np.maximum.at(dearest, candidates.limit_of, candidates.worth)
    return float(dearest @ candidates.room.demand)


class Bounding:
    """Solves the relaxation of the whole problem a round at a time, and reports each better bound."""

    def __init__(self, candidates: Candidates, run: Run) -> None:
        self.relaxation = Relaxation.start(candidates)
        self.best = Bound(math.inf, self.relaxation.among, np.zeros(len(self.relaxation.among)))
        self._run = run
        self._history: list[float] = []

    @property
    def rounds(self) -> int:
        return len(self._history)

    def has_settled(self, share: float) -> bool:
        """Whether the last rounds lowered the bound by less than this share, and left little to gain."""
        if self.rounds <= 2 * _ROUNDS_TO_JUDGE:
            return False
        slack = self.best.value - self.relaxation.prices.of(self.relaxation.room)
        fall = self._history[-_ROUNDS_TO_JUDGE] - self.best.value
        return max(fall, slack / 2) <= share * self.best.value

    def tighten(self) -> None:
        whole = self.relaxation
        cut = self.rounds > _ROUNDS_BEFORE_CUTS and self.rounds % _ROUNDS_BETWEEN_CUTS == 0
        # Prices are at their steadiest just before new cuts, so that is when to price everything exactly.
        pricing = whole.pricing(most=None) if cut else whole.pricing()
        bound = Bound.of(whole, pricing)
        if bound.value < self.best.value:
            self.best = bound
            value = min(bound.value, _all_takings(whole.candidates))
            self._run.prove(math.floor(value) if whole.candidates.network.counts_seats else value)
        self._history.append(self.best.value)
        self.relaxation = whole.refined(cut, pricing, _STEPS)
