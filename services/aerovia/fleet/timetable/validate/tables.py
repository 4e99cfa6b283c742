"""The faults that a row shows by itself, or against the names of another table."""

from collections.abc import Collection
from typing import Any

from aerovia.fleet.timetable.instance.demand import needs_demand
from aerovia.fleet.timetable.instance.zones import first_mentions
from aerovia.fleet.timetable.validate.limits import (
    MAX_COUNT,
    MAX_MONEY,
    MAX_PASSENGERS,
    MAX_SEATS,
    MAX_THROUGH_MIN,
    MAX_TURN_MIN,
)
from aerovia.geo.places import Gazetteer, validate_points
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.timetable_pb2 import TIMETABLE_REPEATS_NEVER, TimetableFlight, TimetableProblem

_SIGNED = ("departure_utc_offset_min", "arrival_utc_offset_min")


def validate_tables(problem: TimetableProblem, findings: Findings) -> None:
    uses_demand = needs_demand(problem)
    findings.numbers(problem, signed=_SIGNED, skip=() if uses_demand else ("demand",))
    for table in ("aircraft", "flights"):
        if not getattr(problem, table):
            findings.fault(table, "has no rows; at least one is required")
    types = _validate_aircraft(problem, findings)
    _validate_airports(problem, types, findings)
    for index, flight in enumerate(problem.flights):
        _validate_flight(f"flights[{index}]", flight, types, findings)
    _validate_leg_names(problem, findings)
    _validate_turns(problem, types, findings)
    _validate_positions(problem, types, findings)
    _validate_changes(problem, findings)
    findings.at_most("max_through_min", problem.max_through_min, MAX_THROUGH_MIN, "minutes")
    for index, itinerary in enumerate(problem.itineraries):
        findings.require(f"itineraries[{index}]", itinerary, "flights", "passengers", "fare")
        _validate_market(f"itineraries[{index}]", itinerary, findings)
    for index, row in enumerate(problem.demand if uses_demand else ()):
        if not (row.HasField("passengers") or row.HasField("fare")):
            findings.require(f"demand[{index}]", row, "passengers", "fare")
        _validate_market(f"demand[{index}]", row, findings)
    if problem.demand and not uses_demand:
        findings.warn("demand", "is not used, as every flight has its own passengers and fare")


def _validate_market(path: str, row: Any, findings: Findings) -> None:
    findings.at_most(f"{path}.passengers", row.passengers, MAX_PASSENGERS, "passengers")
    findings.at_most(f"{path}.fare", row.fare, MAX_MONEY, "units of money")


def _validate_aircraft(problem: TimetableProblem, findings: Findings) -> dict[str, int]:
    for index, row in enumerate(problem.aircraft):
        path = f"aircraft[{index}]"
        findings.require(path, row, "count", "seats", "cost_per_hour", "turn_min")
        findings.positive(path, row, "seats", "range_km")
        findings.at_most(f"{path}.count", row.count, MAX_COUNT, "aircraft")
        findings.at_most(f"{path}.seats", row.seats, MAX_SEATS, "seats")
        findings.at_most(f"{path}.turn_min", row.turn_min, MAX_TURN_MIN, "minutes")
        findings.at_most(f"{path}.cost_per_hour", row.cost_per_hour, MAX_MONEY, "units of money")
    return findings.names("aircraft", problem.aircraft, "aircraft")


def _validate_airports(problem: TimetableProblem, types: Collection[str], findings: Findings) -> None:
    Gazetteer(problem, findings)
    findings.names("airports", problem.airports, "airport")
    validate_points("airports", problem.airports, findings)

    flown = first_mentions(problem)
    spellings: dict[str, str] = {}
    for airport, path in flown.items():
        first = spellings.setdefault(airport.strip().casefold(), airport)
        if first != airport:
            findings.warn(path, f"{quoted(airport)} and {quoted(first)} are read as two airports")
    for position, row in enumerate(problem.airports):
        path = f"airports[{position}]"
        if row.airport and row.airport not in flown:
            findings.warn(f"{path}.airport", f"no flight uses {quoted(row.airport)}")
        for index, name in enumerate(row.barred_aircraft):
            findings.known(f"{path}.barred_aircraft[{index}]", name, types, "aircraft")


def _validate_flight(path: str, flight: TimetableFlight, types: Collection[str], findings: Findings) -> None:
    findings.require(path, flight, "flight", "origin", "destination")
    _validate_market(path, flight, findings)
    if flight.origin and flight.origin == flight.destination:
        findings.warn(f"{path}.destination", f"the flight lands where it left, at {quoted(flight.origin)}")
    for field in ("planned_aircraft", "pinned_aircraft"):
        if name := getattr(flight, field):
            findings.known(f"{path}.{field}", name, types, "aircraft")
    for index, name in enumerate(flight.barred_aircraft):
        findings.known(f"{path}.barred_aircraft[{index}]", name, types, "aircraft")
    if flight.pinned_aircraft and flight.pinned_aircraft in flight.barred_aircraft:
        findings.fault(
            f"{path}.pinned_aircraft", f"{quoted(flight.pinned_aircraft)} is both pinned and barred"
        )


def _validate_leg_names(problem: TimetableProblem, findings: Findings) -> None:
    seen: set[str] = set()
    for index, flight in enumerate(problem.flights):
        if flight.leg and flight.leg in seen:
            findings.fault(f"flights[{index}].leg", f"{quoted(flight.leg)} is listed twice")
        seen.add(flight.leg)


def _validate_turns(problem: TimetableProblem, types: Collection[str], findings: Findings) -> None:
    flown = first_mentions(problem)
    for index, row in enumerate(problem.turns):
        path = f"turns[{index}]"
        findings.require(path, row, "airport", "turn_min")
        findings.at_most(f"{path}.turn_min", row.turn_min, MAX_TURN_MIN, "minutes")
        if row.aircraft:
            findings.known(f"{path}.aircraft", row.aircraft, types, "aircraft")
        if row.airport and row.airport not in flown:
            findings.warn(f"{path}.airport", f"no flight uses {quoted(row.airport)}")
    _refuse_repeated_places("turns", problem.turns, findings)


def _validate_positions(problem: TimetableProblem, types: dict[str, int], findings: Findings) -> None:
    if problem.positions and problem.repeats != TIMETABLE_REPEATS_NEVER:
        findings.fault("positions", "need repeats to be never, since a cycle ends where it starts")
    flown = first_mentions(problem)
    starting, ending = dict.fromkeys(types, 0), dict.fromkeys(types, 0)
    for index, row in enumerate(problem.positions):
        path = f"positions[{index}]"
        if findings.require(path, row, "airport") and row.airport not in flown:
            findings.warn(
                f"{path}.airport", f"no flight uses {quoted(row.airport)}, so aircraft there stay there"
            )
        if findings.known(f"{path}.aircraft", row.aircraft, types, "aircraft"):
            count = problem.aircraft[types[row.aircraft]].count
            for field, totals in (("at_start", starting), ("at_end", ending)):
                totals[row.aircraft] += getattr(row, field)
                if getattr(row, field) and totals[row.aircraft] > count:
                    total = f"{totals[row.aircraft]:,} aircraft of type {quoted(row.aircraft)}"
                    findings.fault(f"{path}.{field}", f"makes {total}, but its count is {count:,}")
    for name, placed in starting.items():
        if 0 < placed < (count := problem.aircraft[types[name]].count):
            findings.warn(
                "positions",
                f"place {placed:,} of the {count:,} aircraft of type {quoted(name)}; the rest may start at"
                " any airport for which it has no at_start",
            )
    _refuse_repeated_places("positions", problem.positions, findings)


def _refuse_repeated_places(table: str, rows: Any, findings: Findings) -> None:
    seen = set()
    for index, row in enumerate(rows):
        if row.airport and (row.airport, row.aircraft) in seen:
            which = f"type {quoted(row.aircraft)}" if row.aircraft else "every type"
            findings.fault(f"{table}[{index}].airport", f"{quoted(row.airport)} is listed twice for {which}")
        seen.add((row.airport, row.aircraft))


def _validate_changes(problem: TimetableProblem, findings: Findings) -> None:
    findings.at_most("cost_per_change", problem.cost_per_change, MAX_MONEY, "units of money")
    if not any(row.planned_aircraft for row in problem.flights):
        if problem.cost_per_change:
            findings.warn("cost_per_change", "has no effect, as no flight has a planned_aircraft")
        if problem.HasField("max_changes"):
            findings.warn("max_changes", "has no effect, as no flight has a planned_aircraft")
    missing = [at for at, row in enumerate(problem.flights) if not (row.planned_aircraft or row.optional)]
    if missing and any(row.planned_aircraft for row in problem.flights):
        others = f", here and in {len(missing) - 1:,} more" if len(missing) > 1 else ""
        findings.warn(
            f"flights[{missing[0]}].planned_aircraft",
            f"is empty{others}, so there will be no total gain over the planned types",
        )
