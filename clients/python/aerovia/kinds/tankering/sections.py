"""The pilot's sheet, what to buy where and why, the fuel on board, and the flight log."""

from aerovia.kinds.tankering.charts import fuel_chart
from aerovia.kinds.tankering.legs import flown, numbered
from aerovia.kinds.tankering.log import log_tables
from aerovia.kinds.tankering.sheet import sheet
from aerovia.kinds.tankering.summary import purchase_columns
from aerovia.kinds.tankering.units import Units
from aerovia.report.content import Column, Section, tabulate
from aerovia.v1.tankering_pb2 import LegLog, TankeringProblem, TankeringSolution


def sections(problem: TankeringProblem, plan: TankeringSolution) -> list[Section]:
    lead = "Reserves are rounded up and limits down, so a row may not add up to its last digit."
    return [
        sheet(problem, plan),
        _purchases(problem, plan),
        Section("Fuel on board", "", [fuel_chart(problem, plan)]),
        Section("Flight log", lead, log_tables(problem, plan)),
    ]


def _purchases(problem: TankeringProblem, plan: TankeringSolution) -> Section:
    units = Units(problem)

    def break_even(leg: LegLog) -> str:
        return units.price(leg.break_even_price_per_kg) if leg.HasField("break_even_price_per_kg") else ""

    *columns, why = purchase_columns(problem, plan)
    columns += [
        Column(units.fuel.titled("Baseline buys"), lambda leg: units.fuel.up(leg.baseline_uplift_kg)),
        Column("Break-even price", break_even),
        why,
    ]
    lead = (
        "The baseline buys at each stop the least that keeps the rest of the trip possible"
        f"{', at the same speeds' if problem.aircraft.cruise_table else ''}. Carrying fuel "
        "pays, fees aside, when the next stop's price is above the break-even price."
    )
    table = numbered(tabulate(plan.legs, columns, most=len(plan.legs)), len(flown(plan)))
    return Section("What to buy, and why", lead, [table])
