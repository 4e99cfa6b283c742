"""Says, in the planner's words, why a network has no plan."""

from collections.abc import Iterator

import numpy as np

from aerovia.geo.offshore import passenger_mass_kg
from aerovia.network.instance import Instance
from aerovia.solving.arrays import Bools, Floats
from aerovia.solving.findings import listed, quoted
from aerovia.v1.network_pb2 import NetworkProblem


def evident_reason(problem: NetworkProblem, instance: Instance) -> str | None:
    """A reason that takes no search to see, if there is one."""
    reasons = _units_out_of_reach(problem, instance) if instance.must_serve else []
    reasons = reasons or list(_clashes_of_forced_bases(problem, instance))
    if instance.must_serve:
        reasons = (
            reasons
            or list(_lack_of_seats(instance))[:1]
            or list(_lack_of_seats_in_reach(problem, instance))[:1]
        )
    return listed(reasons, "; ") if reasons else None


def period_name(instance: Instance, t: int, future: int) -> str:
    name = instance.futures[future]
    return f"{instance.years[t]} of the future {quoted(name)}" if name else str(instance.years[t])


def _units_out_of_reach(problem: NetworkProblem, instance: Instance) -> list[str]:
    reach, may_open = instance.reach, instance.projects.may_build[:, : instance.bases]
    stranded = instance.demand.any(axis=1) & ~(may_open @ reach.T)
    reasons = []
    for unit in np.flatnonzero(stranded.any(axis=0)).tolist():
        t, km = int(stranded[:, unit].argmax()), instance.trips.km[unit]
        name = f"unit {quoted(problem.units[unit].unit)}"
        if reach[unit].any():
            base = int(np.where(reach[unit], km, np.inf).argmin())
            row = problem.bases[base]
            why = (
                "is in force_shut"
                if row.base in problem.force_shut
                else f"is available from {row.available_from}"
            )
            reasons.append(
                f"no base that can be open in {instance.years[t]} reaches {name}: "
                f"the nearest that reaches it, {quoted(row.base)}, {why}"
            )
        elif np.isnan(km).all():
            reasons.append(f"{name} has no distance to any base")
        else:
            base = int(np.nanargmin(km))
            whys = ", and ".join(
                _why_not(problem, instance, unit, base, k) for k in range(len(instance.hire))
            )
            reasons.append(
                f"nothing can reach {name}: from its nearest base, {quoted(problem.bases[base].base)}, "
                f"the round trip is {km[base]:,.0f} km, where {whys}"
            )
    return reasons


def _why_not(problem: NetworkProblem, instance: Instance, unit: int, base: int, kind: int) -> str:
    deck, helicopter = problem.units[unit], problem.helicopters[kind]
    name, fuel_kg = quoted(helicopter.helicopter), instance.trips.fuel_kg[unit, base, kind]
    if deck.HasField("max_helicopter_seats") and helicopter.seats > deck.max_helicopter_seats:
        return (
            f"{name} has {helicopter.seats} seats but the helideck takes {deck.max_helicopter_seats} at most"
        )
    if helicopter.HasField("range_km") and instance.trips.km[unit, base] > helicopter.range_km:
        return f"{name} has a range of {helicopter.range_km:,.0f} km"
    if helicopter.HasField("tank_kg") and fuel_kg > helicopter.tank_kg:
        return f"{name} needs {fuel_kg:,.0f} kg of fuel but its tank holds {helicopter.tank_kg:,.0f} kg"
    return (
        f"{name} cannot lift a passenger of {passenger_mass_kg(problem):g} kg with {fuel_kg:,.0f} kg of fuel"
    )


def _clashes_of_forced_bases(problem: NetworkProblem, instance: Instance) -> Iterator[str]:
    must_open = instance.projects.must_build[:, : instance.bases]
    forced = must_open[-1]
    if forced.sum() > instance.max_open:
        yield f"force_open has {forced.sum()} bases, but max_open_bases is {instance.max_open}"
    for site in instance.sites:
        if forced[site].sum() > 1:
            names = _names(problem, forced & np.isin(np.arange(len(forced)), site))
            yield f"{names} are forced open, but share the site {quoted(problem.bases[site[0]].site)}"
    within_reach = instance.demand @ instance.reach
    starved = must_open & (within_reach.min(axis=1) < instance.min_seats)
    for base in np.flatnonzero(starved.any(axis=0)):
        t = int(starved[:, base].argmax())
        future = int(within_reach[t, :, base].argmin())
        yield (
            f"{quoted(problem.bases[base].base)} is forced open and has min_seats of "
            f"{instance.min_seats[t, base]:,.0f} in {period_name(instance, t, future)}, "
            f"but the units in its reach need only {within_reach[t, future, base]:,}"
        )


def _most_seats(instance: Instance, t: int) -> Floats:
    """By base, with everything built that can be. A base that cannot be open has none."""
    may_build = instance.projects.may_build[t]
    return np.where(may_build[: instance.bases], instance.limits(t, may_build)[0], 0)


def _lack_of_seats(instance: Instance) -> Iterator[str]:
    for t, by_future in enumerate(instance.demand.sum(axis=2)):
        future, largest = int(by_future.argmax()), np.sort(_most_seats(instance, t))[::-1]
        demand = by_future[future]
        lack = f"in {period_name(instance, t, future)} the units need {demand:,} seats, but"
        grown = with_expansions(instance, t)
        if largest.sum() < demand:
            yield f"{lack} the max_seats of the bases that can be open add up to {largest.sum():,.0f}{grown}"
        elif (capped := largest[: instance.max_open].sum()) < demand:
            cap = f"max_open_bases at {instance.max_open}"
            yield f"{lack} with {cap} the bases move only {capped:,.0f}{grown}"


def _lack_of_seats_in_reach(problem: NetworkProblem, instance: Instance) -> Iterator[str]:
    """Units that the same few bases alone reach, and that need more seats than those have."""
    for t, demand in enumerate(instance.demand):
        most = _most_seats(instance, t)
        reach = instance.reach & instance.projects.may_build[t, : instance.bases]
        is_limited = ~(reach @ np.isinf(most)) & demand.any(axis=0)
        if not is_limited.any():
            continue
        packed = np.ascontiguousarray(np.packbits(reach[is_limited], axis=1))
        _, first, group = np.unique(
            packed.view(f"V{packed.shape[1]}"), return_index=True, return_inverse=True
        )
        needed = np.array([np.bincount(group.ravel(), seats) for seats in demand[:, is_limited]])
        lacking = needed - reach[is_limited][first] @ np.where(np.isinf(most), 0, most)
        if lacking.max() > 0:
            future, worst = np.unravel_index(lacking.argmax(), lacking.shape)
            units = np.flatnonzero(is_limited)[group.ravel() == worst]
            bases = reach[units[0]]
            names = listed(quoted(problem.units[unit].unit) for unit in units if demand[future, unit])
            yield (
                f"in {period_name(instance, t, int(future))} only {_names(problem, bases)} "
                f"can reach {names}, "
                f"and max_seats there allows {most[bases].sum():,.0f} seats{with_expansions(instance, t)} "
                f"for the {needed[future, worst]:,.0f} that are needed"
            )


def with_expansions(instance: Instance, t: int) -> str:
    return ", with every expansion" if instance.projects.may_build[t, instance.bases :].any() else ""


def _names(problem: NetworkProblem, bases: Bools) -> str:
    return listed([quoted(problem.bases[base].base) for base in np.flatnonzero(bases)])
