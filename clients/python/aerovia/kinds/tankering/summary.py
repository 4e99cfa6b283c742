"""What to buy where, and what that saves."""

import math

from aerovia.kinds.tankering.balance import unchecked_balance
from aerovia.kinds.tankering.legs import cruise, flown, numbered
from aerovia.kinds.tankering.units import Unit, Units
from aerovia.report.content import Column, Figure, Summary, tabulate
from aerovia.report.wording import Money, hours_and_minutes, listed, share_of, shortened
from aerovia.v1.tankering_pb2 import FUEL_LIMIT_MAX_UPLIFT, LegLog, TankeringProblem, TankeringSolution

_A_CENT = 0.005
_A_DROP_KG = 1e-4
_SPARE_KG = 0.5
_MAX_STOPS_IN_HEADLINE = 4


def money_of(problem: TankeringProblem) -> Money:
    return Money(shortened(problem.currency, 12), decimals=2)


def summarise(problem: TankeringProblem, plan: TankeringSolution) -> Summary:
    money, units = money_of(problem), Units(problem)
    mass, fuel, bought = units.mass, units.fuel, sum(leg.uplift_kg for leg in plan.legs)
    extras = {"fees": plan.fees, "carbon": plan.carbon_cost, "time": plan.time_cost}
    included = listed([f"{name} {money.bare(amount)}" for name, amount in extras.items() if amount])
    saved = share_of(plan.saving, plan.baseline_cost)
    others = [f"{unit.nearest(bought)} {unit.name}" for unit in (units.volume, mass) if unit and unit != fuel]
    figures = [
        Figure("Cost", money(plan.cost), f"including {included}" if included else "all of it fuel"),
        Figure("Saving", money(plan.saving), f"{saved} of {money.bare(plan.baseline_cost)}" if saved else ""),
        Figure("Fuel bought", f"{fuel.nearest(bought)} {fuel.name}", ", ".join(others)),
        Figure(
            "Extra fuel burned",
            f"{fuel.nearest(plan.extra_burn_kg)} {fuel.name}",
            f"{mass.nearest(plan.extra_co2_kg)} {mass.name} of CO₂",
        ),
    ]
    *columns, why = purchase_columns(problem, plan)
    if problem.aircraft.cruise_table or plan.time_cost or problem.max_flight_time_h:
        limit = f"of at most {hours_and_minutes(math.floor(60 * problem.max_flight_time_h + 1e-6))}" * bool(
            problem.max_flight_time_h
        )
        figures.append(
            Figure("Flight time", hours_and_minutes(math.floor(60 * plan.flight_time_h + 1e-3)), limit)
        )
        # The altitude and speed are decisions too, so they lead each stop's sentence.
        why = Column(
            "Why", lambda leg: f"Cruise at {cruise(leg)}. {leg.why}" if cruise(leg) else leg.why, "prose"
        )
    table = numbered(tabulate(plan.legs, [*columns, why], most=len(plan.legs)), len(flown(plan)))
    return Summary(
        f"{_decision(plan, units.sold_by)} {_saving(plan, money)}",
        figures,
        table,
        [unchecked] if (unchecked := unchecked_balance(problem)) else [],
        rows_in_terminal=len(plan.legs),
    )


def uplift(leg: LegLog, unit: Unit) -> str:
    """Rounded down where a limit caps it, and otherwise up, so as not to miss a reserve or a discount."""
    if not leg.destination:
        return unit.down(leg.uplift_kg) if leg.limit else unit.up(leg.uplift_kg)
    spare_kg = max(0.0, leg.landing_fuel_kg - leg.min_landing_fuel_kg - leg.ballast_kg)
    room_kg = 0.0 if leg.limit == FUEL_LIMIT_MAX_UPLIFT else leg.max_takeoff_fuel_kg - leg.takeoff_fuel_kg
    return unit.between(leg.uplift_kg, leg.uplift_kg - spare_kg, leg.uplift_kg + room_kg)


def buys(leg: LegLog) -> bool:
    return leg.uplift_kg > _A_DROP_KG


def _decision(plan: TankeringSolution, unit: Unit) -> str:
    purchases = [leg for leg in plan.legs if buys(leg)]
    if not purchases:
        return "Buy no fuel."
    if len(purchases) <= _MAX_STOPS_IN_HEADLINE:
        each = [f"{uplift(leg, unit)} {unit.name} at {shortened(leg.origin, 28)}" for leg in purchases]
        return f"Buy {listed(each)}."
    spare = [
        leg.origin
        for leg in purchases
        if leg.landing_fuel_kg > leg.min_landing_fuel_kg + leg.ballast_kg + _SPARE_KG
    ]
    return (
        f"Carry extra fuel from {listed(list(dict.fromkeys(spare)))}."
        if spare
        else "Buy only what each leg needs."
    )


def _saving(plan: TankeringSolution, money: Money) -> str:
    if plan.saving < _A_CENT:
        return "Nothing is saved over buying the least at each stop."
    return f"That saves {money(plan.saving)} over buying the least at each stop."


def purchase_columns(problem: TankeringProblem, plan: TankeringSolution) -> list[Column]:
    money, units = money_of(problem), Units(problem)

    def quantity(unit: Unit) -> Column:
        total = unit.nearest(sum(leg.uplift_kg for leg in plan.legs))
        return Column(unit.titled("Buy"), lambda leg: uplift(leg, unit), total=total)

    return [
        Column("Stop", lambda leg: leg.origin, "left", "Total"),
        *(quantity(unit) for unit in dict.fromkeys((units.fuel, units.sold_by))),
        Column(
            f"Price per {units.sold_by.name}",
            lambda leg: units.price(leg.price_per_kg) if leg.HasField("price_per_kg") else "none sold",
        ),
        Column("Supplier", lambda leg: shortened(leg.supplier, 24), "left"),
        Column("Fee", lambda leg: money.bare(leg.fee) if leg.fee else "waived" if leg.fee_waived else ""),
        Column("Carbon", lambda leg: money.bare(leg.carbon_cost) if leg.carbon_cost else ""),
        Column("Time", lambda leg: money.bare(leg.time_cost) if leg.time_cost else ""),
        Column(money.titled("Cost"), lambda leg: money.bare(leg.cost), total=money.bare(plan.cost)),
        Column("Why", lambda leg: leg.why, "prose"),
    ]
