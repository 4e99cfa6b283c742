"""The linear relaxation over loaded flights, grown by pricing and tightened by cuts."""

from dataclasses import dataclass, replace

import numpy as np

from aerovia.fleet.routes.candidates import Candidates, Room
from aerovia.fleet.routes.cuts import Cuts
from aerovia.fleet.routes.figures import Floats, Ints
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.pdhg import Rows, approach_optimum
from aerovia.fleet.routes.pricing import Prices, Pricing
from aerovia.fleet.routes.pull import Pull
from aerovia.solving.run import Run

_STEPS = 110
# Columns flown less than the first are spare; those flown more than the second measure the plan's size.
_IN_USE, _WELL_USED = 1e-4, 0.1
_LEAST_ENTERING = 100
_LEAST_SPARE, _SPARE_PER_FLIGHT = 400, 5
_MOST_PRICED = 30_000
_PRICE_SCALE = 0.1
_SHORTLISTED_PER_COLUMN = 2


@dataclass(frozen=True)
class Relaxation:
    """A stage in solving it for the candidates `among`, within `room`. Each method returns a new stage."""

    among: Ints
    room: Room
    columns: Flights
    prices: Prices

    @classmethod
    def start(cls, candidates: Candidates) -> "Relaxation":
        room, limit_of = candidates.room, candidates.limit_of
        worth = np.bincount(limit_of, candidates.worth) / np.bincount(limit_of).clip(1)
        prices = Prices(worth / 4, np.zeros(len(room.resources)), Cuts.none(), Pull.none(len(candidates)))
        return cls(np.arange(len(candidates)), room, Flights.empty(candidates), prices).within(room)

    @property
    def candidates(self) -> Candidates:
        return self.columns.candidates

    @property
    def takings(self) -> float:
        """What a typical flight takes in: the yardstick of prices and penalties."""
        columns = self.columns
        return (
            float((columns.values + self.candidates.cost[columns.which]).sum() / max(1, len(columns))) or 1.0
        )

    def pricing(self, floor: float = 0.0, most: int | None = _MOST_PRICED) -> Pricing:
        return Pricing(self.candidates, self.among, self.room, self.prices, floor, most)

    def shortlisted(self) -> "Relaxation":
        """The same with only the candidates that come nearest to gaining: quicker, but good for no bound."""
        gains = self.pricing(floor=-self.takings / 20, most=None).gains
        best = self.among[np.argsort(-gains)[: _SHORTLISTED_PER_COLUMN * len(self.columns)]]
        direct = self.among[self.candidates.legs[self.among] == 1]
        return replace(self, among=np.unique(np.r_[best, direct, self.columns.which]))

    def including(self, flights: Flights) -> "Relaxation":
        return replace(self, among=np.union1d(self.among, flights.which), columns=self.columns + flights)

    def pulled(self, target: Floats, penalty: Floats) -> "Relaxation":
        return replace(self, prices=replace(self.prices, pull=self.prices.pull.toward(target, penalty)))

    def within(self, room: Room) -> "Relaxation":
        """The same with other room, and so with only the candidates and loads that still fit."""
        candidates, columns, cuts = self.candidates, self.columns, self.prices.cuts
        among = self.among[candidates.most_flights(self.among, room) > 0]
        if candidates.fixed_loads is None:
            columns = replace(columns, loads=np.minimum(columns.loads, room.demand[columns.pairs]))
        else:
            limits = candidates.limit_of[candidates.pairs[among]]
            among = among[(candidates.fixed_loads[among] <= room.demand[limits]).all(axis=1)]
        kept = cuts.divisors <= room.demand[cuts.pairs]
        demand = self.prices.demand + np.bincount(cuts.pairs[~kept], cuts.prices[~kept], len(room.demand))
        prices = replace(self.prices, demand=demand, cuts=cuts[kept])
        return Relaxation(among, room, columns[np.isin(columns.which, among)], prices)

    def after(self, fixed: Flights) -> "Relaxation":
        """What is left to plan once these flights are settled."""
        flown = self.columns.by_candidate()
        left = (1 - fixed.by_candidate() / np.maximum(flown, _IN_USE)).clip(0)
        columns = self.columns.flown(self.columns.times * left[self.columns.which])
        return replace(self, columns=columns).within(fixed.room_left(self.room))

    def refined(self, cut: bool = True, pricing: Pricing | None = None, steps: int = _STEPS) -> "Relaxation":
        """One round: new columns for poor ones, new cuts if asked, and steps toward the new optimum."""
        times = self.columns.times
        flights = int(min(times.sum(), np.count_nonzero(times > _WELL_USED))) or len(self.room.demand)
        entering = (pricing or self.pricing()).best(_LEAST_ENTERING + flights, varied=True)
        columns = self.likeliest(_LEAST_SPARE + _SPARE_PER_FLIGHT * flights, _IN_USE) + entering
        cuts = self.prices.cuts
        if cut and self.candidates.fixed_loads is None:
            cuts = cuts[cuts.prices > 0].with_violated(self.columns, self.room.demand)
        return replace(self, columns=columns, prices=replace(self.prices, cuts=cuts)).solved(steps)

    def refined_for(self, rounds: int, run: Run) -> "Relaxation":
        stage = self
        for _ in range(rounds):
            stage = stage if run.should_stop() else stage.refined()
        return stage

    def likeliest(self, count: int, in_use: float) -> Flights:
        """The columns flown more than `in_use` times, and the `count` others that would lose the least."""
        keep = self.columns.times > in_use
        if np.count_nonzero(~keep) <= count:
            return self.columns
        keep[np.argsort(np.where(keep, np.inf, -self.prices.gains(self.columns, self.room)))[:count]] = True
        return self.columns[keep]

    def solved(self, steps: int = _STEPS) -> "Relaxation":
        columns, cuts, pull = self.columns, self.prices.cuts, self.prices.pull
        well_used = columns.times[columns.times > _WELL_USED]
        usual_times = max(1.0, well_used.sum() / max(1, len(well_used)))
        times, (of_resources, of_demand, of_cuts, of_pull) = approach_optimum(
            columns.values - pull.costs(columns.which),
            columns.times,
            [self._resource_rows(), *self._demand_rows(), self._pull_rows()],
            _PRICE_SCALE * self.takings / usual_times,
            steps,
        )
        prices = Prices(of_demand, of_resources, replace(cuts, prices=of_cuts), pull.priced(of_pull))
        return replace(self, columns=columns.flown(times), prices=prices)

    def _resource_rows(self) -> Rows:
        usage = self.candidates.usage[self.columns.which].T.tocsr()
        entries = np.diff(usage.indptr)
        scale = np.divide(entries, abs(usage).sum(axis=1), out=np.ones(len(entries)), where=entries > 0)
        lowest = np.zeros(len(entries))
        lowest[self.candidates.balance_rows] = -np.inf
        return Rows(usage, self.room.resources, self.prices.resources, scale, lowest)

    def _demand_rows(self) -> tuple[Rows, Rows]:
        demand, cuts = self.room.demand, self.prices.cuts
        usual_load = np.clip(demand, 1, 1 + self.candidates.seats.mean() / 2)
        return (
            Rows(self.columns.carried, demand, self.prices.demand, 1 / usual_load),
            Rows(
                cuts.rows(self.columns, demand), demand[cuts.pairs], cuts.prices, 1 / usual_load[cuts.pairs]
            ),
        )

    def _pull_rows(self) -> Rows:
        pull = self.prices.pull
        held, rows = pull.held, pull.rows(self.columns.which)
        return Rows(rows, pull.target[held], pull.tolls[held], 2.0, -pull.penalty[held], pull.penalty[held])
