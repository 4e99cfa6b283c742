"""The sheet that a pilot takes to the aircraft: fuel, masses, loads and balance."""

import math
from collections.abc import Callable

from aerovia.kinds.tankering.balance import envelope_chart, envelopes_of
from aerovia.kinds.tankering.legs import LEG, balance_columns, cruise, flown, numbered
from aerovia.kinds.tankering.summary import uplift
from aerovia.kinds.tankering.units import Unit, Units
from aerovia.report.content import Block, Column, Columns, Section, Table, tabulate
from aerovia.report.wording import hours_and_minutes, shortened
from aerovia.v1 import tankering_pb2 as pb

# More than this do not fit beside the envelope.
_NARROW_COLUMNS = 6


def sheet(problem: pb.TankeringProblem, plan: pb.TankeringSolution) -> Section:
    units, legs = Units(problem), flown(plan)
    loads = _loads(problem, units.mass)
    blocks: list[Block] = [_fuel(plan, units), _masses(problem, legs, units)]
    if not envelopes_of(problem):
        blocks.append(loads)
    elif len(loads.columns) <= _NARROW_COLUMNS:
        blocks.append(Columns([envelope_chart(problem, plan), loads]))
    else:
        blocks += [loads, Columns([envelope_chart(problem, plan)])]
    name = shortened(problem.aircraft.name, 80) or "The aircraft has no name"
    density = f"Fuel weighs {units.density}." if units.density else "The fuel's density is not given."
    lead = f"{name}. {density} Reserves are rounded up, and limits down."
    return Section("At the aircraft", lead, blocks, sheet=True)


def _fuel(plan: pb.TankeringSolution, units: Units) -> Table:
    fuel, pumped = units.fuel, units.pumped

    def in_flight(cell: Callable[[pb.LegLog], str]) -> Callable[[pb.LegLog], str]:
        return lambda leg: cell(leg) if leg.destination else ""

    columns = [
        LEG,
        *(Column(unit.titled("Fill to"), _block_fuel(unit)) for unit in dict.fromkeys((fuel, pumped))),
        Column(pumped.titled("Uplift"), lambda leg: uplift(leg, pumped)),
        Column("Supplier", lambda leg: shortened(leg.supplier, 24), "left"),
        Column(fuel.titled("Trip"), in_flight(lambda leg: fuel.up(leg.trip_fuel_kg))),
        Column(fuel.titled("Least at landing"), in_flight(lambda leg: fuel.up(leg.min_landing_fuel_kg))),
        Column(fuel.titled("Ballast, on top"), lambda leg: fuel.up(leg.ballast_kg) if leg.ballast_kg else ""),
        Column("Reserve (min)", in_flight(_reserve_minutes)),
        Column("Cruise", cruise),
        Column("Time", lambda leg: hours_and_minutes(60 * leg.flight_time_h) if leg.flight_time_h else ""),
    ]
    rows = [leg for leg in plan.legs if leg.destination or leg.uplift_kg]
    return numbered(tabulate(rows, columns, "Fuel", len(rows)), len(flown(plan)))


def _block_fuel(unit: Unit) -> Callable[[pb.LegLog], str]:
    def cell(leg: pb.LegLog) -> str:
        if not leg.destination:
            return unit.up(leg.on_board_kg)
        spare_kg = max(0.0, leg.landing_fuel_kg - leg.min_landing_fuel_kg - leg.ballast_kg)
        return unit.between(
            leg.on_board_kg, leg.on_board_kg - spare_kg, leg.max_takeoff_fuel_kg + leg.taxi_fuel_kg
        )

    return cell


def _reserve_minutes(leg: pb.LegLog) -> str:
    """Rounded down, so as never to promise time that the fuel does not give."""
    return str(math.floor(leg.reserve_min + 1e-6)) if leg.HasField("reserve_min") else "unknown"


def _masses(problem: pb.TankeringProblem, legs: list[pb.LegLog], units: Units) -> Table:
    mass = units.mass

    def beside_limit(title: str, field: str, value: Callable[[pb.LegLog], float]) -> Column:
        def cell(pair: tuple[pb.LegLog, pb.TankeringLeg]) -> str:
            holders = [
                each for each in (problem.aircraft, pair[1]) if field in each.DESCRIPTOR.fields_by_name
            ]
            limits = [getattr(each, field) for each in holders if getattr(each, field)]
            kg = value(pair[0])
            return (
                f"{mass.at_most(kg, min(limits))} of {mass.down(min(limits))}" if limits else mass.nearest(kg)
            )

        return Column(title, cell)

    def of_log(column: Column) -> Column:
        return Column(column.title, lambda pair: column.cell(pair[0]), column.align)

    columns = [
        of_log(LEG),
        beside_limit("Ramp", "max_ramp_kg", lambda leg: leg.zero_fuel_mass_kg + leg.on_board_kg),
        beside_limit("Take-off", "max_takeoff_kg", lambda leg: leg.takeoff_mass_kg),
        beside_limit("Landing", "max_landing_kg", lambda leg: leg.landing_mass_kg),
        beside_limit("Zero fuel", "max_zero_fuel_kg", lambda leg: leg.zero_fuel_mass_kg),
        *map(of_log, balance_columns(units, takeoff="CG at take-off", landing="CG at landing")),
    ]
    pairs = list(zip(legs, problem.legs, strict=False))
    return numbered(tabulate(pairs, columns, mass.titled("Masses, and their limits"), len(pairs)))


def _loads(problem: pb.TankeringProblem, mass: Unit) -> Table:
    """Stations run along whichever way makes the table narrower."""
    stations = [
        each.station
        for each in problem.aircraft.stations
        if any(each.station in leg.loads_kg for leg in problem.legs)
    ]
    names = [*(shortened(name, 24) for name in stations), "Payload"]
    by_leg = [
        [
            *(mass.nearest(leg.loads_kg[name]) if leg.loads_kg.get(name) else "–" for name in stations),
            mass.nearest(sum(leg.loads_kg.values()) if leg.loads_kg else leg.payload_kg),
        ]
        for leg in problem.legs
    ]
    numbers = [f"Leg {number}" for number in range(1, len(by_leg) + 1)]
    headers, labels, cells = numbers, names, list(zip(*by_leg, strict=True))
    if len(numbers) >= _NARROW_COLUMNS and len(names) < len(numbers):
        headers, labels, cells = names, numbers, [tuple(row) for row in by_leg]
    columns = [Column("Load", str, "left"), *(Column(header, str) for header in headers)]
    return Table(
        columns, [(label, *row) for label, row in zip(labels, cells, strict=True)], mass.titled("Loads")
    )
