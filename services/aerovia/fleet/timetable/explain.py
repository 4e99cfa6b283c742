"""Says why a timetable, or its planned types, cannot be flown."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from ortools.sat.python import cp_model

from aerovia.fleet import cpsat
from aerovia.fleet.timetable.clock import DAY_MIN, format_time
from aerovia.fleet.timetable.dive import dive
from aerovia.fleet.timetable.figures import UNFLOWN, AircraftPrice, Day, Ints, Plan
from aerovia.fleet.timetable.model import Model
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.relaxation import Relaxation
from aerovia.solving.findings import quoted
from aerovia.solving.run import Run
from aerovia.v1.timetable_pb2 import TimetableFlight, TimetableProblem

_MOST_NAMED = 12
# Once it is known that there is no plan, a sharper reason is worth only a short wait.
_PATIENCE_S = 5.0


def why_not_flyable(problem: TimetableProblem, day: Day, plan: Plan) -> str:
    """Empty if the planned types can be flown."""
    reasons = [
        _broken_rule(problem.flights[flight])
        for flight in np.flatnonzero(~day.allowed[day.flights, plan]).tolist()
    ]
    for kind, row in enumerate(problem.aircraft):
        flights = np.flatnonzero(plan == kind)
        if day.daily and day.surplus(flights).any():
            reasons.append(f"type {quoted(row.aircraft)} does not balance: {_unbalanced(day, flights)}")
        elif (needed := day.aircraft_needed(flights, row.turn_min)) > row.count:
            reasons.append(f"type {quoted(row.aircraft)} needs {needed} aircraft, but has {row.count}")
    return _listed(reasons, "; ")


def plain_obstacle(problem: TimetableProblem, day: Day) -> str:
    """A reason that needs no search, or else empty."""
    if stranded := np.flatnonzero(~day.allowed.any(axis=1)).tolist():
        return f"every type is barred from {_flights(problem, stranded)}"
    optional = day.allowed[:, UNFLOWN]
    if day.daily:
        surplus, size = day.surplus(np.flatnonzero(~optional)), len(day.airports)
        can_leave = np.bincount(day.origin[optional], minlength=size)
        can_land = np.bincount(day.destination[optional], minlength=size)
        if (hopeless := (surplus > can_leave) | (-surplus > can_land)).any():
            counts = _unbalanced(day, np.flatnonzero(~optional), np.flatnonzero(hopeless))
            aside = " (optional flights cannot make up for it)" if optional.any() else ""
            return (
                f"a daily timetable needs as many arrivals as departures at each airport, but {counts}"
                f"{aside}; add the missing flights, or set repeats to never"
            )
    return _overbooked_type(problem, day)


def pooled_shortfall(day: Day) -> int:
    """Aircraft that are missing even if every type may fly every flight and turns as fast as the fastest."""
    if day.allowed[:, UNFLOWN].any():
        return 0
    return max(0, day.aircraft_needed(day.flights, int(day.turn.min())) - int(day.count.sum()))


def deep_obstacle(problem: TimetableProblem, day: Day, run: Run) -> str:
    """Searches for a proof that the types cannot balance or are too few. Empty if it finds none."""
    return _unbalanced_types(problem, day, run) or _missing_aircraft(problem, day, run)


def _broken_rule(flight: TimetableFlight) -> str:
    rule = f"is pinned to {quoted(flight.pinned_aircraft)}" if flight.pinned_aircraft else "is barred from it"
    return f"flight {quoted(flight.flight)} is planned on {quoted(flight.planned_aircraft)} but {rule}"


def _overbooked_type(problem: TimetableProblem, day: Day) -> str:
    """Finds a moment when the flights that only one type may fly keep more aircraft busy than it has."""
    forced = day.allowed.sum(axis=1) == 1
    for kind, row in enumerate(problem.aircraft if len(problem.aircraft) > 1 else []):
        flights = np.flatnonzero(forced & day.allowed[:, kind])
        for moment in np.unique(day.departure[flights]).tolist():
            since = moment - day.departure[flights]
            since = since % DAY_MIN if day.daily else since
            busy = flights[(since >= 0) & (since < day.block[flights] + row.turn_min)].tolist()
            if len(busy) > row.count:
                when = f"{format_time(moment)} {day.times.clock}".rstrip()
                return (
                    f"pins and bars leave only type {quoted(row.aircraft)} for {_flights(problem, busy)},"
                    f" which keep {len(busy)} aircraft busy at {when}, but it has {row.count}:"
                    f" at least {len(busy) - row.count} missing"
                )
    return ""


def _unbalanced_types(problem: TimetableProblem, day: Day, run: Run) -> str:
    """Looks for types that balance at every airport, whatever the times and the size of the fleet."""
    if not day.daily:
        return ""
    model = cp_model.CpModel()
    flows: dict[tuple[int, int], list[cp_model.LinearExprT]] = {}
    alike = Counter(
        zip(day.origin.tolist(), day.destination.tolist(), map(tuple, day.allowed.tolist()), strict=True)
    )
    for (origin, destination, allowed), number in alike.items():
        flown = {
            kind: model.new_int_var(0, number, "") for kind in np.flatnonzero(allowed[:UNFLOWN]).tolist()
        }
        model.add_linear_constraint(sum(flown.values()), 0 if allowed[UNFLOWN] else number, number)
        for kind, flights in flown.items():
            flows.setdefault((origin, kind), []).append(-flights)
            flows.setdefault((destination, kind), []).append(flights)
    astray = {line: model.new_int_var(0, len(day.origin), "") for line in flows}
    for line, terms in flows.items():
        model.add(sum(terms) <= astray[line])
        model.add(-sum(terms) <= astray[line])
    model.minimize(sum(astray.values()))

    bounds = [0.0]
    found = cpsat.solve(model, run, seconds=_PATIENCE_S, on_bound=bounds.append, linearization_level=2)
    if found.values is None or max(bounds) < 0.5:
        return ""
    lines = [
        f"{quoted(problem.aircraft[kind].aircraft)} at {quoted(day.airports[airport])}"
        for (airport, kind), variable in astray.items()
        if found.values[variable.index]
    ]
    return (
        "each type must land at an airport as often as it leaves, which the pinned, barred and optional"
        f" flights do not allow; the nearest plan leaves unbalanced {_listed(lines)}"
    )


def _missing_aircraft(problem: TimetableProblem, day: Day, run: Run) -> str:
    """Finds the fewest aircraft to add: at least so many by the relaxation, and enough by a plan."""
    day = replace(day, profit=np.zeros_like(day.profit))
    network = build_network(day, day.allowed, AircraftPrice(1.0))
    relaxation = Relaxation(network, run)
    least = pooled_shortfall(day)
    if relaxed := relaxation.centre():
        least = max(least, math.ceil(-relaxed.bound - 1e-6))
    deadline = run.seconds + _PATIENCE_S
    plan = dive(day, day.allowed, AircraftPrice(1.0), run, lambda: run.seconds > deadline) if least else None
    if plan is None or day.missing(plan).sum() > least:
        model, bounds = Model(network, plan), [0.0]
        found = cpsat.solve(model.cp, run, seconds=_PATIENCE_S, on_bound=bounds.append, linearization_level=2)
        least = max(least, math.ceil(-model.profit_bound(max(bounds)) - 1e-6))
        plan = plan if found.values is None else network.plan(found.values)
    if not least:
        return ""

    missing = np.zeros_like(day.count) if plan is None else day.missing(plan)
    hedge, fleet = "" if missing.sum() == least else "at least ", int(day.count.sum())
    restricted = "" if day.allowed[:, :UNFLOWN].all() else ", with its pinned and barred flights,"
    extra = [
        f"{more} of {quoted(row.aircraft)}"
        for more, row in zip(missing, problem.aircraft, strict=True)
        if more
    ]
    return (
        f"{hedge}{least} aircraft {'is' if least == 1 else 'are'} missing: the timetable{restricted} needs"
        f" {hedge}{fleet + least} and the fleet has {fleet}"
        + (f"; adding {_listed(extra)} would be enough" if extra else "")
    )


def _unbalanced(day: Day, flights: Ints, airports: Ints | None = None) -> str:
    surplus = day.surplus(flights)
    arrivals = np.bincount(day.destination[flights], minlength=len(surplus))
    return _listed(
        [
            f"{quoted(day.airports[at])} has {arrivals[at]} in and {arrivals[at] - surplus[at]} out"
            for at in (np.flatnonzero(surplus) if airports is None else airports)
        ]
    )


def _flights(problem: TimetableProblem, flights: Sequence[int]) -> str:
    names = _listed([quoted(problem.flights[flight].flight) for flight in flights])
    return f"flight {names}" if len(flights) == 1 else f"flights {names}"


def _listed(items: Sequence[str], between: str = ", ") -> str:
    rest = f" and {len(items) - _MOST_NAMED:,} more" if len(items) > _MOST_NAMED else ""
    return between.join(items[:_MOST_NAMED]) + rest
