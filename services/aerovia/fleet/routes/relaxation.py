"""The linear relaxation over loaded flights, grown by pricing and tightened by cuts."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from aerovia.fleet.routes.candidates import Candidates, Room
from aerovia.fleet.routes.cuts import Cuts
from aerovia.fleet.routes.figures import Floats, Ints
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.pdhg import approach_optimum
from aerovia.fleet.routes.pricing import Prices, Pricing

_STEPS = 200
_IN_USE = 1e-4
_SPARE_COLUMNS = 400
_MOST_PRICED = 30_000


@dataclass(frozen=True)
class Relaxation:
    """A stage in solving it for the candidates `among`, within `room`. Each method returns a new stage."""

    among: Ints
    room: Room
    columns: Flights
    prices: Prices
    # What one more flight of each column would gain at these prices.
    gains: Floats

    @classmethod
    def start(cls, candidates: Candidates) -> "Relaxation":
        room = candidates.room
        worth = np.bincount(candidates.limit_of, candidates.worth) / np.bincount(candidates.limit_of).clip(1)
        prices = Prices(worth / 4, np.zeros(len(room.resources)), Cuts.none())
        return cls(np.arange(len(candidates)), room, Flights.empty(candidates), prices, np.zeros(0)).within(
            room
        )

    @property
    def candidates(self) -> Candidates:
        return self.columns.candidates

    @property
    def value(self) -> float:
        """An estimate of the optimum over the present columns. It is not a bound."""
        return self.prices.of(self.room) + float(self.gains @ self.columns.times)

    def pricing(self, floor: float = 0.0, most: int | None = _MOST_PRICED) -> Pricing:
        return Pricing(self.candidates, self.among, self.room, self.prices, floor, most)

    def within(self, room: Room, among: Ints | None = None) -> "Relaxation":
        """The same with less room, and so with only the candidates and loads that still fit."""
        candidates, columns, cuts = self.candidates, self.columns, self.prices.cuts
        among = self.among if among is None else among
        among = among[candidates.most_flights(among, room) > 0]
        if candidates.fixed_loads is None:
            columns = replace(columns, loads=np.minimum(columns.loads, room.demand[columns.pairs]))
        else:
            limits = candidates.limit_of[candidates.pairs[among]]
            among = among[(candidates.fixed_loads[among] <= room.demand[limits]).all(axis=1)]
        fits = np.isin(columns.which, among)
        kept = cuts.divisors <= room.demand[cuts.pairs]
        demand = self.prices.demand + np.bincount(cuts.pairs[~kept], cuts.prices[~kept], len(room.demand))
        return Relaxation(
            among, room, columns[fits], Prices(demand, self.prices.resources, cuts[kept]), self.gains[fits]
        )

    def after(self, fixed: Flights) -> "Relaxation":
        """The same once these flights, one row for each column, are taken out of it."""
        columns = self.columns.flown((self.columns.times - fixed.times).clip(0))
        return replace(self, columns=columns).within(fixed.room_left(self.room))

    def refined(self, cut: bool = True, pricing: Pricing | None = None, steps: int = _STEPS) -> "Relaxation":
        """One round: new columns for poor ones, new cuts if asked, and steps toward the new optimum."""
        flights = min(self.columns.times.sum(), np.count_nonzero(self.columns.times > 0.1))
        entering = (pricing or self.pricing()).best(
            int(100 + max(flights, len(self.room.demand) * (flights == 0))), varied=True
        )
        columns = self.likeliest(_SPARE_COLUMNS + int(6 * flights), _IN_USE) + entering
        cuts = self.prices.cuts
        if cut and self.candidates.fixed_loads is None:
            cuts = cuts[cuts.prices > 0].with_violated(self.columns, self.room.demand)
        return self._solved(columns, cuts, steps)

    def likeliest(self, count: int, in_use: float) -> Flights:
        """The columns flown more than `in_use` times, and up to `count` with the next best."""
        keep = self.columns.times > in_use
        keep[np.argsort(np.where(keep, -np.inf, -self.gains))[:count]] = True
        return self.columns[keep]

    def _solved(self, columns: Flights, cuts: Cuts, steps: int) -> "Relaxation":
        candidates, room, values = self.candidates, self.room, columns.values
        usage = candidates.usage[columns.which].T.tocsr()
        matrix = sparse.vstack([usage, columns.carried(), cuts.rows(columns, room.demand)], format="csr")
        seats = candidates.seats.mean()
        demand_scale = 1 / np.clip(room.demand, 1, max(1, 0.6 * seats))
        entries = np.diff(usage.indptr)
        usage_scale = np.divide(entries, abs(usage).sum(axis=1), out=np.ones(len(entries)), where=entries > 0)
        times, prices = approach_optimum(
            matrix,
            values,
            np.r_[room.resources, room.demand, room.demand[cuts.pairs]],
            candidates.balance_rows,
            start=(columns.times, np.r_[self.prices.resources, self.prices.demand, cuts.prices]),
            row_scale=np.r_[usage_scale * 1, demand_scale, demand_scale[cuts.pairs]],
            price_scale=_price_scale(columns),
            steps=steps,
        )
        of_resources, of_demand, of_cuts = np.split(
            prices, np.cumsum([len(room.resources), len(room.demand)])
        )
        return Relaxation(
            self.among,
            room,
            columns.flown(times),
            Prices(of_demand, of_resources, replace(cuts, prices=of_cuts)),
            values - prices @ matrix,
        )


def _price_scale(columns: Flights) -> float:
    """A share of what a flight takes in, and less where each column is flown many times."""
    if not len(columns):
        return 1.0
    takings = (columns.values + columns.candidates.cost[columns.which]).mean() or 1.0
    in_use = columns.times[columns.times > 0.1]
    return 0.06 * takings / max(1.0, in_use.mean() if len(in_use) else 1.0)
