"""Parts of a plan that are worth solving again. Each is given as the choices that it opens."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aerovia.fleet.timetable.clock import DAY_MIN
from aerovia.fleet.timetable.figures import UNFLOWN, Day, Floats, Mask
from aerovia.fleet.timetable.incumbent import Candidate
from aerovia.fleet.timetable.rotations import chain

# An airport with this share of the departures joins too many flights for any neighbourhood to do without it.
_HUB_SHARE = 0.07
# How much likelier a type, or one of its aircraft, is to be picked while the type is short of aircraft.
_SHORT_WEIGHT = 3


@dataclass(frozen=True)
class Guide:
    """What the relaxation of the whole day suggests, by flight and type."""

    shares: Floats
    likely: Mask


@dataclass(frozen=True)
class Around:
    """Draws neighbourhoods of about `size` flights around a plan."""

    day: Day
    guide: Guide
    start: Candidate
    size: int
    rng: np.random.Generator

    def some_types(self) -> Mask:
        """All flights of a few types, which the relaxation would have trade flights with each other."""
        day, plan = self.day, self.start.plan
        trade = np.zeros((len(day.count) + 1,) * 2)
        np.add.at(trade, plan, self.guide.shares + 0.02 * self.guide.likely)
        trade = (trade + trade.T)[:UNFLOWN, :UNFLOWN] + 0.1
        picked = np.zeros(len(day.count) + 1, dtype=bool)
        weight = 1.0 + _SHORT_WEIGHT**2 * self.start.missing
        while weight.any() and (picked.sum() < 2 or picked[plan].sum() < self.size):
            picked[self.rng.choice(len(weight), p=weight / weight.sum())] = True
            weight = (picked[:UNFLOWN] @ trade) * ~picked[:UNFLOWN]
        picked[UNFLOWN] = True
        return day.allowed & picked & picked[plan][:, None]

    def some_hours(self) -> Mask:
        apart = self.day.departure - self.rng.choice(self.day.departure)
        return self._lowest(np.abs((apart + DAY_MIN // 2) % DAY_MIN - DAY_MIN // 2))

    def some_aircraft(self) -> Mask:
        return self._rotations(indifference=0.3)

    def disputed_aircraft(self) -> Mask:
        return self._rotations(indifference=0.02)

    def _rotations(self, indifference: float) -> Mask:
        """Whole rotations, by preference those that the relaxation would give to other types."""
        rank = self.rng.random(len(self.start.plan))
        for kind, turn in enumerate(self.day.turn.tolist()):
            weight = _SHORT_WEIGHT if self.start.missing[kind] else 1
            for rotation in chain(self.day, np.flatnonzero(self.start.plan == kind), turn):
                if flights := rotation.flights:
                    doubt = 1 - self.guide.shares[flights, kind].mean()
                    rank[flights] = self.rng.random() / weight / (indifference + doubt)
        return self._lowest(rank)

    def some_airports(self) -> Mask:
        """All flights between the hubs and a few other airports."""
        day = self.day
        departures = np.bincount(day.origin, minlength=len(day.airports))
        rank = self.rng.random(len(departures)) * np.where(departures > _HUB_SHARE * len(day.origin), 0.1, 1)
        return self._lowest(np.maximum(rank[day.origin], rank[day.destination]))

    def _lowest(self, rank: np.ndarray) -> Mask:
        return self.guide.likely & (rank <= np.sort(rank)[: self.size][-1])[:, None]


Draw = Callable[[Around], Mask]
DRAWS: tuple[Draw, ...] = (
    Around.some_types,
    Around.some_hours,
    Around.some_aircraft,
    Around.disputed_aircraft,
    Around.some_airports,
)
