"""Finds which limits are to blame, for a problem that has no plan though nothing evident forbids one."""

from collections.abc import Iterator

import numpy as np

from aerovia.network.answer.explain import period_name, with_expansions
from aerovia.network.instance import Instance, build_instance
from aerovia.network.search.race import SideSearch
from aerovia.solving.backends import highs
from aerovia.solving.findings import listed, quoted
from aerovia.v1.network_pb2 import NetworkProblem

_NO_SEAT = 1e-6
# Any plan will do, and no plan is further than this from a bound of 0.
_ANY_GAP = 1.0


def deeper_reason(
    problem: NetworkProblem, instance: Instance, side: SideSearch, suspect: tuple[int, int] | None
) -> str:
    """`suspect` is a year and a future that the search found to be impossible by itself."""
    periods = [suspect] if suspect else list(np.ndindex(instance.weight.shape))
    for t, future in periods if instance.must_serve else ():
        if side.run.seconds_left and (reason := _bottleneck(problem, instance, t, future)):
            return reason
    rules, cures = [], []
    for rule, eased in _easings(problem, instance):
        rules.append(rule)
        if (
            side.run.seconds_left
            and side.solve(eased, build_instance(eased), side.settings.easing_s, _ANY_GAP).plan
        ):
            cures.append(rule)
    verdict = "no choice of bases " + ("serves every unit" if instance.must_serve else "keeps its limits")
    verdict += " in every year of every future" if problem.futures else " in every year"
    if cures:
        return f"{verdict}; there is a plan without {' or without '.join(cures)}"
    return f"{verdict} while keeping all of these: {listed(rules)}"


def _bottleneck(problem: NetworkProblem, instance: Instance, t: int, future: int) -> str | None:
    """The limits that leave seats unflown even with everything built and no least volumes.

    A linear programme flies as many seats as it can, and its duals name the limits and the units.
    """
    built, demand = instance.projects.may_build[t], instance.demand[t, future]
    limits = dict(zip(("max_seats", "parking"), instance.limits(t, built), strict=True))
    may_fly = (instance.trips.seats > 0) & built[: instance.bases, None] & (demand > 0)[:, None, None]
    # Of the types that a base can send to a unit, the one that takes the least parking serves best.
    share = np.where(may_fly, instance.trips.seat_share, np.inf).min(axis=2)
    unit, base = np.nonzero(np.isfinite(share))
    if not len(unit):
        return None
    flows, pace = np.arange(len(unit)), 1 / max(share[unit, base].mean(), 1e-9)
    lp = highs.new_model()
    highs.add_columns(lp, -np.ones(len(flows)), np.inf)
    highs.add_rows(lp, -np.inf, demand, (unit, flows, 1))
    highs.add_rows(lp, -np.inf, limits["max_seats"], (base, flows, 1))
    highs.add_rows(lp, -np.inf, pace * limits["parking"], (base, flows, pace * share[unit, base]))
    if not highs.solve_lp(lp) or demand.sum() + lp.getObjectiveValue() <= _NO_SEAT + 1e-10 * demand.sum():
        return None
    of_units, *of_limits = np.split(-highs.lp_solution(lp).duals, [len(demand), len(demand) + instance.bases])
    blamed = [
        f"{limit} of {limits[limit][b]:,.0f} at {quoted(problem.bases[b].base)}"
        for limit, duals in zip(limits, of_limits, strict=True)
        for b in np.flatnonzero(duals > _NO_SEAT)
    ]
    held_up = listed(
        quoted(problem.units[u].unit) for u in np.flatnonzero((of_units < 1 - _NO_SEAT) & (demand > 0))
    )
    return (
        f"in {period_name(instance, t, future)} the bases that reach {held_up} cannot fly all their seats, "
        f"given {listed(blamed)}{with_expansions(instance, t)}"
    )


def _easings(problem: NetworkProblem, instance: Instance) -> Iterator[tuple[str, NetworkProblem]]:
    """Each rule in force, and the problem without it."""
    rules = (
        (instance.max_open < instance.bases, f"max_open_bases of {instance.max_open}", "max_open_bases"),
        (instance.projects.must_build.any(), "force_open", "force_open"),
        (instance.sites, "the limit of one base at a site", "site"),
        (instance.min_seats.any(), "min_seats (an open base stays open)", "min_seats"),
        (np.isfinite(instance.max_seats).any(), "max_seats", "max_seats"),
        (np.isfinite(instance.parking).any(), "parking", "parking"),
    )
    for is_in_force, rule, field in rules:
        if is_in_force:
            eased = NetworkProblem()
            eased.CopyFrom(problem)
            for row in (eased, *eased.bases, *eased.base_limits):
                if field in row.DESCRIPTOR.fields_by_name:
                    row.ClearField(field)
            yield rule, eased
