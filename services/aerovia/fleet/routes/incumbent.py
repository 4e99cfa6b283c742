"""The best plan so far, shared by the threads of a search."""

import threading

import numpy as np

from aerovia.fleet.routes.answer import answer
from aerovia.fleet.routes.candidates import NO_STOP, Candidates
from aerovia.fleet.routes.figures import rides
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run
from aerovia.v1.routes_pb2 import RoutesSolution


class Incumbent:
    def __init__(self, candidates: Candidates, run: Run) -> None:
        self.plan = Flights.empty(candidates) if run.plan is None else _read(candidates, run.plan)
        self._run = run
        self._lock = threading.Lock()

    def offer(self, plan: Flights, made_from: Flights | None = None) -> None:
        """Keeps a plan that is no worse. One made from an earlier plan is also tried as a change to this."""
        with self._lock:
            if made_from is not None and made_from is not self.plan and plan.value > made_from.value:
                plan = max(plan, _changed(self.plan, made_from, plan), key=lambda option: option.value)
            if plan.value < self.plan.value:
                return
            self.plan = plan
            if len(plan) and self._run.improves(plan.value):
                self._run.offer(answer(plan))


def _changed(plan: Flights, before: Flights, after: Flights) -> Flights:
    """`plan` with the flights added and dropped that made `after` of `before`, or as it is if they clash."""
    flown = plan.by_candidate() + after.by_candidate() - before.by_candidate()
    changed = Flights.empty(plan.candidates, np.flatnonzero(flown)).flown(flown[flown != 0])
    if (changed.times < 0).any() or not changed.keeps_limits():
        return plan
    changed = settled(changed)
    return changed if changed.keeps_limits() else plan


def _read(candidates: Candidates, solution: RoutesSolution) -> Flights:
    """The plan of a job that was taken over."""
    network = candidates.network
    types = {row.aircraft: aircraft for aircraft, row in enumerate(network.problem.aircraft)}
    loads = {(row.route, row.aircraft, row.origin, row.destination): row.carried for row in solution.loads}
    starting_at = [np.flatnonzero(candidates.stops[:, 0] == airport) for airport in network.airports.values()]
    which = np.zeros(len(solution.routes), int)
    passengers = np.zeros((len(which), candidates.pairs.shape[1]), int)
    for index, row in enumerate(solution.routes):
        stops = [network.airports[name] for name in row.stops]
        stops += [NO_STOP] * (candidates.stops.shape[1] - len(stops))
        near = starting_at[stops[0]]
        same = (candidates.stops[near] == stops).all(axis=1) & (
            candidates.aircraft[near] == types[row.aircraft]
        )
        which[index] = near[same][0]
        for ride, (boards, leaves) in enumerate(rides(len(row.stops) - 1)):
            passengers[index, ride] = loads.get(
                (row.route, row.aircraft, row.stops[boards], row.stops[leaves]), 0
            )
    return Flights.seated(
        candidates, which, np.array([row.flights for row in solution.routes], int), passengers
    )
