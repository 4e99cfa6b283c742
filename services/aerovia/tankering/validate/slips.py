"""Compares each figure of fuel with what such an aircraft could burn, and with the case's other figures.

A figure that no aircraft could have is refused, and a doubtful one gets a warning that names the likely slip.
The guide lists the slips that leave a figure believable.
"""

import statistics
from itertools import groupby, pairwise

from aerovia.geo.earth import KM_PER_NM
from aerovia.solving.findings import Findings
from aerovia.tankering.instance.fields import holding_burn, is_from_curve, needs_flight_rules, setting
from aerovia.tankering.instance.reserves import reserve_minutes
from aerovia.tankering.instance.trip import Leg, Trip
from aerovia.tankering.instance.wording import fuel, is_fuel_by_volume
from aerovia.v1 import tankering_pb2 as pb

# Up to each greatest take-off mass in kg: the least and the usual share of it that is burned in an hour,
# and the least share for 1,000 km. Light diesels, turboprops at long range and new wide-bodies set the least.
_CLASSES = ((3000, 0.013, 0.025, 0.05), (20_000, 0.022, 0.045, 0.036), (100_000, 0.018, 0.03, 0.024))
_HEAVY = (0.015, 0.025, 0.015)
# Shares of the empty mass, in an hour and for 1,000 km. Tonnes typed as kg fall below them, and aircraft
# that are built for endurance stay far above.
_IMPOSSIBLE_PER_H = 5e-4
_IMPOSSIBLE_PER_1000_KM = 2.5e-4
# Holding takes about this share of the mean burn of a flight.
_HOLDING_SHARE = 0.7
_LEAST_RESERVE_MIN = 25
# A reserve that is less than this share of the other legs' is doubted up to a longer time.
_LIKE_OTHER_LEGS = 0.6
_IFR_RESERVE_MIN = 55
# The least that each figure is believed to last, and what is usual, in minutes of holding.
_MINUTES = {
    "min_landing_fuel_kg": (_LEAST_RESERVE_MIN, 60),
    "reserve_fuel_kg": (20, 40),
    "alternate_fuel_kg": (10, 25),
    "contingency_fuel_kg": (2, 6),
    "taxi_fuel_kg": (2.3, 7),
    "extra_fuel_kg": (0.5, 10),
}
_FASTEST_GROUND_SPEED_KT = 750


def find_slips(trip: Trip, findings: Findings) -> None:
    _Slips(trip, findings).find()


def _likely_slip(problem: pb.TankeringProblem, times_too_small: float) -> str:
    if is_fuel_by_volume(problem):
        if problem.display_fuel_unit == pb.FUEL_UNIT_L and times_too_small <= 8:
            return "is it in gallons typed as litres, or is a digit missing?"
        if times_too_small > 4:
            return "is a digit missing, or is its unit not the one that you meant?"
        return "is it for one engine only, or is its unit not the one that you meant?"
    if times_too_small > 80:
        return "is it in tonnes, or thousands of pounds?"
    if times_too_small > 4:
        return "is it in gallons, typed as pounds or kilograms?"
    return "is it in kilograms typed as pounds, gallons typed as kilograms, or for one engine only?"


class _Slips:
    def __init__(self, trip: Trip, findings: Findings) -> None:
        self._trip, self._problem, self._findings = trip, trip.problem, findings
        self._aircraft = aircraft = trip.problem.aircraft
        # A take-off limit that the aircraft could never reach says nothing of its size.
        self._mass_kg = min(aircraft.max_takeoff_kg, 3.5 * aircraft.empty_kg)
        self._least, self._usual, self._least_per_1000_km = next(
            (shares for most_kg, *shares in _CLASSES if self._mass_kg <= most_kg), _HEAVY
        )
        timed = [row for row in trip.problem.legs if row.trip_fuel_kg and row.flight_time_h]
        self._leg_burns = [row.trip_fuel_kg / row.flight_time_h for row in timed]
        self._usual_reserve_kg = statistics.median_high(row.min_landing_fuel_kg for row in trip.problem.legs)
        table = [row.burn_kg_per_h for row in aircraft.cruise_table]
        curve = [point.burn_kg_per_h for point in aircraft.burn_by_mass]
        # The least that the aircraft itself is said to burn in the cruise, or 0.
        self._cruise_kg = aircraft.cruise.burn_kg_per_h or min(table or curve, default=0.0)
        mean_kg = self._cruise_kg or min(self._leg_burns, default=0.0)
        self._holding_kg = holding_burn(aircraft) or _HOLDING_SHARE * max(
            mean_kg, self._least * self._mass_kg
        )

    def find(self) -> None:
        self._doubt_burns()
        self._doubt_burn_curve()
        self._doubt_table()
        self._doubt_minutes("", self._problem)
        for field in ("initial_fuel_kg", "final_fuel_kg"):
            self._doubt_lasting(field, getattr(self._problem, field), 1, 45)
        for index, (row, leg) in enumerate(zip(self._problem.legs, self._trip.legs, strict=False)):
            self._doubt_trip_fuel(f"legs[{index}]", row)
            self._doubt_minutes(f"legs[{index}].", row)
            self._doubt_rules(f"legs[{index}]", row, leg)

    def _doubt_hourly(self, path: str, hourly_kg: float, verb: str, share_of_cruise: float = 1.0) -> bool:
        """Against the aircraft's mass. True if something was said."""
        share = hourly_kg / self._mass_kg
        if share >= self._least * share_of_cruise:
            return False
        message = (
            f"{verb} {fuel(self._problem, hourly_kg)} an hour, "
            f"{100 * share:.2g}% of the greatest take-off mass, "
            f"where such an aircraft burns about {100 * self._usual * share_of_cruise:.2g}%; "
            f"{_likely_slip(self._problem, self._usual * share_of_cruise / share)}"
        )
        # An aircraft can glide down, so no burn in the descent is impossible.
        is_impossible = "descent" not in path and hourly_kg < _IMPOSSIBLE_PER_H * self._aircraft.empty_kg
        (self._findings.fault if is_impossible else self._findings.warn)(path, message)
        return True

    def _doubt_ratio(
        self, path: str, own_kg: float, other_kg: float, least: float, usual: float, other: str
    ) -> bool:
        if is_low := own_kg < least * other_kg:
            self._findings.warn(
                path,
                f"comes to {fuel(self._problem, own_kg)} an hour, only {own_kg / other_kg:.0%} of {other}; "
                f"{_likely_slip(self._problem, usual * other_kg / own_kg)}",
            )
        return is_low

    def _doubt_burns(self) -> None:
        aircraft, cruise_kg = self._aircraft, self._cruise_kg
        climb_kg, descent_kg = aircraft.climb.burn_kg_per_h, aircraft.descent.burn_kg_per_h
        if own_kg := aircraft.cruise.burn_kg_per_h:
            path = "aircraft.cruise.burn_kg_per_h"
            _ = (
                self._doubt_hourly(path, own_kg, "is")
                or self._doubt_ratio(path, own_kg, climb_kg, 0.38, 0.65, "the burn in the climb")
                or self._doubt_ratio(path, own_kg, descent_kg, 0.75, 1.4, "the burn in the descent")
                or self._doubt_ratio(
                    path, own_kg, aircraft.holding_burn_kg_per_h, 0.85, 1.3, "the holding burn"
                )
            )
        # Each with its usual share of the burn in the cruise, and the least that is believed.
        for field, own_kg, usual, least in (
            ("climb.burn_kg_per_h", climb_kg, 1.4, 0.95),
            ("holding_burn_kg_per_h", aircraft.holding_burn_kg_per_h, 0.75, 0.5),
            ("descent.burn_kg_per_h", descent_kg, 0.4, 0.15),
        ):
            if own_kg and not self._doubt_hourly(f"aircraft.{field}", own_kg, "is", min(usual, 1.5 * least)):
                reference_kg = cruise_kg or min(self._leg_burns, default=0.0) * 0.8
                if usual > 1 and (rows := aircraft.cruise_table):
                    reference_kg = max(cruise_kg, 0.8 * statistics.median(row.burn_kg_per_h for row in rows))
                self._doubt_ratio(
                    f"aircraft.{field}", own_kg, reference_kg, least, usual, "the burn in the cruise"
                )

    def _doubt_burn_curve(self) -> None:
        points = self._aircraft.burn_by_mass
        if points:
            index = max(range(len(points)), key=lambda each: points[each].burn_kg_per_h)
            self._doubt_hourly(
                f"aircraft.burn_by_mass[{index}].burn_kg_per_h", points[index].burn_kg_per_h, "is"
            )
        for index, (lighter, heavier) in enumerate(pairwise(points)):
            expected_kg = heavier.burn_kg_per_h * lighter.mass_kg / heavier.mass_kg
            path = f"aircraft.burn_by_mass[{index}].burn_kg_per_h"
            self._doubt_ratio(
                path, lighter.burn_kg_per_h, expected_kg, 0.65, 1, "what the next point suggests"
            )
            if heavier.burn_kg_per_h < lighter.burn_kg_per_h:
                self._findings.warn(
                    f"aircraft.burn_by_mass[{index + 1}].burn_kg_per_h",
                    "is less than that of the lighter point before; a heavier aircraft burns more",
                )

    def _doubt_table(self) -> None:
        rows = self._aircraft.cruise_table
        if not rows:
            return

        def curve_of(index: int) -> tuple[float, float, float]:
            return rows[index].altitude_ft, rows[index].isa_deviation_c, rows[index].mass_kg

        order = sorted(range(len(rows)), key=lambda index: (curve_of(index), rows[index].true_airspeed_kt))
        middle = sorted(order, key=lambda index: rows[index].burn_kg_per_h)[len(rows) // 2]
        self._doubt_hourly(f"aircraft.cruise_table[{middle}].burn_kg_per_h", rows[middle].burn_kg_per_h, "is")
        for _, curve in groupby(order, curve_of):
            for slower, faster in pairwise(curve):
                slow, fast = rows[slower], rows[faster]
                # Burn rises about as the square of the speed at most, and falls little on the slow side.
                expected_kg = fast.burn_kg_per_h * (slow.true_airspeed_kt / fast.true_airspeed_kt) ** 2
                for index, own_kg, other_kg in (
                    (slower, slow.burn_kg_per_h, expected_kg),
                    (faster, fast.burn_kg_per_h, slow.burn_kg_per_h),
                ):
                    path = f"aircraft.cruise_table[{index}].burn_kg_per_h"
                    self._doubt_ratio(path, own_kg, other_kg, 0.7, 1.1, "what the speed beside it suggests")

    def _doubt_trip_fuel(self, path: str, row: pb.TankeringLeg) -> None:
        distance_km, field = self._distance_km(row), f"{path}.trip_fuel_kg"
        if row.flight_time_h and distance_km / KM_PER_NM > _FASTEST_GROUND_SPEED_KT * row.flight_time_h:
            if is_from_curve(row) or self._are_sure(row):
                self._findings.warn(
                    f"{path}.flight_time_h",
                    f"makes {distance_km / KM_PER_NM / row.flight_time_h:,.0f} kt over the "
                    f"{distance_km / KM_PER_NM:,.0f} NM between its airports; check the time and both codes",
                )
            distance_km = 0.0
        if not row.trip_fuel_kg:
            return
        if row.flight_time_h:
            hourly_kg = row.trip_fuel_kg / row.flight_time_h
            others = [kg for kg in self._leg_burns if kg != hourly_kg]
            _ = (
                self._doubt_hourly(field, hourly_kg, "comes to")
                or self._doubt_ratio(field, hourly_kg, self._cruise_kg, 0.65, 1.1, "the burn in the cruise")
                or self._doubt_ratio(
                    field, hourly_kg, self._aircraft.holding_burn_kg_per_h, 0.8, 1.4, "the holding burn"
                )
                or self._doubt_ratio(
                    field, hourly_kg, statistics.median_low(others or [0]), 0.6, 1, "that of the other legs"
                )
            )
        elif not self._doubt_distance(field, row, distance_km):
            self._doubt_lasting(field, row.trip_fuel_kg, 3, 90)

    def _doubt_distance(self, path: str, row: pb.TankeringLeg, distance_km: float) -> bool:
        needed_kg = self._least_per_1000_km * self._mass_kg * distance_km / 1000
        if row.trip_fuel_kg >= needed_kg:
            return False
        origin, destination = map(self._trip.gazetteer.describe, (row.origin, row.destination))
        message = (
            f"is {fuel(self._problem, row.trip_fuel_kg)} for the {distance_km / KM_PER_NM:,.0f} NM "
            f"from {origin} to {destination}, "
            f"where such an aircraft needs at least {fuel(self._problem, round(needed_kg))}; "
            f"{_likely_slip(self._problem, 1.7 * needed_kg / row.trip_fuel_kg)}"
        )
        least_kg = _IMPOSSIBLE_PER_1000_KM * self._aircraft.empty_kg * distance_km / 1000
        is_impossible = row.trip_fuel_kg < least_kg and self._are_sure(row)
        (self._findings.fault if is_impossible else self._findings.warn)(path, message)
        return True

    def _distance_km(self, row: pb.TankeringLeg) -> float:
        """0 unless both airports are known."""
        origin, destination = map(self._trip.gazetteer.find, (row.origin, row.destination))
        return self._trip.planner.earth.distance_km(origin, destination) if origin and destination else 0.0

    def _are_sure(self, row: pb.TankeringLeg) -> bool:
        """Almost any three capitals are some airport's code, so a made-up name may be one by chance."""
        gazetteer = self._trip.gazetteer
        return not any(len(name) == 3 and gazetteer.airport(name) for name in (row.origin, row.destination))

    def _doubt_minutes(self, prefix: str, row: pb.TankeringProblem | pb.TankeringLeg) -> None:
        for field, value in row.ListFields():
            # Beside a flight plan's own reserve, the least landing fuel is only a floor.
            is_floor = (
                field.name == "min_landing_fuel_kg"
                and isinstance(row, pb.TankeringLeg)
                and (row.reserve_fuel_kg > value or row.flight_rules)
            )
            if field.name in _MINUTES and not is_floor:
                least_min, usual_min = _MINUTES[field.name]
                if field.name == "min_landing_fuel_kg" and value < _LIKE_OTHER_LEGS * self._usual_reserve_kg:
                    least_min = _IFR_RESERVE_MIN
                self._doubt_lasting(prefix + field.name, value, least_min, usual_min)
        if row.HasField("reserve_min") and row.reserve_min < 20:
            hint = "is it in hours?" if 0 < row.reserve_min <= 3 else "no flight rules allow so little"
            self._findings.warn(f"{prefix}reserve_min", f"is {row.reserve_min:g} minutes; {hint}")

    def _doubt_lasting(self, path: str, fuel_kg: float, least_min: float, usual_min: float) -> None:
        minutes = 60 * fuel_kg / self._holding_kg
        if 0 < minutes < least_min * (1 - 1e-9):
            self._findings.warn(
                path,
                f"is {fuel(self._problem, fuel_kg)}, which lasts about {minutes:.2g} minutes; "
                f"{_likely_slip(self._problem, usual_min / minutes)}",
            )

    def _reserve_burn_kg(self, row: pb.TankeringLeg) -> float:
        """As the pilot's sheet has it. Unlike a search for slips, a rule gets no benefit of the doubt."""
        own_kg = row.trip_fuel_kg / row.flight_time_h if row.flight_time_h else 0.0
        return holding_burn(self._aircraft) or own_kg or self._holding_kg / _HOLDING_SHARE

    def _doubt_rules(self, path: str, row: pb.TankeringLeg, leg: Leg) -> None:
        """A flight plan's own figures stand in for the rules, even where they are less."""
        problem, reserve, rules = self._problem, leg.reserve, row.flight_rules or self._problem.flight_rules
        minutes = 60 * reserve.final_kg / self._reserve_burn_kg(row)
        field = "reserve_fuel_kg" if row.HasField("reserve_fuel_kg") else "min_landing_fuel_kg"
        if not reserve.landing_kg(1.0):
            self._findings.warn(path, "has no reserve, so it may be planned to land with empty tanks")
        elif rules and (row.HasField("reserve_fuel_kg") or not needs_flight_rules(row)):
            asked_min = reserve_minutes(problem, row, rules)
            if minutes < asked_min - 0.05:
                name = (
                    pb.FlightRules.Name(pb.FlightRules.ValueType(rules)).removeprefix("FLIGHT_RULES_").lower()
                )
                self._findings.warn(
                    f"{path}.{field}",
                    f"leaves {int(minutes + 1e-6)} minutes of reserve, which is below the trip's "
                    f"flight rules: {name} asks for {asked_min:g}",
                )
        elif not rules and minutes < problem.reserve_min - 0.05:
            self._findings.warn(
                f"{path}.{field}",
                f"leaves {int(minutes + 1e-6)} minutes of reserve, which is below the trip's "
                f"{problem.reserve_min:g}",
            )
        floor_kg = setting(problem, row, "min_contingency_min") / 60 * holding_burn(self._aircraft)
        if reserve.least_contingency_kg < floor_kg - 0.5:
            self._findings.warn(
                f"{path}.contingency_fuel_kg",
                f"is below the {fuel(problem, floor_kg)} of min_contingency_min",
            )
