"""A bound on the whole problem from any prices.

A plan's value is what it pays for the limits that it uses, which is at most the price of all of them, plus
what its flights gain beyond that. Pricing knows the most that a flight of any candidate can gain, and the
fleet and the slots each limit how many flights there are.
"""

import math
from dataclasses import dataclass

import numpy as np

from aerovia.fleet.routes.figures import Floats, Ints
from aerovia.fleet.routes.pricing import Pricing
from aerovia.fleet.routes.relaxation import Relaxation

# Covers rounding in the sums.
_MARGIN = 1e-10


@dataclass(frozen=True)
class Bound:
    value: float
    among: Ints
    gains: Floats

    @classmethod
    def of(cls, whole: Relaxation, pricing: Pricing) -> "Bound":
        """`whole` must have all of the room, and every candidate that fits in it."""
        candidates, room = whole.candidates, whole.room
        gaining = pricing.gains > 0
        usage, gains = candidates.usage[whole.among[gaining]], pricing.gains[gaining]
        beyond = []
        for rows in (candidates.slot_rows, candidates.fleet_rows):
            used = usage[:, rows].tocoo()
            per_unit = np.zeros(used.shape[1])
            np.maximum.at(per_unit, used.col, (gains / used.sum(axis=1))[used.row])
            beyond.append(per_unit @ room.resources[rows])
        value = (whole.prices.of(room) + min(beyond)) * (1 + _MARGIN)
        return cls(value, whole.among, pricing.gains)

    def contenders(self, objective: float) -> Ints:
        """The candidates that a plan worth `objective` or more could fly: the others lose too much."""
        return self.among[
            self.value + np.minimum(self.gains, 0) >= objective - _MARGIN * math.fabs(objective)
        ]
