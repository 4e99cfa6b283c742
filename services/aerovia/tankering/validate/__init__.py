"""Refuses a malformed trip, with every fault. Whether a trip can be flown is for the search."""

import math
from collections.abc import Sized

from aerovia.geo.places import Gazetteer
from aerovia.solving.findings import Findings
from aerovia.tankering.instance.fields import ENVELOPES
from aerovia.tankering.instance.wording import fuel
from aerovia.tankering.validate.aircraft import validate_aircraft
from aerovia.tankering.validate.flights import validate_flights, worked_out
from aerovia.tankering.validate.legs import validate_legs, validate_settings
from aerovia.tankering.validate.performance import validate_performance
from aerovia.tankering.validate.prices import validate_prices
from aerovia.tankering.validate.safety import doubt_safety
from aerovia.tankering.validate.warnings import add_warnings
from aerovia.v1.tankering_pb2 import TankeringProblem

MAX_LEGS = 100
MAX_PRICES = 50_000
MAX_STATIONS = 200
MAX_CORNERS = 100
MAX_BURN_POINTS = 200
MAX_WAYPOINTS = 500
MAX_ALTITUDES = 40
MAX_TABLE_ROWS = 10_000

_SIGNED = (
    "headwind_kt",
    "altitude_ft",
    "allowed_altitudes_ft",
    "arm_m",
    "empty_arm_m",
    "fuel_arm_m",
    "moment_kg_m",
    "empty_moment_kg_m",
    "mac_percent",
    "mac_leading_edge_m",
    "isa_deviation_c",
    "wind_altitudes_ft",
    "headwinds_kt",
)


def validate(problem: TankeringProblem, findings: Findings) -> None:
    if not _is_within_limits(problem, findings):
        return
    gazetteer = Gazetteer(problem, findings)
    findings.numbers(problem, signed=_SIGNED)
    findings.require("", problem, "aircraft", "legs")
    validate_settings("", problem, findings)
    if problem.HasField("aircraft"):
        validate_aircraft(problem, findings)
        validate_performance(problem, findings)
    _validate_fuel_on_board(problem, findings)
    validate_prices(problem, findings)
    validate_legs(problem, gazetteer, findings)
    if findings.faults or not (trip := worked_out(problem, gazetteer, findings)):
        return
    validate_flights(trip, findings)
    if not findings.faults:
        doubt_safety(trip, findings)
        add_warnings(trip, findings)


def _is_within_limits(problem: TankeringProblem, findings: Findings) -> bool:
    aircraft = problem.aircraft
    tables: list[tuple[str, Sized, int, str]] = [
        ("legs", problem.legs, MAX_LEGS, "legs"),
        ("prices", problem.prices, MAX_PRICES, "prices"),
        ("price_brackets", problem.price_brackets, MAX_PRICES, "brackets"),
        ("aircraft.stations", aircraft.stations, MAX_STATIONS, "stations"),
        *((f"aircraft.{name}", getattr(aircraft, name), MAX_CORNERS, "corners") for name in ENVELOPES),
        ("aircraft.fuel_arms", aircraft.fuel_arms, MAX_BURN_POINTS, "rows"),
        ("aircraft.load_limits", aircraft.load_limits, MAX_STATIONS, "limits"),
        ("aircraft.cruise_table", aircraft.cruise_table, MAX_TABLE_ROWS, "rows"),
        ("aircraft.burn_by_mass", aircraft.burn_by_mass, MAX_BURN_POINTS, "points"),
    ]
    sizes = [(path, len(rows), limit, what) for path, rows, limit, what in tables]
    for index, leg in enumerate(problem.legs[:MAX_LEGS]):
        sizes += [
            (f"legs[{index}].via", len(leg.via), MAX_WAYPOINTS, "waypoints"),
            (f"legs[{index}].alternate.via", len(leg.alternate.via), MAX_WAYPOINTS, "waypoints"),
            (
                f"legs[{index}].allowed_altitudes_ft",
                len(leg.allowed_altitudes_ft),
                MAX_ALTITUDES,
                "altitudes",
            ),
            (f"legs[{index}].loads_kg", len(leg.loads_kg), MAX_STATIONS, "loads"),
            (f"legs[{index}].wind_altitudes_ft", len(leg.wind_altitudes_ft), MAX_ALTITUDES, "altitudes"),
        ]
    for index, shared in enumerate(aircraft.load_limits[:MAX_STATIONS]):
        sizes.append(
            (f"aircraft.load_limits[{index}].stations", len(shared.stations), MAX_STATIONS, "stations")
        )
    verdicts = [findings.at_most(*size) for size in sizes]
    return all(verdicts)


def _validate_fuel_on_board(problem: TankeringProblem, findings: Findings) -> None:
    tank_kg = problem.aircraft.tank_kg
    for field in ("initial_fuel_kg", "final_fuel_kg"):
        # Full tanks, written in another unit than the tanks are, may round to a hair more.
        if 0 < tank_kg * (1 + 1e-14) < getattr(problem, field) < math.inf:
            excess = fuel(problem, getattr(problem, field) - tank_kg)
            findings.fault(field, f"is {excess} more than the tanks hold, {fuel(problem, tank_kg)}")
