"""Lets CP-SAT choose among loaded flights, on one thread."""

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.routes.candidates import Candidates, Room
from aerovia.fleet.routes.flights import Flights
from aerovia.fleet.routes.model import Choice
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run

_WORTH_ROUNDING_UP = 0.2
_FERRIES_PER_AIRPORT = 8


def choose(choice: Choice, run: Run, seconds: float, seed: int = 0) -> tuple[Flights | None, bool]:
    """The best choice found, and whether it is the best there is."""
    result = cpsat.solve(
        choice.model, run, seconds=seconds, workers=1, linearization_level=2, random_seed=seed
    )
    return None if result.values is None else choice.chosen(result.values), result.optimal


def rounded_up(relaxation: Relaxation) -> Flights:
    """More flights than fit, for `balanced` to choose from."""
    columns = relaxation.columns[relaxation.columns.times > _WORTH_ROUNDING_UP]
    return columns.flown(np.ceil(columns.times - _WORTH_ROUNDING_UP))


def balanced(wanted: Flights, run: Run, seconds: float) -> Flights:
    """A plan of some of `wanted`, with empty flights to close its circuits. At worst nothing is flown."""
    candidates = wanted.candidates
    offered = wanted + ferries(candidates, wanted.room_left())
    chosen, _ = choose(Choice(offered.flown(0), candidates.room, most=offered.times), run, seconds)
    return Flights.empty(candidates) if chosen is None else settled(chosen)


def ferries(candidates: Candidates, room: Room) -> Flights:
    """The shortest empty flights from where aircraft are left over to where they are missing."""
    if candidates.fixed_loads is not None:
        return Flights.empty(candidates)
    waiting = candidates.waiting(room)
    direct = np.flatnonzero(candidates.legs == 1)
    aircraft, stops = candidates.aircraft[direct], candidates.stops[direct]
    times = np.minimum(waiting[aircraft, stops[:, 0]], -waiting[aircraft, stops[:, 1]])
    useful = np.flatnonzero(times > 0)
    useful = useful[np.argsort(candidates.hours[direct[useful]])]
    useful = useful[: _FERRIES_PER_AIRPORT * np.count_nonzero(waiting)]
    return Flights.empty(candidates, direct[useful]).flown(times[useful])
