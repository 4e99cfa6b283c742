"""Finds every fault in a routes problem, and refuses one that implies too many routes."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from aerovia.fleet.routes.instance.fixed_loads import own_loads
from aerovia.fleet.routes.instance.paths import (
    MAX_CANDIDATES,
    MAX_LEGS,
    TooManyRoutes,
    each_paths,
    listed_stops,
    most_routes,
)
from aerovia.fleet.routes.instance.tables import Instance, instance_of, on_board, rides
from aerovia.geo.places import Gazetteer, validate_points
from aerovia.solving.arrays import Bools
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.routes_pb2 import ROUTES_DEMAND_LIMIT_DESTINATION, ROUTES_OBJECTIVE_SEATS, RoutesProblem

MAX_ROWS = {
    "airports": 300,
    "aircraft": 30,
    "demand": 40_000,
    "flight_times": 90_000,
    "routes": 30_000,
    "loads": 100_000,
}
MAX_SEATS = 1000
# A route of n legs has n(n + 1)/2 pairs to carry, and every candidate is as wide as the longest.
RIDES_PER_ROUTE = 10
# The solution counts passengers and seats in 32 bits.
MAX_PASSENGERS = 2_000_000_000
_LONGEST_LEG_H = 24
_FASTEST_KT = 600
_ENDS = "origin", "destination"


def validate(problem: RoutesProblem, findings: Findings) -> None:
    sizes = [
        findings.at_most(table, len(getattr(problem, table)), most, "rows")
        for table, most in MAX_ROWS.items()
    ]
    if not all(sizes):
        return
    findings.numbers(problem)
    findings.require("", problem, "airports", "aircraft", "demand")
    _validate_settings(problem, findings)
    airports = _validate_airports(problem, findings)
    types = _validate_aircraft(problem, findings)
    _validate_demand(problem, airports, findings)
    _validate_flight_times(problem, airports, findings)
    routes = _validate_routes(problem, airports, types, findings)
    _validate_loads(problem, routes, types, findings)
    if not findings.faults:
        _validate_instance(instance_of(problem), findings)


def _validate_settings(problem: RoutesProblem, findings: Findings) -> None:
    findings.positive("", problem, "max_legs")
    findings.at_most("max_legs", problem.max_legs, MAX_LEGS, "legs")
    if problem.HasField("max_detour") and 0 <= problem.max_detour < 1:
        findings.fault("max_detour", "must be 1 or more: 1.5 allows half as long again as the direct flight")
    for setting in ("max_legs", "max_detour"):
        if problem.routes and problem.HasField(setting):
            findings.warn(setting, "has no effect, because the routes are listed")


def _validate_airports(problem: RoutesProblem, findings: Findings) -> dict[str, int]:
    Gazetteer(problem, findings)
    validate_points("airports", problem.airports, findings)
    airports = findings.names("airports", problem.airports, "airport")
    for name, index in airports.items():
        for first in (other for other in airports if name.startswith(f"{other}-")):
            rest = f"{name[len(first) + 1 :]}-"
            if any(rest.startswith(f"{other}-") or f"{other}-".startswith(rest) for other in airports):
                cause = f"{quoted(name)} would read as a route from {quoted(first)}; rename one of them"
                findings.fault(f"airports[{index}].airport", cause)
                break
    return airports


def _validate_aircraft(problem: RoutesProblem, findings: Findings) -> dict[str, int]:
    for index, row in enumerate(problem.aircraft):
        path = f"aircraft[{index}]"
        findings.require(path, row, "count", "seats", "cost_per_hour")
        findings.positive(path, row, "seats", "speed_kt", "range_km", "block_hours")
        findings.at_most(f"{path}.seats", row.seats, MAX_SEATS, "seats")
        if row.speed_kt > _FASTEST_KT:
            findings.warn(f"{path}.speed_kt", f"no airliner averages {row.speed_kt:g} kt; is this km/h?")
    return findings.names("aircraft", problem.aircraft, "aircraft")


def _validate_demand(problem: RoutesProblem, airports: Collection[str], findings: Findings) -> None:
    _validate_pairs("demand", problem.demand, airports, findings)
    fares_matter = (
        problem.objective != ROUTES_OBJECTIVE_SEATS or problem.demand_limit == ROUTES_DEMAND_LIMIT_DESTINATION
    )
    for index, row in enumerate(problem.demand):
        findings.require(f"demand[{index}]", row, "passengers", *["fare"] * fares_matter)


def _validate_flight_times(problem: RoutesProblem, airports: Collection[str], findings: Findings) -> None:
    _validate_pairs("flight_times", problem.flight_times, airports, findings)
    for index, row in enumerate(problem.flight_times):
        path = f"flight_times[{index}]"
        findings.require(path, row, "hours")
        findings.positive(path, row, "hours", "distance_km")
        if row.hours > _LONGEST_LEG_H:
            findings.warn(f"{path}.hours", f"no leg takes {row.hours:g} hours; are these minutes?")


def _validate_pairs(table: str, rows: Sequence[Any], airports: Collection[str], findings: Findings) -> None:
    seen = set()
    for index, row in enumerate(rows):
        path, pair = f"{table}[{index}]", (row.origin, row.destination)
        known = [findings.known(f"{path}.{end}", getattr(row, end), airports, "airports") for end in _ENDS]
        if all(known) and row.origin == row.destination:
            findings.fault(f"{path}.destination", "is the same as the origin")
        elif all(known) and pair in seen:
            findings.fault(f"{path}.destination", f"{_from_to(row)} is listed twice")
        seen.add(pair)


def _validate_routes(
    problem: RoutesProblem, airports: Collection[str], types: Collection[str], findings: Findings
) -> dict[str, list[str]]:
    """The stops of each listed route."""
    findings.names("routes", problem.routes, "route")
    routes: dict[str, list[str]] = {}
    names: dict[tuple[str, ...], str] = {}
    for index, row in enumerate(problem.routes):
        path = f"routes[{index}].{'stops' if row.stops else 'route'}"
        for position, aircraft in enumerate(row.aircraft):
            findings.known(f"routes[{index}].aircraft[{position}]", aircraft, types, "aircraft")
        stops = routes[row.route] = listed_stops(row, airports)
        if len(stops) > MAX_LEGS + 1:
            findings.fault(path, f"has more legs than the limit of {MAX_LEGS}")
        elif len(stops) == 1:
            findings.fault(path, "needs two or more airports" + ("" if row.stops else ", joined by '-'"))
        elif not stops or sum(not findings.known(path, stop, airports, "airports") for stop in stops):
            continue
        elif len(set(stops)) < len(stops):
            findings.fault(path, "stops at an airport twice; list the way back as a route of its own")
        elif (other := names.setdefault(tuple(stops), row.route)) != row.route:
            findings.fault(path, f"has the same stops as {quoted(other)}")
    return routes


def _validate_loads(
    problem: RoutesProblem, routes: dict[str, list[str]], types: Collection[str], findings: Findings
) -> None:
    if problem.loads and problem.demand_limit != ROUTES_DEMAND_LIMIT_DESTINATION:
        findings.warn("loads", "has no effect unless demand_limit is destination")
    pairs = {(row.origin, row.destination) for row in problem.demand}
    seen = set()
    for index, row in enumerate(problem.loads):
        path, key = f"loads[{index}]", (row.route, row.aircraft, row.origin, row.destination)
        given = findings.require(path, row, "origin", "destination", "passengers")
        if row.aircraft:
            findings.known(f"{path}.aircraft", row.aircraft, types, "aircraft")
        if not findings.known(f"{path}.route", row.route, routes, "routes") or not given:
            continue
        stops = routes[row.route]
        if row.origin not in stops or row.destination not in stops[stops.index(row.origin) + 1 :]:
            findings.fault(f"{path}.destination", f"{quoted(row.route)} does not go from {_from_to(row)}")
        elif row.passengers and (row.origin, row.destination) not in pairs:
            findings.fault(f"{path}.destination", f"{_from_to(row)} is not in demand, so it has no fare")
        elif key in seen:
            findings.fault(f"{path}.destination", f"{_from_to(row)} is listed twice for this route")
        seen.add(key)


def _validate_instance(instance: Instance, findings: Findings) -> None:
    """What can be judged only once every table is sound."""
    findings.at_most("demand", instance.passengers.sum(), MAX_PASSENGERS, "passengers")
    _validate_reach(instance, findings)
    if instance.fixed_loads:
        _validate_loads_fit(instance, findings)
    _warn_of_grounded_routes(instance, findings)
    unserved, count, legs = instance.passengers >= 1, 0, 1
    try:
        for paths in each_paths(instance):
            count, legs = count + len(paths.stops), max(legs, paths.stops.shape[1] - 1)
            for boards, leaves in rides(paths.stops.shape[1] - 1) if unserved.any() else ():
                unserved[instance.pair_of[paths.stops[:, boards], paths.stops[:, leaves]]] = False
    except TooManyRoutes as refusal:
        findings.fault("max_legs", _too_many(instance, refusal.legs))
        return
    size, most = count * len(rides(legs)), RIDES_PER_ROUTE * most_routes(instance)
    if instance.problem.routes:
        fits = findings.at_most(
            "routes", size, RIDES_PER_ROUTE * MAX_CANDIDATES, "pairs on routes, over all types,"
        )
    elif not (fits := size <= most):
        findings.fault("max_legs", _too_many(instance, legs))
    if fits:
        _warn_of_unserved_demand(instance, unserved, findings)


def _too_many(instance: Instance, legs: int) -> str:
    problem = instance.problem
    detour = (
        f"lower max_detour from {problem.max_detour:g}" if problem.max_detour else "set max_detour (try 1.3)"
    )
    fewer = f"lower max_legs, {detour}, allow connections at fewer airports, " if legs > 1 else ""
    return (
        f"there are too many routes of up to {legs} {'legs' if legs > 1 else 'leg'} to search (the limit is "
        f"{most_routes(instance):,} over all types, or fewer if they are long): "
        f"{fewer}use fewer types, or list the routes"
    )


def _validate_reach(instance: Instance, findings: Findings) -> None:
    names = list(instance.airports)
    for aircraft, row in enumerate(instance.problem.aircraft):
        path, flies = f"aircraft[{aircraft}]", instance.can_fly[aircraft]
        unmeasured = np.argwhere(flies & np.isnan(instance.km[aircraft]))
        if row.range_km and len(unmeasured):
            leg = " to ".join(quoted(names[airport]) for airport in unmeasured[0])
            cause = f"the length of {leg} is not known: give coordinates, distance_km or the type's speed_kt"
            findings.fault(f"{path}.range_km", cause)
        elif np.isnan(instance.hours[aircraft]).all():
            findings.fault(
                path, "has no leg with a time: give flight_times, or speed_kt and airports' coordinates"
            )
        elif not flies.any():
            findings.warn(f"{path}.range_km", "is shorter than every leg, so this type cannot fly")
    seats = float(instance.most_flights() @ instance.seats)
    findings.at_most("aircraft", seats, MAX_PASSENGERS, "seats that the fleet could fly in the period")


def _validate_loads_fit(instance: Instance, findings: Findings) -> None:
    problem = instance.problem
    fullest = {key: (load @ on_board(len(key[1]) - 1)).max() for key, load in own_loads(instance).items()}
    for index, route in enumerate(problem.routes if fullest else ()):
        stops = tuple(instance.airports[name] for name in listed_stops(route, instance.airports))
        overfull = [
            f"{fullest[aircraft, stops]:,} passengers do not fit "
            f"the {row.seats} seats of {quoted(row.aircraft)}"
            for aircraft, row in enumerate(problem.aircraft)
            if fullest.get((aircraft, stops), 0) > row.seats
        ]
        if len(overfull) == len(set(route.aircraft) or problem.aircraft):
            findings.fault(f"routes[{index}]", f"its loads fit no type: on its fullest leg, {overfull[0]}")
        elif overfull:
            findings.warn(f"routes[{index}]", f"on its fullest leg, {overfull[0]}, which will not fly it")


def _warn_of_grounded_routes(instance: Instance, findings: Findings) -> None:
    for index, route in enumerate(instance.problem.routes):
        names = listed_stops(route, instance.airports)
        stops = [instance.airports[name] for name in names]
        barred = [name for name in names[1:-1] if not instance.allows_connections[instance.airports[name]]]
        flies = instance.can_fly[:, stops[:-1], stops[1:]].min(axis=1)
        able = {row.aircraft for row, can in zip(instance.problem.aircraft, flies, strict=True) if can}
        if barred:
            findings.warn(
                f"routes[{index}]", f"is not flown, because {quoted(barred[0])} allows no connections"
            )
        elif not (able.intersection(route.aircraft) if route.aircraft else able):
            findings.warn(f"routes[{index}]", "is not flown, because a leg has no time or is out of range")


def _warn_of_unserved_demand(instance: Instance, unserved: Bools, findings: Findings) -> None:
    if len(pairs := np.flatnonzero(unserved)):
        others = f", nor for {len(pairs) - 1:,} more of the pairs" if len(pairs) > 1 else ""
        cause = f"no route may be flown from {_from_to(instance.problem.demand[pairs[0]])}{others}"
        findings.warn(f"demand[{pairs[0]}]", cause)


def _from_to(row: Any) -> str:
    return f"{quoted(row.origin)} to {quoted(row.destination)}"
