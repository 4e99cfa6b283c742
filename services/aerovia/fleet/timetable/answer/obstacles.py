"""Says why a timetable, or its planned types, cannot be flown, where that needs no search."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aerovia.fleet.clock import DAY_MIN, WEEKDAYS, format_time
from aerovia.fleet.timetable.instance import UNFLOWN, UNPLACED, Instance, Plan
from aerovia.fleet.timetable.instance.airports import distances_km
from aerovia.solving import findings
from aerovia.solving.arrays import Ints
from aerovia.solving.findings import quoted
from aerovia.v1.timetable_pb2 import TimetableAircraft, TimetableFlight, TimetableProblem

listed = partial(findings.listed, most=12)


def why_not_flyable(problem: TimetableProblem, instance: Instance, plan: Plan) -> str:
    """Empty if the planned types can be flown."""
    legs, reasons = instance.legs, []
    broken = np.flatnonzero(~legs.allowed[np.arange(len(legs.flight)), plan[legs.flight]]).tolist()
    distances = distances_km(problem) if broken else []
    for leg in broken:
        row, aircraft = legs.times.legs[leg].row, problem.aircraft[plan[legs.flight[leg]]]
        rule = _rule_against(problem, problem.flights[row], aircraft, distances[row])
        reasons.append(
            f"flight {quoted(legs.names[leg])} is planned on {quoted(aircraft.aircraft)} but {rule}"
        )
    missing = instance.missing(plan)
    for fleet_type, aircraft in enumerate(problem.aircraft):
        flights, name = np.flatnonzero(plan == fleet_type), f"type {quoted(aircraft.aircraft)}"
        if instance.period and instance.surplus(flights).any():
            reasons.append(f"{name} does not balance: {_unbalanced(instance, flights)}")
        elif missing[fleet_type] and instance.has_positions:
            reasons.append(f"{name} lacks {listed(where_missing(instance, plan, fleet_type))}")
        elif missing[fleet_type]:
            reasons.append(
                f"{name} needs {aircraft.count + missing[fleet_type]} aircraft, but has {aircraft.count}"
            )
    return listed(reasons, "; ")


def where_missing(instance: Instance, plan: Plan, fleet_type: int) -> list[str]:
    """The aircraft that a type lacks for its positions, such as `2 at 'GRU'`."""
    needed, at_start = instance.starts_needed(plan)[:, fleet_type], instance.at_start[:, fleet_type]
    short = np.where(at_start == UNPLACED, 0, np.maximum(needed - at_start, 0))
    places = [f"{short[at]} at {quoted(instance.airports[at])}" for at in np.flatnonzero(short)]
    if elsewhere := instance.missing(plan)[fleet_type] - short.sum():
        wanting = np.flatnonzero((at_start == UNPLACED) & (needed > 0))
        names = listed([quoted(instance.airports[at]) for at in wanting])
        places.append(f"{elsewhere} {'at' if len(wanting) == 1 else 'among'} {names}")
    return places


def plain_obstacle(problem: TimetableProblem, instance: Instance) -> str:
    """A reason that needs no search, or else empty."""
    return (
        _flights_with_no_type(problem, instance)
        or _unbalanced_airports(instance)
        or _overbooked_type(problem, instance)
    )


def pooled_shortfall(instance: Instance) -> int:
    """Aircraft that are missing even if every type may fly every flight and turns as fast as the fastest."""
    if instance.allowed[:, UNFLOWN].any():
        return 0
    pooled = replace(instance, turn=instance.turn[:, :UNFLOWN].min(axis=1, keepdims=True))
    return max(0, round(pooled.aircraft_by_airport(instance.flights, 0).sum()) - int(instance.count.sum()))


def _rule_against(
    problem: TimetableProblem, flight: TimetableFlight, aircraft: TimetableAircraft, km: float | None
) -> str:
    """What keeps a type from a flight, as the end of a sentence about the flight."""
    if flight.pinned_aircraft not in ("", aircraft.aircraft):
        return f"is pinned to {quoted(flight.pinned_aircraft)}"
    if aircraft.HasField("range_km") and km and km > aircraft.range_km:
        return f"is {km:,.0f} km long, beyond its range of {aircraft.range_km:,.0f} km"
    for airport in problem.airports:
        if (
            airport.airport in (flight.origin, flight.destination)
            and aircraft.aircraft in airport.barred_aircraft
        ):
            return f"uses {quoted(airport.airport)}, which bars it"
    return "is barred from it"


def _flights_with_no_type(problem: TimetableProblem, instance: Instance) -> str:
    stranded = np.flatnonzero(~instance.allowed.any(axis=1)).tolist()
    if not stranded:
        return ""
    legs, distances = instance.legs, distances_km(problem)
    barred: list[int] = []
    # One reason for each row of the flights, on however many days it flies.
    reasons: dict[int, str] = {}
    for flight in stranded:
        chain = legs.chains[flight]
        leg = next((leg for leg in chain if not legs.allowed[leg, :UNFLOWN].any()), None)
        if leg is None:
            names = listed([quoted(legs.names[leg]) for leg in chain])
            reasons.setdefault(
                legs.times.legs[chain[0]].row,
                f"one aircraft must fly the through flight {names}, but no type may fly all its legs; set"
                " through to no where the aircraft may change",
            )
            continue
        row = legs.times.legs[leg].row
        if len(set(problem.flights[row].barred_aircraft)) == len(problem.aircraft):
            barred.append(flight)
        elif row not in reasons:
            reasons[row] = _why_no_type(problem, legs.names[leg], problem.flights[row], distances[row])
    plain = [f"every type is barred from {_flights(instance, barred)}"] if barred else []
    return listed([*plain, *reasons.values()], "; ")


def _why_no_type(problem: TimetableProblem, name: str, flight: TimetableFlight, km: float | None) -> str:
    opening = (
        f"no type can fly flight {quoted(name)} from {quoted(flight.origin)} to {quoted(flight.destination)}"
    )
    longest = max(row.range_km if row.HasField("range_km") else np.inf for row in problem.aircraft)
    if km and km > longest:
        return f"{opening}: it is {km:,.0f} km long, and the longest range_km is {longest:,.0f}"
    wanted = [row for row in problem.aircraft if flight.pinned_aircraft in ("", row.aircraft)]
    rules = [f"for {quoted(row.aircraft)} it {_rule_against(problem, flight, row, km)}" for row in wanted]
    return f"{opening}{', which is pinned' if flight.pinned_aircraft else ''}: {listed(rules)}"


def _unbalanced_airports(instance: Instance) -> str:
    if not instance.period:
        return ""
    optional, size = instance.allowed[:, UNFLOWN], len(instance.airports)
    surplus = instance.surplus(np.flatnonzero(~optional))
    can_leave = np.bincount(instance.origin[optional], minlength=size)
    can_land = np.bincount(instance.destination[optional], minlength=size)
    if not (hopeless := (surplus > can_leave) | (-surplus > can_land)).any():
        return ""
    counts = _unbalanced(instance, np.flatnonzero(~optional), np.flatnonzero(hopeless))
    aside = " (optional flights cannot make up for it)" if optional.any() else ""
    return (
        f"a {'daily' if instance.period == DAY_MIN else 'weekly'} timetable needs as many arrivals as"
        f" departures at each airport, but {counts}{aside}; add the missing flights, or set repeats to never"
    )


def _overbooked_type(problem: TimetableProblem, instance: Instance) -> str:
    """Finds a moment when the flights that only one type may fly keep more aircraft busy than it has."""
    forced = instance.allowed.sum(axis=1) == 1
    for fleet_type, row in enumerate(problem.aircraft if len(problem.aircraft) > 1 else []):
        flights = np.flatnonzero(forced & instance.allowed[:, fleet_type])
        departure = instance.departure[flights]
        taken_for = instance.block[flights] + instance.turn[instance.destination[flights], fleet_type]
        for moment in np.unique(departure).tolist():
            since = (moment - departure) % instance.period if instance.period else moment - departure
            busy = flights[(since >= 0) & (since < taken_for)].tolist()
            if len(busy) > row.count:
                has_ranges = any(other.HasField("range_km") for other in problem.aircraft)
                return (
                    f"{'ranges, ' * has_ranges}pins and bars leave only type {quoted(row.aircraft)} for"
                    f" {_flights(instance, busy)}, which keep {len(busy)} aircraft busy at"
                    f" {_when(instance, moment)}, but it has {row.count}:"
                    f" at least {len(busy) - row.count} missing"
                )
    return ""


def _when(instance: Instance, moment: int) -> str:
    times = instance.legs.times
    if not times.has_days:
        return f"{format_time(moment)} {times.clock}".rstrip()
    day, minute = divmod(moment, DAY_MIN)
    return (
        f"{format_time(minute)} {times.clock}".rstrip() + f" on {WEEKDAYS[(times.start.weekday() + day) % 7]}"
    )


def _unbalanced(instance: Instance, flights: Ints, airports: Ints | None = None) -> str:
    surplus = instance.surplus(flights)
    landings = [
        instance.legs.times.legs[leg].destination
        for flight in flights
        for leg in instance.legs.chains[flight]
    ]
    arrivals = Counter(landings)
    places = np.flatnonzero(surplus) if airports is None else airports
    names = [(instance.airports[at], surplus[at]) for at in places]
    return listed(
        [f"{quoted(name)} has {arrivals[name]} in and {arrivals[name] - more} out" for name, more in names]
    )


def _flights(instance: Instance, flights: Sequence[int]) -> str:
    names = listed([quoted(instance.legs.names[instance.legs.chains[flight][0]]) for flight in flights])
    return f"flight {names}" if len(flights) == 1 else f"flights {names}"
