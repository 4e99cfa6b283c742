"""The doubts that could leave the aircraft short of fuel or out of balance. A plan repeats them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from aerovia.solving.findings import Findings, join, quoted
from aerovia.tankering.instance.envelope import Envelope
from aerovia.tankering.instance.fields import ENVELOPES, corner_arm_m, empty_arm_m, is_from_route
from aerovia.tankering.instance.trip import Leg, Trip
from aerovia.tankering.instance.wording import arm, fuel, mass
from aerovia.tankering.validate.positions import doubt_positions
from aerovia.tankering.validate.slips import find_slips
from aerovia.v1 import tankering_pb2 as pb

# From warm aviation gasoline to cold kerosene.
_DENSITIES_KG_PER_L = (0.66, 0.86)
_DENSITY_SLIPS = (
    (5.5, 7.2, "pounds per gallon"),
    (660, 860, "kg per cubic metre"),
    (1.45, 1.9, "pounds per litre"),
)
# Pounds written as kilograms make a figure 2.2 times too large, which these ranges of real aircraft catch.
_SHARES_OF_TAKEOFF = {
    "empty_kg": (0.33, 0.9),
    "tank_kg": (0.04, 0.62),
    "max_landing_kg": (0.55, 1.0),
    "max_zero_fuel_kg": (0.45, 1.0),
    "max_ramp_kg": (0.95, 1.05),
}
_GREATEST_HOURLY_BURN_SHARE = 0.2
# Few aircraft may fly faster than this by the indicator, so such a figure is likelier to be a true airspeed.
_FASTEST_CALIBRATED_KT = 365
# An envelope is 2 to 4% as wide as its aircraft is long.
_WIDEST_ENVELOPE = 0.12
_LIGHTEST_PAYLOAD_SHARE = 5e-4
_LIGHTEST_PERSON_KG = 45
_LEG = re.compile(r"legs\[(\d+)\]\.?")
_ROW = re.compile(r"\[(\d+)\]")
_UNIT = re.compile(r"(_(kg|m|ft|kt|h|l|c|per|percent))+$")


class SafetyWarning(NamedTuple):
    # The number of the leg that it is about, if it is about one.
    leg: int | None
    text: str


def safety_warnings(trip: Trip) -> list[SafetyWarning]:
    """Each as a sentence that stands alone."""
    findings, warnings = Findings(), []
    doubt_safety(trip, findings)
    for finding in findings.warnings:
        leg = trip.legs[int(match[1])] if (match := _LEG.match(finding.field)) else None
        field = _ROW.sub(lambda row: f" row {int(row[1]) + 1}", _UNIT.sub("", _LEG.sub("", finding.field)))
        words = " ".join(
            field.removeprefix("aircraft.")
            .replace("takeoff", "take-off")
            .replace("min_", "least_")
            .replace("max_", "greatest_")
            .replace("_", " ")
            .split(".")
        )
        subject = f"{leg.title}: {words}" if leg and words else leg.title if leg else words
        text = f"{subject[0].upper()}{subject[1:]} {finding.message}"
        warnings.append(
            SafetyWarning(leg.number if leg else None, text if text.endswith("?") else f"{text}.")
        )
    return warnings


def doubt_safety(trip: Trip, findings: Findings) -> None:
    problem = trip.problem
    _doubt_density(problem.aircraft, findings)
    _doubt_proportions(problem.aircraft, findings)
    _doubt_speeds(problem.aircraft, findings)
    _doubt_arms(problem, findings)
    for field in ENVELOPES:
        if envelope := Envelope.of(problem.aircraft, getattr(problem.aircraft, field)):
            _doubt_corners(problem, field, envelope, findings)
    _doubt_contingency("", problem, findings)
    for index, (row, leg) in enumerate(zip(problem.legs, trip.legs, strict=False)):
        _doubt_contingency(f"legs[{index}]", row, findings)
        _doubt_leg(trip, f"legs[{index}]", row, leg, findings)
    doubt_positions(trip, findings)
    find_slips(trip, findings)


def _doubt_density(aircraft: pb.TankeringAircraft, findings: Findings) -> None:
    density, (least, most) = aircraft.fuel_density_kg_per_l, _DENSITIES_KG_PER_L
    if density and not least <= density <= most:
        hint = next(
            (f"; is it in {unit}?" for low, high, unit in _DENSITY_SLIPS if low <= density <= high), ""
        )
        findings.warn(
            "aircraft.fuel_density_kg_per_l",
            f"comes to {density:.3g} kg per litre, but aviation fuel weighs about 0.72 (avgas) or 0.80 (jet "
            f"fuel), which is 6.0 or 6.7 lb per US gallon{hint}",
        )


def _doubt_proportions(aircraft: pb.TankeringAircraft, findings: Findings) -> None:
    shares = [(field, getattr(aircraft, field), usual) for field, usual in _SHARES_OF_TAKEOFF.items()]
    # What is too small a burn is for `slips`.
    burns = {
        "cruise.burn_kg_per_h": aircraft.cruise.burn_kg_per_h,
        "holding_burn_kg_per_h": aircraft.holding_burn_kg_per_h,
    }
    if aircraft.burn_by_mass:
        burns["burn_by_mass[0].burn_kg_per_h"] = aircraft.burn_by_mass[0].burn_kg_per_h
    shares += [(field, burn, (0.0, _GREATEST_HOURLY_BURN_SHARE)) for field, burn in burns.items()]
    for field, value, (least, most) in shares:
        if value and not least <= (share := value / aircraft.max_takeoff_kg) <= most + 1e-9:
            usual = f"{least:.0%} to {most:.0%}" if least else f"up to {most:.0%}"
            findings.warn(
                f"aircraft.{field}",
                f"is {share:.1%} of the greatest take-off mass, where {usual} is usual; "
                "check the units of both",
            )


def _doubt_speeds(aircraft: pb.TankeringAircraft, findings: Findings) -> None:
    for phase in ("climb", "cruise", "descent"):
        if (speed_kt := getattr(aircraft, phase).speed_kt) > _FASTEST_CALIBRATED_KT:
            findings.warn(
                f"aircraft.{phase}.speed_kt",
                f"is {speed_kt:g} kt calibrated; if it is a true airspeed, give it as true_airspeed_kt",
            )


def _length_m(aircraft: pb.TankeringAircraft) -> float:
    """An aircraft is about as many metres long as the cube root of its mass in kg."""
    return aircraft.max_takeoff_kg ** (1 / 3)


def _doubt_arms(problem: pb.TankeringProblem, findings: Findings) -> None:
    aircraft, length_m = problem.aircraft, _length_m(problem.aircraft)
    if (empty_m := empty_arm_m(aircraft)) is None:
        return
    for field, arm_m, reach in _arms(aircraft):
        if (distance_m := abs(arm_m - empty_m)) > reach * length_m:
            has_moments = "moment" in field or aircraft.HasField("empty_moment_kg_m")
            findings.warn(
                f"aircraft.{field}",
                f"is {arm(problem, distance_m)} from the empty aircraft's arm, too far for such an aircraft; "
                f"check the units of both{', and whether moments are divided by 100 or 1,000' * has_moments}",
            )


def _arms(aircraft: pb.TankeringAircraft) -> Iterator[tuple[str, float, float]]:
    """Each with how far it can be from the centre of gravity, as a share of the aircraft's length."""
    if aircraft.HasField("fuel_arm_m"):
        yield "fuel_arm_m", aircraft.fuel_arm_m, 0.15
    for i, row in enumerate(aircraft.fuel_arms):
        if row.fuel_kg and row.HasField("arm_m"):
            yield f"fuel_arms[{i}].arm_m", row.arm_m, 0.15
        elif row.fuel_kg:
            yield f"fuel_arms[{i}].moment_kg_m", row.moment_kg_m / row.fuel_kg, 0.15
    for i, station in enumerate(aircraft.stations):
        if station.HasField("arm_m"):
            yield f"stations[{i}].arm_m", station.arm_m, 1.0
    for name in ENVELOPES:
        if corners := getattr(aircraft, name):
            yield name, sorted(corner_arm_m(aircraft, corner) for corner in corners)[len(corners) // 2], 0.06


def _doubt_corners(problem: pb.TankeringProblem, field: str, envelope: Envelope, findings: Findings) -> None:
    """A mistyped corner can widen the envelope, and so pass a load that is out of limits."""
    aircraft, corners = problem.aircraft, envelope.corners
    arms = sorted(arm_m for arm_m, _ in corners)
    is_too_wide = arms[-1] - arms[0] > _WIDEST_ENVELOPE * _length_m(aircraft)
    strays = [index for index in range(len(corners)) if _is_stray(aircraft, corners, index)]
    if is_too_wide and not strays and (empty_m := empty_arm_m(aircraft)) is not None:
        strays = [max(range(len(corners)), key=lambda index: abs(corners[index][0] - empty_m))]
    for index in strays:
        arm_m, mass_kg = corners[index]
        findings.warn(
            f"aircraft.{field}[{index}]",
            f"is a stray corner, at {arm(problem, arm_m)} and {mass(problem, mass_kg)}, "
            "far from the others; if it is mistyped, a load out of limits may pass",
        )


def _is_stray(aircraft: pb.TankeringAircraft, corners: list[tuple[float, float]], index: int) -> bool:
    (arm_m, mass_kg), others = corners[index], [each for each in corners if each != corners[index]]
    if len(others) < 3:
        return False
    is_alone = all(kg != mass_kg for _, kg in others)
    if is_alone and not 0.4 * aircraft.empty_kg <= mass_kg <= 1.25 * aircraft.max_takeoff_kg:
        return True
    forward_m, aft_m = min(each for each, _ in others), max(each for each, _ in others)
    outside_m = max(forward_m - arm_m, arm_m - aft_m)
    # Partway along a side a corner only bends it. At an end it may lie well out, as in a trapezium.
    is_on_a_side = (corners[index - 1][1] - mass_kg) * (corners[(index + 1) % len(corners)][1] - mass_kg) < 0
    return outside_m > (0.5 if is_on_a_side else 3.0) * (aft_m - forward_m)


def _doubt_contingency(path: str, row: pb.TankeringProblem | pb.TankeringLeg, findings: Findings) -> None:
    if 0 < row.contingency_percent < 0.5:
        findings.warn(join(path, "contingency_percent"), "is less than half of one percent; write 5 for 5%")


def _doubt_blank_crew(
    problem: pb.TankeringProblem, path: str, row: pb.TankeringLeg, findings: Findings
) -> None:
    """The crew are taken to sit at the foremost station that holds a person's mass on every other leg."""
    others = [other for other in problem.legs if other is not row]
    manned = [
        each
        for each in problem.aircraft.stations
        if all(other.loads_kg.get(each.station, 0) >= _LIGHTEST_PERSON_KG for other in others)
    ]
    if others and manned and row.loads_kg:
        name = min(manned, key=lambda each: each.arm_m).station
        if name not in row.loads_kg:
            findings.warn(
                f"{path}.loads_kg",
                f"has nothing for {quoted(name)}, which is loaded on every other leg; write 0 if it is empty",
            )


def _doubt_leg(trip: Trip, path: str, row: pb.TankeringLeg, leg: Leg, findings: Findings) -> None:
    problem = trip.problem
    if not row.loads_kg and not row.HasField("payload_kg"):
        findings.warn(
            f"{path}.payload_kg", "is not given, so this leg is planned with nobody and nothing on board"
        )
    elif 0 < leg.payload_kg < _LIGHTEST_PAYLOAD_SHARE * problem.aircraft.empty_kg:
        findings.warn(f"{path}.payload_kg", f"is only {mass(problem, leg.payload_kg)}; is it in tonnes?")
    _doubt_blank_crew(problem, path, row, findings)
    landing = trip.envelopes.landing
    if landing and leg.balance and leg.balanced.at_landing and leg.balanced.at_landing[0][0] > 0:
        least_kg = leg.balanced.at_landing[0][0]
        if not leg.balanced.in_flight or least_kg > leg.balanced.in_flight[0][0] + trip.rounding_kg:
            findings.warn(
                path,
                f"is outside the landing envelope with less than {fuel(problem, least_kg)} of fuel, "
                "as it may be after using its reserve",
            )
    if is_from_route(row) and len(row.wind_altitudes_ft) > 1:
        highest_ft = max([row.altitude_ft, *row.allowed_altitudes_ft])
        if highest_ft > row.wind_altitudes_ft[-1]:
            findings.warn(
                f"{path}.wind_altitudes_ft",
                f"end at {row.wind_altitudes_ft[-1]:,.0f} ft, so that wind is used at {highest_ft:,.0f} ft",
            )
