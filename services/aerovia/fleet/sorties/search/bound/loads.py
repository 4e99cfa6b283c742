"""Kernels that find a route's most profitable load.

Those from the base share the first leg, and those to it share the last. Each of the two is a bounded
knapsack with a limit on seats and one on mass. The legs between are not limited, which relaxes the problem.
"""

import numpy as np

from aerovia.fleet.sorties.instance.routes import SLACK_KG
from aerovia.fleet.sorties.search.bound.records import BETWEEN, HOMEBOUND, OUTBOUND, Pricing, Scratch
from aerovia.solving.backends.numba import inner

_KNAPSACK_NODES = 3000
_ROUNDING = 1e-9


@inner
def gather(pricing: Pricing, scratch: Scratch, stops: int, minutes: int) -> int:
    """Lists the groups that would profit from the route, the most profitable first. Returns how many."""
    fleet, items, found = pricing.fleet[0], scratch.items, 0
    earliest, latest = scratch.stops[stops].earliest, min(scratch.stops[stops].latest, fleet.end - minutes)
    for position in range(1, stops + 1):
        unit = pricing.units[scratch.stops[position].unit]
        for row in range(unit.first, unit.last):
            group, on, off = pricing.groups[row], 0, position
            if group.way == HOMEBOUND:
                on, off = position, stops + 1
            elif group.way == BETWEEN:
                on = pricing.units[group.origin].position
                if not 0 < on < position:
                    continue
            profit = group.dual - (min(off, stops) - on) * group.cost_per_landing
            leaves = scratch.stops[on].lands + fleet.deck_min if on else 0
            first = max(earliest, group.earliest - leaves)
            last = min(latest, group.latest - (scratch.stops[off].lands if off <= stops else minutes))
            payload_kg = fleet.lift_kg - fleet.burn_kg_per_min * (minutes - leaves) + SLACK_KG
            count = int(min(1.0 * group.count, payload_kg / group.mass_kg))
            count = min(count, fleet.seats) if group.seats else count
            if (
                profit <= _ROUNDING
                or first > last
                or off - on > group.max_landings
                or count < group.least_load
            ):
                continue
            slot = found
            while slot and items[slot - 1].profit < profit:
                items[slot] = items[slot - 1]
                slot -= 1
            item = items[slot]
            item.group, item.way, item.count, item.least_load = row, group.way, count, group.least_load
            item.seats, item.mass_kg, item.profit = group.seats, group.mass_kg, profit
            item.earliest, item.latest = first, last
            found += 1
    return found


@inner
def most_profit(scratch: Scratch, first: int, last: int, seats: int, kg: float) -> float:
    """A bound for the items of these levels: the best that could fit by number, or the best rate by mass."""
    lightest_kg, rate, has_cargo = np.inf, 0.0, False
    for level in range(first, last):
        item = scratch.items[scratch.levels[level].item]
        lightest_kg, rate = min(lightest_kg, item.mass_kg), max(rate, item.profit / item.mass_kg)
        has_cargo = has_cargo or not item.seats
    if not rate:
        return 0.0
    room, profit = np.floor(kg / lightest_kg), 0.0
    room = room if has_cargo else min(room, 1.0 * seats)
    for level in range(first, last):
        item = scratch.items[scratch.levels[level].item]
        count = min(room, 1.0 * item.count)
        room, profit = room - count, profit + count * item.profit
    return min(profit, rate * kg)


@inner
def knapsack(
    scratch: Scratch, items: int, way: int, takeoff: int, seats: int, kg: float, is_exact: bool
) -> float:
    """No load of one way's items earns more than this. If `is_exact`, the best found is left in `taken`."""
    levels, depth, nodes, best = scratch.levels, 0, 0, 0.0
    for index in range(items):
        item = scratch.items[index]
        if item.way == way:
            item.taken = 0
            if item.earliest <= takeoff <= item.latest:
                levels[depth].item, levels[depth].best = index, 0
                depth += 1
    top = depth - depth
    most = most_profit(scratch, top, depth, seats, kg)
    if not is_exact:
        return most
    levels[0].seats, levels[0].kg, levels[0].profit, levels[0].count = seats, kg, 0.0, -1
    while top >= 0 and best < most - _ROUNDING and nodes < _KNAPSACK_NODES:
        level, nodes = levels[top], nodes + 1
        if top == depth:
            if level.profit > best:
                best = level.profit
                for above in range(depth):
                    levels[above].best = levels[above].count
            top -= 1
            continue
        item = scratch.items[level.item]
        if level.count == 0:
            top -= 1
            continue
        if level.count < 0:
            level.count = int(min(1.0 * item.count, level.kg / item.mass_kg))
            level.count = min(level.count, level.seats) if item.seats else level.count
        else:
            level.count -= 1
        level.count = level.count if level.count >= item.least_load else 0
        below = levels[top + 1]
        below.seats, below.kg = level.seats - level.count * item.seats, level.kg - level.count * item.mass_kg
        below.profit, below.count = level.profit + level.count * item.profit, -1
        if (
            below.profit + most_profit(scratch, top + 1, depth, below.seats, max(below.kg, 0.0))
            > best + _ROUNDING
        ):
            top += 1
    for index in range(depth):
        scratch.items[levels[index].item].taken = levels[index].best
    return most if nodes >= _KNAPSACK_NODES else best + _ROUNDING


@inner
def load_profit(
    pricing: Pricing, scratch: Scratch, items: int, takeoff: int, minutes: int, home_min: int, is_exact: bool
) -> float:
    """No load earns more than this on a sortie that leaves at `takeoff`."""
    fleet, profit = pricing.fleet[0], 0.0
    for way in range(OUTBOUND, HOMEBOUND + 1):
        kg = fleet.lift_kg - fleet.burn_kg_per_min * (minutes if way == OUTBOUND else home_min) + SLACK_KG
        profit += knapsack(scratch, items, way, takeoff, fleet.seats, max(kg, 0.0), is_exact)
    for index in range(items):
        item = scratch.items[index]
        if item.way == BETWEEN:
            item.taken = item.count if item.earliest <= takeoff <= item.latest else 0
            profit += item.taken * item.profit
    return profit
