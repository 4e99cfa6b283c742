"""Two CP-SAT models whose bounds hold for every plan made of the candidates that they are given."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from aerovia.fleet.cpsat import Values
from aerovia.fleet.routes.candidates import Candidates
from aerovia.fleet.routes.figures import ROUNDING, Ints, on_board, rides
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import keep_slots_fleet_and_balance, rows_of, weighted

_LARGEST_OBJECTIVE = 2.0**53
Sums = defaultdict[Any, list[cp_model.IntVar]]


class Exact:
    """A model of the plans better than `to_beat`. Its objective is whole, and never below the true one."""

    def __init__(self, candidates: Candidates, to_beat: float) -> None:
        self.to_beat = to_beat
        self.model = cp_model.CpModel()
        self._candidates = candidates
        self._variables: list[cp_model.IntVar] = []
        self._worth: list[float] = []
        self._most: list[int] = []
        self._scale = 1.0

    def bound(self, proven: float) -> float:
        """The problem's bound, given the model's."""
        return max(self.to_beat, proven / self._scale)

    def _count(self, most: float, worth: float) -> cp_model.IntVar:
        self._variables.append(self.model.new_int_var(0, int(most), ""))
        self._worth.append(worth)
        self._most.append(int(most))
        return self._variables[-1]

    def _maximise(self) -> None:
        """Exact if some power of ten makes every worth whole. Otherwise each is rounded up, very finely."""
        worth = np.array(self._worth)
        self._scale = _LARGEST_OBJECTIVE / (np.abs(worth) @ np.maximum(self._most, 1) or 1.0)
        whole = np.ceil(worth * self._scale)
        for scale in 10.0 ** np.arange(7):
            if scale <= self._scale and np.allclose(
                worth * scale, np.round(worth * scale), rtol=1e-12, atol=0
            ):
                self._scale, whole = scale, np.round(worth * scale)
                break
        objective = weighted(self._variables, whole.astype(int).tolist())
        self.model.maximize(objective)
        self.model.add(objective > math.floor(self.to_beat * self._scale * (1 + ROUNDING / 2)))

    def _keep_demand(self, riders: Sums) -> None:
        for pair, carried in riders.items():
            self.model.add(sum(carried) <= int(self._candidates.room.demand[pair]))


class Whole(Exact):
    """The problem itself: flights, and the passengers of each ride."""

    def __init__(self, candidates: Candidates, which: Ints, to_beat: float) -> None:
        super().__init__(candidates, to_beat)
        self._which = which
        most = candidates.most_flights(which, candidates.room)
        self._riders: dict[tuple[int, int], cp_model.IntVar] = {}
        if candidates.fixed_loads is None:
            self._times = list(map(self._count, most, -candidates.cost[which]))
            self._seat_passengers()
        else:
            flights = Flights(candidates, which, candidates.fixed_loads[which], np.zeros(len(which)))
            self._times = list(map(self._count, most, flights.values))
            self._limit_arrivals(flights)
        keep_slots_fleet_and_balance(self.model, candidates, which, self._times, candidates.room)
        self._maximise()

    def plan(self, values: Values) -> Flights:
        times = values[: len(self._which)]
        passengers = np.zeros((len(times), self._candidates.pairs.shape[1]), int)
        for ride, riders in self._riders.items():
            passengers[ride] = values[riders.index]
        return Flights.seated(
            self._candidates, self._which[times > 0], times[times > 0], passengers[times > 0]
        )

    def _limit_arrivals(self, flights: Flights) -> None:
        for airport, columns, loads in rows_of(flights.carried):
            arriving = weighted([self._times[column] for column in columns], loads.tolist())
            self.model.add(arriving <= int(self._candidates.room.demand[airport]))

    def _seat_passengers(self) -> None:
        candidates, riding = self._candidates, on_board(self._candidates.most_legs)
        by_pair: Sums = defaultdict(list)
        for row, (candidate, times) in enumerate(zip(self._which, self._times, strict=True)):
            seats, pairs = int(candidates.seats[candidates.aircraft[candidate]]), candidates.pairs[candidate]
            demand = candidates.room.demand[pairs]
            for ride in np.flatnonzero(demand).tolist():
                riders = self._riders[row, ride] = self._count(demand[ride], candidates.worth[pairs[ride]])
                by_pair[pairs[ride]].append(riders)
                if demand[ride] < seats:
                    self.model.add(riders <= int(demand[ride]) * times)
            for leg in range(candidates.legs[candidate]):
                aboard = [
                    self._riders[row, ride] for ride in np.flatnonzero(riding[:, leg] * demand).tolist()
                ]
                self.model.add(sum(aboard) <= seats * times)
        self._keep_demand(by_pair)


class Legs(Exact):
    """A relaxation under the pair limit: it counts flights by leg, and lets passengers change aircraft.

    The many ways of joining the same legs into routes are what make `Whole` slow to prove. They are one
    solution here, and where aircraft are not scarce the two optima are often equal.
    """

    def __init__(self, candidates: Candidates, which: Ints, to_beat: float) -> None:
        super().__init__(candidates, to_beat)
        legs, journeys = set(), set()
        for candidate in which:
            stops = candidates.stops[candidate, : candidates.legs[candidate] + 1].tolist()
            legs |= {(int(candidates.aircraft[candidate]), *leg) for leg in pairwise(stops)}
            journeys |= {tuple(stops[boards : leaves + 1]) for boards, leaves in rides(len(stops) - 1)}
        self._flights = {leg: self._fly(*leg) for leg in sorted(legs)}
        self._keep_slots_and_balance()
        self._keep_fleet(int(candidates.legs[which].max()))
        self._seat_passengers(sorted(journeys))
        self._maximise()

    def _fly(self, aircraft: int, origin: int, destination: int) -> cp_model.IntVar:
        network = self._candidates.network
        cost = network.hours[aircraft, origin, destination] * network.problem.aircraft[aircraft].cost_per_hour
        slots = self._candidates.room.resources[[origin, destination]].min()
        return self._count(slots, 0 if network.counts_seats else -cost)

    def _keep_slots_and_balance(self) -> None:
        take_offs: Sums = defaultdict(list)
        leaving: Sums = defaultdict(list)
        landing: Sums = defaultdict(list)
        for (aircraft, origin, destination), flights in self._flights.items():
            take_offs[origin].append(flights)
            leaving[aircraft, origin].append(flights)
            landing[aircraft, destination].append(flights)
        for airport, all_flights in take_offs.items():
            self.model.add(sum(all_flights) <= int(self._candidates.room.resources[airport]))
        for place in {*leaving, *landing}:
            self.model.add(sum(leaving[place]) == sum(landing[place]))

    def _keep_fleet(self, most_legs: int) -> None:
        network = self._candidates.network
        for aircraft, row in enumerate(network.problem.aircraft):
            own = {leg: flights for leg, flights in self._flights.items() if leg[0] == aircraft}
            if not row.block_hours:
                self.model.add(sum(own.values()) <= row.count * most_legs)
                continue
            # Whole seconds, rounded so as to allow more.
            seconds = [int(network.hours[leg] * 3600) for leg in own]
            self.model.add(
                weighted(list(own.values()), seconds) <= math.ceil(row.count * row.block_hours * 3600)
            )

    def _seat_passengers(self, journeys: list[tuple[int, ...]]) -> None:
        candidates = self._candidates
        by_pair: Sums = defaultdict(list)
        aboard: Sums = defaultdict(list)
        for stops in journeys:
            pair = candidates.network.pair_of[stops[0], stops[-1]]
            if candidates.room.demand[pair]:
                riders = self._count(candidates.room.demand[pair], candidates.worth[pair])
                by_pair[pair].append(riders)
                for leg in pairwise(stops):
                    aboard[leg].append(riders)
        seats = defaultdict(list)
        for (aircraft, origin, destination), flights in self._flights.items():
            seats[origin, destination].append(int(candidates.seats[aircraft]) * flights)
        for leg, offered in seats.items():
            self.model.add(sum(aboard[leg]) <= sum(offered))
        self._keep_demand(by_pair)
