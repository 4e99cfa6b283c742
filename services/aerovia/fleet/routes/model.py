"""The CP-SAT model that chooses among loaded flights, and the rules that it shares with the exact ones."""

from collections.abc import Iterator, Sequence

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse

from aerovia.fleet.cpsat import Values
from aerovia.fleet.routes.candidates import Candidates, Room
from aerovia.fleet.routes.figures import Floats, Ints
from aerovia.fleet.routes.flights import Flights

Variables = Sequence[cp_model.IntVar]
weighted = cp_model.LinearExpr.weighted_sum

# CP-SAT takes whole numbers, so block hours are counted in this many parts of a type's total.
_PARTS_OF_FLEET = 2.0**40


class Choice:
    """How often to fly each of some loaded flights, within a room. Their `times` are the hint, if any.

    Under the pair limit a load is only an offer of seats: flights may offer a pair more than it has
    passengers, and then earn nothing for the rest.
    """

    def __init__(self, flights: Flights, room: Room, most: Ints | None = None, hint: bool = True) -> None:
        self.model = cp_model.CpModel()
        self._flights, self._room = flights, room
        candidates = flights.candidates
        possible = candidates.most_flights(flights.which, room)
        most = np.maximum(np.minimum(possible, self._useful() if most is None else most), flights.times)
        times = [self.model.new_int_var(0, int(limit), "") for limit in most]
        keep_slots_fleet_and_balance(self.model, candidates, flights.which, times, room)
        unfilled, refunds, hinted = self._keep_demand(times, most)
        worth = np.r_[flights.values, -np.array(refunds)]
        scale = 1e6 / (np.abs(worth).max(initial=0) or 1)
        self.model.maximize(weighted([*times, *unfilled], np.round(worth * scale).astype(int).tolist()))
        for variable, value in (
            zip([*times, *unfilled], [*flights.times, *hinted], strict=True) if hint else ()
        ):
            self.model.add_hint(variable, int(value))

    def _useful(self) -> Ints:
        flights = self._flights
        demand = self._room.demand[flights.candidates.limit_of[flights.pairs]]
        filled = np.where(flights.loads > 0, demand // np.maximum(flights.loads, 1), np.iinfo(np.int32).max)
        return filled.min(axis=1)

    def _keep_demand(
        self, times: Variables, most: Floats
    ) -> tuple[list[cp_model.IntVar], list[float], list[int]]:
        candidates = self._flights.candidates
        unfilled, refunds, hinted = [], [], []
        for limit, columns, loads in rows_of(self._flights.carried()):
            demand = int(self._room.demand[limit])
            surplus = int(loads @ most[columns]) - demand
            if surplus <= 0:
                continue
            offered = weighted([times[column] for column in columns], loads.tolist())
            if candidates.fixed_loads is not None:
                self.model.add(offered <= demand)
                continue
            unfilled.append(self.model.new_int_var(0, surplus, ""))
            refunds.append(candidates.worth[limit])
            hinted.append(max(0, int(loads @ self._flights.times[columns]) - demand))
            self.model.add(offered - unfilled[-1] <= demand)
        return unfilled, refunds, hinted

    def chosen(self, values: Values) -> Flights:
        """The flights as offered: `seating.settled` turns them into a plan."""
        flights = self._flights.flown(values[: len(self._flights)])
        return flights[flights.times > 0]


def keep_slots_fleet_and_balance(
    model: cp_model.CpModel, candidates: Candidates, which: Ints, times: Variables, room: Room
) -> None:
    usage = candidates.usage[which].T.tocsr()
    for resource, columns, amounts in rows_of(usage):
        limit = room.resources[resource]
        if limit % 1 or (amounts % 1).any():
            scale = _PARTS_OF_FLEET / candidates.room.resources[resource]
            amounts, limit = np.floor(amounts * scale), max(0, round(limit * scale))
        used = weighted([times[column] for column in columns], amounts.astype(int).tolist())
        model.add(used == int(limit) if resource >= candidates.balance_rows.start else used <= int(limit))
    unserved = np.diff(usage.indptr) == 0
    if (unserved * room.resources)[candidates.balance_rows].any():
        model.add(False)


def rows_of(matrix: sparse.csr_array) -> Iterator[tuple[int, Ints, Ints]]:
    """Each row that has entries, with their columns and values."""
    for row in np.flatnonzero(np.diff(matrix.indptr)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        yield int(row), matrix.indices[entries], matrix.data[entries]
