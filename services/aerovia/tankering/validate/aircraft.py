"""Validates the aircraft's masses, stations, arms and envelopes."""

import math

from aerovia.solving.findings import Findings, quoted
from aerovia.tankering.instance.envelope import Edge, Envelope
from aerovia.tankering.instance.fields import ENVELOPES, corner_arm_m, has_envelope
from aerovia.tankering.instance.wording import arm, fuel, mass
from aerovia.tankering.validate.figures import MAX_MASS_KG, SMALLEST, require_one, require_sizeable
from aerovia.v1.tankering_pb2 import TankeringProblem

_LIMITS = ("max_takeoff_kg", "max_landing_kg", "max_zero_fuel_kg", "max_ramp_kg")
# A tank and the last row of its table, written in different units, may differ by rounding.
_SAME_FUEL = 1e-9


def validate_aircraft(problem: TankeringProblem, findings: Findings) -> None:
    aircraft = problem.aircraft
    findings.require("aircraft", aircraft, "empty_kg", "max_takeoff_kg", "tank_kg")
    others = ("tank_kg", "fuel_density_kg_per_l", "holding_burn_kg_per_h", "mac_length_m")
    require_sizeable("aircraft", aircraft, findings, "empty_kg", *_LIMITS, *others)
    for field in ("empty_kg", "max_takeoff_kg", "tank_kg"):
        if MAX_MASS_KG < getattr(aircraft, field) < math.inf:
            findings.fault(f"aircraft.{field}", f"is more than the limit of {mass(problem, MAX_MASS_KG)}")
    for field in _LIMITS:
        if 0 < getattr(aircraft, field) < aircraft.empty_kg < math.inf:
            findings.fault(
                f"aircraft.{field}", f"is less than the empty mass, {mass(problem, aircraft.empty_kg)}"
            )
    _validate_stations(problem, findings)
    _validate_arms(problem, findings)
    _validate_fuel_arms(problem, findings)
    for field in ENVELOPES:
        if getattr(aircraft, field):
            _validate_envelope(problem, field, findings)


def _validate_stations(problem: TankeringProblem, findings: Findings) -> None:
    stations = findings.names("aircraft.stations", problem.aircraft.stations, "station")
    for index, shared in enumerate(problem.aircraft.load_limits):
        path = f"aircraft.load_limits[{index}]"
        findings.require(path, shared, "stations", "max_kg")
        for place, name in enumerate(shared.stations):
            here = f"{path}.stations[{place}]"
            if findings.known(here, name, stations, "aircraft.stations") and name in shared.stations[:place]:
                findings.fault(here, f"{quoted(name)} is listed twice")


def _validate_arms(problem: TankeringProblem, findings: Findings) -> None:
    aircraft = problem.aircraft
    present = {field.name for field, _ in aircraft.ListFields()}
    for field, other in (("empty_arm_m", "empty_moment_kg_m"), ("fuel_arm_m", "fuel_arms")):
        if {field, other} <= present:
            findings.fault(f"aircraft.{field}", f"give either this or {other}, not both")
        elif has_envelope(aircraft) and not {field, other} & present:
            findings.fault(f"aircraft.{field}", f"is required with an envelope, unless {other} is given")
    for index, station in enumerate(aircraft.stations):
        if has_envelope(aircraft) and not station.HasField("arm_m"):
            findings.fault(f"aircraft.stations[{index}].arm_m", "is required with an envelope")
    chord = ("mac_leading_edge_m", "mac_length_m")
    in_percent = any(
        corner.HasField("mac_percent") for name in ENVELOPES for corner in getattr(aircraft, name)
    )
    for field in chord:
        if field not in present and (in_percent or present.intersection(chord)):
            findings.fault(f"aircraft.{field}", "is required to turn %MAC into an arm")


def _validate_fuel_arms(problem: TankeringProblem, findings: Findings) -> None:
    rows, last_kg = problem.aircraft.fuel_arms, 0.0
    for index, row in enumerate(rows):
        path = f"aircraft.fuel_arms[{index}]"
        require_one(path, row, findings, "arm_m", "moment_kg_m")
        if not findings.require(path, row, "fuel_kg"):
            continue
        if not index and not row.fuel_kg:
            if row.moment_kg_m:
                findings.fault(
                    f"{path}.moment_kg_m", "must be 0 with no fuel; unusable fuel is in the empty aircraft"
                )
        elif row.fuel_kg < last_kg + SMALLEST:
            findings.fault(f"{path}.fuel_kg", "must be more than that of the row before")
        last_kg = row.fuel_kg
    if rows and last_kg * (1 + _SAME_FUEL) < problem.aircraft.tank_kg < math.inf:
        findings.fault(
            "aircraft.fuel_arms",
            f"ends at {fuel(problem, last_kg)}, but must reach the {fuel(problem, problem.aircraft.tank_kg)} "
            "that the tanks hold",
        )


def _validate_envelope(problem: TankeringProblem, field: str, findings: Findings) -> None:
    aircraft, path = problem.aircraft, f"aircraft.{field}"
    points = getattr(aircraft, field)
    complete = [
        require_one(f"{path}[{i}]", corner, findings, "arm_m", "mac_percent")
        & findings.require(f"{path}[{i}]", corner, "mass_kg")
        and math.isfinite(corner_arm_m(aircraft, corner) + corner.mass_kg)
        and (corner.HasField("arm_m") or aircraft.mac_length_m > 0)
        for i, corner in enumerate(points)
    ]
    if not (all(complete) and (envelope := Envelope.of(aircraft, points))):
        return
    if len(envelope.edges) < 3:
        findings.fault(path, "needs at least three different corners")
    elif crossing := envelope.crossing_edges():
        first, second = (_edge_text(problem, edge) for edge in crossing)
        findings.fault(
            path,
            f"crosses itself: the edge {first} meets the edge {second}; list the corners in order around it",
        )


def _edge_text(problem: TankeringProblem, edge: Edge) -> str:
    start, end = (f"({arm(problem, arm_m)}, {mass(problem, mass_kg)})" for arm_m, mass_kg in edge)
    return f"from {start} to {end}"
