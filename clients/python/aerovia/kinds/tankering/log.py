"""The flight log: each leg's fuel, its mass and balance, and its phases."""

from collections.abc import Callable

from aerovia.kinds.tankering.legs import LEG, balance_columns, flown, name_of, numbered
from aerovia.kinds.tankering.units import Unit, Units
from aerovia.report.content import Column, Table, tabulate
from aerovia.report.wording import hours_and_minutes, number
from aerovia.v1 import tankering_pb2 as pb

_KM_PER_NM = 1.852
_LIMITS = {
    pb.FUEL_LIMIT_TANK: "Tanks",
    pb.FUEL_LIMIT_TAKEOFF_MASS: "Take-off mass",
    pb.FUEL_LIMIT_LANDING_MASS: "Landing mass",
    pb.FUEL_LIMIT_TAKEOFF_FUEL: "Take-off fuel",
    pb.FUEL_LIMIT_ENVELOPE: "Envelope",
    pb.FUEL_LIMIT_BURN_CURVE: "Burn curve",
    pb.FUEL_LIMIT_MAX_UPLIFT: "Greatest purchase",
    pb.FUEL_LIMIT_NO_FUEL_SOLD: "No fuel sold",
    pb.FUEL_LIMIT_LATER_LEG: "A later leg",
    pb.FUEL_LIMIT_RAMP_MASS: "Ramp mass",
    pb.FUEL_LIMIT_TAKEOFF_ENVELOPE: "Take-off envelope",
    pb.FUEL_LIMIT_LANDING_ENVELOPE: "Landing envelope",
    pb.FUEL_LIMIT_CRUISE_TABLE: "Cruise table",
}


def log_tables(problem: pb.TankeringProblem, plan: pb.TankeringSolution) -> list[Table]:
    units, legs = Units(problem), flown(plan)
    fuel = units.fuel
    reserves = tabulate(legs, _reserves(fuel), fuel.titled("The least fuel at landing"), len(legs))
    has_parts = any(leg.reserve_fuel_kg != leg.min_landing_fuel_kg for leg in legs)
    tables = [
        tabulate(legs, _fuel(fuel), fuel.titled("Fuel"), len(legs)),
        *([reserves] if has_parts else []),
        tabulate(legs, _masses(units), units.mass.titled("Masses"), len(legs)),
    ]
    return [*map(numbered, tables), _phases(legs, fuel)]


def _unless_zero(title: str, field: str, shown: Callable[[float], str]) -> Column:
    return Column(title, lambda leg: shown(getattr(leg, field)) if getattr(leg, field) else "")


def _fuel(fuel: Unit) -> list[Column]:
    return [
        LEG,
        _unless_zero("Time", "flight_time_h", lambda hours: hours_and_minutes(60 * hours)),
        _unless_zero("Taxi", "taxi_fuel_kg", fuel.nearest),
        Column("Most at take-off", lambda leg: fuel.down(leg.max_takeoff_fuel_kg)),
        Column("At take-off", lambda leg: fuel.at_most(leg.takeoff_fuel_kg, leg.max_takeoff_fuel_kg)),
        Column("Trip", lambda leg: fuel.nearest(leg.trip_fuel_kg)),
        Column("At landing", lambda leg: fuel.at_least(leg.landing_fuel_kg, leg.min_landing_fuel_kg)),
        Column("Least at landing", lambda leg: fuel.up(leg.min_landing_fuel_kg)),
        _unless_zero("Ballast", "ballast_kg", fuel.up),
        Column("Limit reached", lambda leg: _LIMITS.get(leg.limit, ""), "left"),
    ]


def _reserves(fuel: Unit) -> list[Column]:
    return [
        LEG,
        _unless_zero("To the alternate", "alternate_fuel_kg", fuel.up),
        _unless_zero("Reserve", "reserve_fuel_kg", fuel.up),
        _unless_zero("Contingency", "contingency_fuel_kg", fuel.up),
        _unless_zero("Extra", "extra_fuel_kg", fuel.up),
        Column("In all", lambda leg: fuel.up(leg.min_landing_fuel_kg)),
    ]


def _masses(units: Units) -> list[Column]:
    def moment(title: str, name: str) -> list[Column]:
        mass = Column(title, lambda leg: units.mass.nearest(getattr(leg, f"{name}_mass_kg")))
        return [mass, *balance_columns(units, **{name: "CG"})]

    return [
        LEG,
        Column("Payload", lambda leg: units.mass.nearest(leg.payload_kg)),
        Column("Spare payload", lambda leg: units.mass.down(leg.spare_payload_kg)),
        *moment("No fuel", "zero_fuel"),
        *moment("Take-off", "takeoff"),
        *moment("Landing", "landing"),
    ]


def _phases(legs: list[pb.LegLog], fuel: Unit) -> Table:
    rows = [
        (leg, name, getattr(leg, name.lower()), count)
        for count, leg in enumerate(legs, 1)
        if leg.HasField("cruise")
        for name in ("Climb", "Cruise", "Descent")
    ]
    columns = [
        Column("Leg", lambda row: f"{row[3]}. {name_of(row[0])}" if row[1] == "Climb" else "", "left"),
        Column("Phase", lambda row: row[1], "left"),
        Column("Altitude (ft)", lambda row: _altitude(row[0]) if row[1] == "Cruise" else ""),
        Column("True airspeed (kt)", lambda row: number(row[2].true_airspeed_kt, 1)),
        Column("Ground speed (kt)", lambda row: number(row[2].ground_speed_kt, 1)),
        Column("Distance (NM)", lambda row: number(row[2].distance_km / _KM_PER_NM, 1)),
        Column("Time (min)", lambda row: number(60 * row[2].time_h, 1)),
        Column(fuel.titled("Fuel"), lambda row: fuel.nearest(row[2].fuel_kg)),
    ]
    return tabulate(rows, columns, "Climb, cruise and descent", len(rows))


def _altitude(leg: pb.LegLog) -> str:
    reached, chosen = number(leg.top_altitude_ft), number(leg.altitude_ft)
    return chosen if reached == chosen else f"{reached} of {chosen}"
