"""The pricing problem: under given duals, each candidate's greatest reduced cost, and the load that has it.

The objective is maximised, so a column improves the master if its reduced cost is positive.
"""

from dataclasses import dataclass

import numpy as np

from aerovia.fleet.routes.instance.candidates import Candidates, Capacity
from aerovia.fleet.routes.instance.flights import Flights
from aerovia.fleet.routes.instance.tables import rides
from aerovia.fleet.routes.search.kernels import LONG_LOADS
from aerovia.fleet.routes.search.relaxation.cuts import Cuts
from aerovia.fleet.routes.search.relaxation.loading import LoadTable, best_linear_loads
from aerovia.fleet.routes.search.relaxation.proximity import Proximity
from aerovia.solving.arrays import Floats, Ints

_BATCH = 1000


@dataclass(frozen=True)
class Duals:
    """None is negative, but for those of the balance rows."""

    demand: Floats
    resources: Floats
    cuts: Cuts
    proximity: Proximity
    # By candidate: what the branches of a node of the tree charge it.
    branches: Floats | None = None

    def of(self, capacity: Capacity) -> float:
        charged = self.demand @ capacity.demand + self.resources @ capacity.resources
        return float(charged + self.cuts.duals @ capacity.demand[self.cuts.pairs])

    def of_flying(self, candidates: Candidates, which: Ints) -> Floats:
        """What an empty flight of each is charged."""
        # Picking rows of a sparse matrix costs more than multiplying all of them.
        charged = candidates.usage @ self.resources + self.proximity.duals
        return (charged if self.branches is None else charged + self.branches)[which]

    def reduced_costs(self, flights: Flights, capacity: Capacity) -> Floats:
        """What one flight of each row is worth beyond all that it is charged."""
        seats = self.demand @ flights.carried + self.cuts.duals @ self.cuts.rows(flights, capacity.demand)
        return flights.values - seats - self.of_flying(flights.candidates, flights.which)


class Pricing:
    """`reduced_costs` holds, for each candidate of `among`, a figure that none of its loads can beat.

    A quick estimate comes first. Those that it puts above `floor` are then worked out exactly, or a
    sample of `most` of them where there are more.
    """

    def __init__(
        self,
        candidates: Candidates,
        among: Ints,
        capacity: Capacity,
        duals: Duals,
        floor: float = 0.0,
        most: int | None = None,
    ) -> None:
        self._candidates, self._among, self._capacity = candidates, among, capacity
        self._margin = candidates.worth - duals.demand[candidates.limit_of]
        self._outlay = candidates.cost[among] + duals.of_flying(candidates, among)
        self._pairs = candidates.pairs[among]
        self._seats = candidates.seats[candidates.aircraft[among]]
        self._short = candidates.legs[among] <= 2
        if candidates.fixed_loads is not None:
            self._loads = candidates.fixed_loads[among]
            self.reduced_costs = (self._loads * self._margin[self._pairs]).sum(axis=1) - self._outlay
            self._exact = np.flatnonzero(self.reduced_costs > floor)
            return
        self._loads = np.zeros(self._pairs.shape, int)
        self._table, self._table_row = load_table(candidates, capacity, duals)
        self.reduced_costs = self._estimates() - self._outlay
        self._exact = np.flatnonzero(self.reduced_costs > floor)
        if most and len(self._exact) > most:
            self._exact = np.random.default_rng(len(self._exact)).choice(self._exact, most, replace=False)
        self._work_out_short(self._exact[self._short[self._exact]])
        long = self._exact[~self._short[self._exact]]
        if len(duals.cuts.pairs) and len(long):
            self._work_out_long(long, floor)
        else:
            self._work_out_long_without_cuts(long)
        self._exact = self._exact[self.reduced_costs[self._exact] > floor]

    def best(self, count: int, varied: bool = False, above: float = -np.inf) -> Flights:
        """The flights of the greatest reduced cost; if `varied`, one for each first and last stop."""
        rows = self._exact[np.argsort(-self.reduced_costs[self._exact])]
        rows = rows[self.reduced_costs[rows] > above]
        if varied:
            stops, which = self._candidates.stops, self._among[rows]
            ends = stops[which, 0] * len(self._candidates.instance.airports)
            ends += stops[which, self._candidates.legs[which]]
            rows = rows[np.sort(np.unique(ends, return_index=True)[1])]
        rows = rows[:count]
        loads = self._loads[rows]
        if self._candidates.fixed_loads is None:
            short = self._short[rows]
            pairs = self._table_row[self._pairs[rows[short], :3]]
            loads[short, :3] = self._table.loads(pairs, self._seats[rows[short]], loads[short, 1])
            loads[~short] = self._table.fewest(self._table_row[self._pairs[rows[~short]]], loads[~short])
        return Flights(self._candidates, self._among[rows], loads, np.zeros(len(rows)))

    def _estimates(self) -> Floats:
        """As if each ride had the aircraft to itself."""
        alone = self._table.up_to[:, self._candidates.seats][self._table_row].T.ravel()
        start = self._candidates.aircraft[self._among] * len(self._table_row)
        return sum((alone[start + pairs] for pairs in self._pairs.T), np.zeros(len(start)))

    def _work_out_short(self, rows: Ints) -> None:
        for seats in np.unique(self._seats[rows]):
            alike = rows[self._seats[rows] == seats]
            for start in range(0, len(alike), _BATCH):
                batch = alike[start : start + _BATCH]
                worth, self._loads[batch, 1] = self._table.best(
                    self._table_row[self._pairs[batch, :3]], seats
                )
                self.reduced_costs[batch] = worth - self._outlay[batch]

    def _work_out_long(self, rows: Ints, floor: float) -> None:
        pairs, legs = self._table_row[self._pairs[rows]], self._candidates.legs[self._among[rows]]
        worth, most = LONG_LOADS.result().best_loads(
            self._table.up_to, pairs, legs, self._seats[rows], self._outlay[rows] + floor
        )
        self.reduced_costs[rows], self._loads[rows] = worth - self._outlay[rows], most

    def _work_out_long_without_cuts(self, rows: Ints) -> None:
        lengths = self._candidates.legs[self._among[rows]]
        for legs in np.unique(lengths).tolist():
            alike, used = rows[lengths == legs], slice(len(rides(legs)))
            for start in range(0, len(alike), 10 * _BATCH):
                batch = alike[start : start + 10 * _BATCH]
                pairs = self._pairs[batch, used]
                loads = best_linear_loads(
                    self._margin[pairs], self._capacity.demand[pairs], self._seats[batch], legs
                )
                self._loads[batch, used] = loads
                self.reduced_costs[batch] = (loads * self._margin[pairs]).sum(axis=1) - self._outlay[batch]


def load_table(candidates: Candidates, capacity: Capacity, duals: Duals) -> tuple[LoadTable, Ints]:
    """The table, and each pair's row in it. Pairs with nobody left to carry share the first."""
    demand, seats = capacity.demand, int(candidates.seats.max())
    pairs = np.r_[candidates.instance.no_pair, np.flatnonzero(demand)]
    row = np.zeros(len(demand), int)
    row[pairs] = np.arange(len(pairs))
    numbers = np.arange(seats + 1)
    worth = (candidates.worth - duals.demand)[pairs, None] * numbers
    charged, charges = duals.cuts.charges(demand, seats)
    worth[row[charged]] -= charges
    worth[numbers > demand[pairs, None]] = -np.inf
    return LoadTable(worth), row
