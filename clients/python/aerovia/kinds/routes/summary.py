"""Which routes to fly, and what they earn."""

from collections.abc import Mapping

from aerovia.report.content import Column, Figure, Key, Summary, Table, tabulate
from aerovia.report.drawing.palette import colours_for
from aerovia.report.wording import Money, counted, number, percent, share_of
from aerovia.v1.routes_pb2 import ROUTES_OBJECTIVE_SEATS, RoutesProblem, RoutesSolution

_MAX_ROUTES = 24


def money_of(problem: RoutesProblem, plan: RoutesSolution) -> Money:
    return Money.fitting(problem.currency, [plan.revenue, plan.cost])


def type_colours(problem: RoutesProblem) -> Mapping[str, str]:
    return colours_for(row.aircraft for row in problem.aircraft)


def summarise(problem: RoutesProblem, plan: RoutesSolution) -> Summary:
    money = money_of(problem, plan)
    wanted = sum(row.passengers for row in plan.demand)
    served = sum(min(row.carried, row.passengers) for row in plan.demand)
    used, spare = sum(row.used for row in plan.fleet), sum(row.spare for row in plan.fleet)
    profit = Figure(
        "Profit", money(plan.profit), f"fares {money.bare(plan.revenue)}, cost {money.bare(plan.cost)}"
    )
    people = Figure(
        "Passengers",
        number(plan.carried),
        f"{share_of(served, wanted)} of demand served" if wanted else "",
    )
    for_seats = problem.objective == ROUTES_OBJECTIVE_SEATS
    figures = [
        *([people, profit] if for_seats else [profit, people]),
        Figure("Aircraft", number(used), f"{spare:,} spare"),
        Figure("Load factor", percent(plan.load_factor), "of seats flown"),
    ]
    flying = f"Fly {counted(len({row.route for row in plan.routes}), 'route')} with {used:,} aircraft"
    if not plan.routes:
        headline = "This plan flies no route."
    elif for_seats:
        headline = f"{flying} to carry {counted(plan.carried, 'passenger')}."
    else:
        headline = f"{flying} for a profit of {money(plan.profit)}."
    return Summary(headline, figures, routes_table(problem, plan), _cautions(plan))


def routes_table(problem: RoutesProblem, plan: RoutesSolution) -> Table:
    """The routes that count for most come first."""
    for_seats = problem.objective == ROUTES_OBJECTIVE_SEATS
    routes = sorted(plan.routes, key=lambda row: -row.carried if for_seats else -row.profit)
    money, colours = money_of(problem, plan), type_colours(problem)
    columns = [
        Column("Route", lambda row: row.route, "left"),
        Column("Aircraft", lambda row: Key(row.aircraft, colours[row.aircraft]), "left"),
        Column("Flights", lambda row: number(row.flights)),
        Column("Passengers", lambda row: number(row.carried)),
        Column("Load factor", lambda row: percent(row.load_factor, 0)),
        Column(money.titled("Profit"), lambda row: money.bare(row.profit)),
    ]
    return tabulate(routes, columns, most=_MAX_ROUTES)


def _cautions(plan: RoutesSolution) -> list[str]:
    if not plan.beyond_demand:
        return []
    excess = counted(sum(row.excess for row in plan.beyond_demand), "passenger")
    return [
        f"This plan counts {excess} beyond the demand of {counted(len(plan.beyond_demand), 'pair')} of "
        "airports. The case limits only the total that arrives at each airport, so seats from one city may "
        "be filled with another city's demand. To count only passengers who want each trip, change the "
        "setting “Demand limit” from destination to pair (in a case file, demand_limit: pair)."
    ]
