"""What a neighbourhood maximises, and a pull that leads a plan which misses aircraft to one that does not.

Giving back the last aircraft of a tight fleet can take dozens of changes, none of which saves it alone. The
relaxation finds the nearest split plan that fits the fleet, and neighbourhoods are paid for nearing it.
"""

from dataclasses import dataclass, replace

import numpy as np

from aerovia.fleet.timetable.figures import AircraftPrice, Day, Floats, Ints, Mask, Plan
from aerovia.fleet.timetable.incumbent import Candidate
from aerovia.fleet.timetable.neighbourhoods import Guide
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.relaxation import USED, Relaxation
from aerovia.solving.run import Run

# Shares of the pull: what the relaxation earns by keeping a flight's type, and what a neighbourhood pays
# for keeping a type that the relaxation would change. Without the second, the two soon stop moving.
_KEEP = 0.125
_PUSH = 0.7


@dataclass(frozen=True)
class Aim:
    """The profits of `day` need not be the real ones. With a `price`, plans may miss aircraft."""

    day: Day
    guide: Guide
    price: AircraftPrice | None = None

    def merit(self, candidate: Candidate) -> float:
        return self.day.profit_of(candidate.plan) + (self.price.of(candidate.spare) if self.price else 0.0)


def toward_the_fleet(
    real: Aim, plan: Plan, choices: Mask, pull: float, missing_price: float, run: Run
) -> Aim | None:
    """`pull` is money for each flight. None if no split plan among these choices fits the fleet."""
    day, kept = real.day, real.day.choices_of(plan)
    staying = replace(day, profit=day.profit + _KEEP * pull * kept)
    nearest, choices = None, choices | kept
    if (overnights := whole_overnights(day, real.guide.shares)) is not None:
        nearest = Relaxation(build_network(staying, choices, overnights=overnights), run).centre(rough=True)
    nearest = nearest or Relaxation(build_network(staying, choices), run).centre(rough=True)
    if nearest is None:
        return None
    shares = nearest.shares.clip(0, 1)
    reward = np.sqrt(shares) - _PUSH * (kept & (shares < 1 - USED))
    guide = Guide(shares, real.guide.likely | (shares > USED))
    return Aim(replace(day, profit=day.profit + pull * reward), guide, AircraftPrice(missing_price))


def whole_overnights(day: Day, shares: Floats) -> Ints | None:
    """The aircraft that a split plan has at each airport, rounded. None unless a daily fleet is all used.

    Which hub has the last aircraft matters much, and neighbourhoods can hardly move one once the plan fits.
    """
    if not day.daily:
        return None
    kinds = enumerate(day.turn.tolist())
    split = np.sum(
        [day.aircraft_by_airport(day.flights, turn, shares[:, kind]) for kind, turn in kinds], axis=0
    )
    if round(split.sum()) != day.count.sum():
        return None
    whole = np.floor(split + USED).astype(np.int64)
    whole[np.argsort(whole - split)[: day.count.sum() - whole.sum()]] += 1
    return whole
