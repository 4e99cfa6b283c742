"""Kernels for one sortie: its stops, its loads and its figures."""

from aerovia.fleet.sorties.instance.routes import SLACK_KG
from aerovia.fleet.sorties.search.annealing.records import NONE, Figures, Record
from aerovia.solving.backends.numba import inner


@inner
def position_of(sortie: Record, unit: int) -> int:
    for position in range(1, sortie.stops + 1):
        if sortie.path[position] == unit:
            return position
    return NONE


@inner
def add_stop(sortie: Record, leg: int, unit: int) -> None:
    path = sortie.path
    for position in range(sortie.stops + 1, leg, -1):
        path[position + 1] = path[position]
    path[leg + 1] = unit
    sortie.stops += 1


@inner
def measure(day: Figures, sortie: Record, joining: int) -> bool:
    """Works out a sortie's figures from its path and loads, and says whether it keeps the rules.

    Unless `joining` is NONE, as many of that group's last load are kept as there is room for.
    """
    fleet, path, lands, stops = day.fleets[sortie.fleet], sortie.path, sortie.lands, sortie.stops
    spare_seats, spare_kg, deck_min = sortie.spare_seats, sortie.spare_kg, fleet.deck_min
    clock, km, earliest, latest = 0, 0.0, fleet.start, fleet.end
    for leg in range(stops + 1):
        origin, destination = path[leg], path[leg + 1]
        spare_seats[leg], spare_kg[leg] = fleet.seats, fleet.lift_kg + fleet.burn_kg_per_min * clock
        km += day.km[origin, destination]
        clock += day.minutes[fleet.helicopter, origin, destination]
        if clock > fleet.longest_min:
            return False
        lands[leg + 1] = clock
        if leg < stops:
            earliest = max(earliest, day.places[destination].opens - clock)
            clock += deck_min
            latest = min(latest, day.places[destination].closes - clock)
    latest = min(latest, fleet.end - clock)
    cost = km * fleet.cost_per_km + stops * fleet.cost_per_landing
    fuel_kg = fleet.burn_kg_per_min * clock - SLACK_KG
    for load in range(sortie.loads):
        group, count = day.groups[sortie.group[load]], 0 + sortie.count[load]
        on = 0 if group.origin == fleet.base else position_of(sortie, group.origin)
        off = stops + 1 if group.destination == fleet.base else position_of(sortie, group.destination)
        if not 0 < off - on <= group.max_landings:
            return False
        earliest = max(earliest, group.earliest - (lands[on] + deck_min if on else 0))
        latest = min(latest, group.latest - lands[off])
        if joining != NONE and load == sortie.loads - 1:
            for leg in range(on, off):
                if count * group.mass_kg > spare_kg[leg] - fuel_kg:
                    count = int((spare_kg[leg] - fuel_kg) / group.mass_kg)
                if count * group.seats > spare_seats[leg]:
                    count = spare_seats[leg]
            if count < group.least_load:
                return False
            sortie.count[load] = sortie.room = count
        cost += count * (min(off, stops) - on) * group.cost_per_landing
        for leg in range(on, off):
            spare_seats[leg] -= count * group.seats
            spare_kg[leg] -= count * group.mass_kg
    for leg in range(stops + 1):
        spare_kg[leg] -= fuel_kg
        if spare_seats[leg] < 0 or spare_kg[leg] < 0:
            return False
    sortie.minutes, sortie.earliest, sortie.latest, sortie.cost = clock, earliest, latest, cost
    return earliest <= latest


@inner
def merge_last_load(sortie: Record) -> None:
    last = sortie.loads - 1
    for load in range(last):
        if sortie.group[load] == sortie.group[last]:
            sortie.count[load] += sortie.count[last]
            sortie.loads = last
