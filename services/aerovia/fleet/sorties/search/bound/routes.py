"""Kernels that search all of a fleet's routes for negative reduced costs, depth first.

Completion bounds prune the search. Put a multiplier on a sortie's room, and what a stop can earn stops
depending on the other stops, so that the cheapest way home is a shortest path with prizes. That is worked out
for a few dozen multipliers, and a route is dropped as soon as any one of them shows that it cannot pay.
"""

import numpy as np

from aerovia.fleet.sorties.search.bound.loads import gather, load_profit
from aerovia.fleet.sorties.search.bound.records import (
    BETWEEN,
    HOMEBOUND,
    MAX_LOADS,
    Columns,
    Pricing,
    Record,
    Scratch,
)
from aerovia.solving.backends.numba import entry, inner

# A column is sought only if its reduced cost could be this share of the best one's.
_WORTH_KEEPING = 0.3
# One first stop takes at most this part of the nodes that remain, but at least so many.
_FEWEST_SHARES = 40
_LEAST_SHARE = 20
_NODES_IN_A_CALL = 20_000


@inner
def fill_prizes(pricing: Pricing, scratch: Scratch) -> None:
    prizes, fleet = scratch.prizes, pricing.fleet[0]
    for position in range(1, fleet.max_landings + 1):
        for unit in pricing.reachable:
            for index in range(len(pricing.multipliers)):
                prizes[position, unit, index] = -pricing.units[unit].landing_price
        for unit in pricing.reachable:
            for row in range(pricing.units[unit].first, pricing.units[unit].last):
                group = pricing.groups[row]
                for index in range(len(pricing.multipliers)):
                    multiplier = pricing.multipliers[index]
                    if group.way == BETWEEN:
                        # As if its origin were on the route, which the completions cannot tell.
                        surplus = group.dual - group.cost_per_landing
                        prizes[position, unit, index] += max(surplus, 0.0) * group.count
                    elif group.way == HOMEBOUND:
                        surplus = group.dual - multiplier.home_seat * group.seats
                        prizes[position, unit, index] += max(surplus, 0.0) * group.count
                    elif position <= group.max_landings:
                        surplus = group.dual - position * group.cost_per_landing
                        surplus -= multiplier.out_kg * group.mass_kg + multiplier.out_seat * group.seats
                        prizes[position, unit, index] += max(surplus, 0.0) * group.count


@inner
def fill_completions(pricing: Pricing, scratch: Scratch) -> None:
    """These paths may come back to a unit, which only lowers the bound."""
    fleet, completions, per_minute = pricing.fleet[0], scratch.completions, scratch.so_far[-1]
    width = len(pricing.multipliers)
    for index in range(width):
        per_minute[index] = fleet.minute_price + pricing.multipliers[index].out_kg * fleet.burn_kg_per_min
    for position in range(fleet.max_landings, 0, -1):
        for unit in pricing.reachable:
            here, minutes = completions[position, unit], pricing.minutes[unit, fleet.base]
            flying = (
                pricing.km[unit, fleet.base] * fleet.cost_per_km if minutes <= fleet.longest_min else np.inf
            )
            for index in range(width):
                here[index] = flying + minutes * per_minute[index]
            for following in pricing.reachable[: len(pricing.reachable) * (position < fleet.max_landings)]:
                minutes = pricing.minutes[unit, following]
                if minutes <= fleet.longest_min:
                    flying = pricing.km[unit, following] * fleet.cost_per_km
                    there = completions[position + 1, following]
                    for index in range(width):
                        here[index] = min(here[index], flying + minutes * per_minute[index] + there[index])
            for index in range(width):
                here[index] += fleet.deck_min * per_minute[index] - scratch.prizes[position, unit, index]


@inner
def close_route(pricing: Pricing, scratch: Scratch, columns: Columns, stops: int) -> None:
    """Flies the route in hand home, and keeps it if its best load beats the column of its first stop."""
    fleet, last, first = pricing.fleet[0], scratch.stops[stops], scratch.stops[1].unit
    home_min = pricing.minutes[last.unit, fleet.base]
    minutes = last.lands + fleet.deck_min + home_min
    if minutes > fleet.longest_min or last.earliest > min(last.latest, fleet.end - minutes):
        return
    flying = pricing.km[last.unit, fleet.base] * fleet.cost_per_km
    for index in range(len(pricing.multipliers)):
        if (
            scratch.so_far[stops, index] + flying + home_min * scratch.so_far[-1, index]
            >= columns.reduced_costs[first]
        ):
            return
    cost = last.cost + flying + minutes * fleet.minute_price
    items, takeoff = gather(pricing, scratch, stops, minutes), last.earliest
    # Only a minute at which some group's window opens can be the best.
    while takeoff >= 0:
        later, closes = -1, fleet.end
        for index in range(items):
            item = scratch.items[index]
            if item.earliest > takeoff and (later < 0 or item.earliest < later):
                later = item.earliest
            if item.earliest <= takeoff <= item.latest:
                closes = min(closes, item.latest)
        for stage in range(2 if later < 0 or closes < later else 0):
            least = cost - load_profit(pricing, scratch, items, takeoff, minutes, home_min, stage > 0)
            if least >= columns.reduced_costs[first]:
                break
            if stage:
                fleet.least = min(fleet.least, least)
                keep_column(fleet, scratch, columns, stops, items, cost)
        takeoff = later


@inner
def keep_column(
    fleet: Record, scratch: Scratch, columns: Columns, stops: int, items: int, cost: float
) -> None:
    first, loads = scratch.stops[1].unit, 0
    for index in range(items):
        cost -= scratch.items[index].taken * scratch.items[index].profit
    if cost >= columns.reduced_costs[first]:
        return
    columns.reduced_costs[first], fleet.best = cost, min(fleet.best, cost)
    for position in range(stops):
        columns.stops[first, position] = scratch.stops[position + 1].unit
    for index in range(items):
        item = scratch.items[index]
        if item.taken and loads < MAX_LOADS:
            columns.groups[first, loads], columns.counts[first, loads] = item.group, item.taken
            loads += 1
    columns.stops[first, stops] = columns.groups[first, loads] = -1


@inner
def unearned(pricing: Pricing, unit: int) -> float:
    """The part of a stop's prize that is for groups from units which the route has not passed."""
    prize = 0.0
    for row in range(pricing.units[unit].first, pricing.units[unit].last):
        group = pricing.groups[row]
        if group.way == BETWEEN and not pricing.units[group.origin].position:
            prize += max(group.dual - group.cost_per_landing, 0.0) * group.count
    return prize


@inner
def list_extensions(pricing: Pricing, scratch: Scratch, depth: int, to_beat: float) -> None:
    """Lists the next stops that might lead below `to_beat`, each with a bound."""
    fleet, here, so_far = pricing.fleet[0], scratch.stops[depth], scratch.so_far
    width, lead, here.extensions = len(pricing.multipliers), 0, 0
    for index in range(len(pricing.reachable) if depth < fleet.max_landings else 0):
        unit = pricing.reachable[index]
        place, minutes = pricing.units[unit], pricing.minutes[here.unit, unit]
        if place.position or here.lands + 2 * fleet.deck_min + minutes + place.home_min > fleet.longest_min:
            continue
        flying, bound = pricing.km[here.unit, unit] * fleet.cost_per_km, -np.inf
        completions = scratch.completions[depth + 1, unit]
        # The multiplier that dropped the last route is the likeliest to drop this one.
        for _ in range(width):
            bound = max(bound, so_far[depth, lead] + flying + minutes * so_far[-1, lead] + completions[lead])
            if bound >= to_beat:
                break
            lead = lead + 1 if lead + 1 < width else 0
        if bound < to_beat:
            extension = scratch.extensions[depth, here.extensions]
            extension.unit, extension.bound = unit, bound + unearned(pricing, unit)
            here.extensions += 1


@inner
def begin(pricing: Pricing, scratch: Scratch) -> None:
    fleet, root = pricing.fleet[0], scratch.stops[0]
    fill_prizes(pricing, scratch)
    fill_completions(pricing, scratch)
    fleet.least, fleet.best, fleet.depth, fleet.is_cut_short = -fleet.tolerance, 0.0, 0, 0
    root.unit, root.lands, root.cost = fleet.base, -fleet.deck_min, fleet.sortie_price
    root.earliest, root.latest = fleet.start, fleet.end
    for index in range(len(pricing.multipliers)):
        scratch.so_far[0, index] = fleet.sortie_price - pricing.multipliers[index].credit
    list_extensions(pricing, scratch, fleet.depth, -fleet.tolerance)


@entry
def price_routes(pricing: Pricing, scratch: Scratch, columns: Columns) -> None:
    """Takes the extension with the lowest bound first, and gives each first stop a share of the nodes.

    What a share leaves unsearched counts at its bound. The kernel pauses now and then, so that its caller
    can end the search: call it again until `depth` is negative.
    """
    fleet, stops, so_far, width = pricing.fleet[0], scratch.stops, scratch.so_far, len(pricing.multipliers)
    if fleet.depth < 0:
        begin(pricing, scratch)
    depth, pause_at = fleet.depth, fleet.nodes - _NODES_IN_A_CALL
    while depth >= 0 and fleet.nodes > pause_at:
        here, extensions, lowest = stops[depth], scratch.extensions[depth], 0
        for index in range(1, here.extensions):
            lowest = index if extensions[index].bound < extensions[lowest].bound else lowest
        unit, bound = extensions[lowest].unit, extensions[lowest].bound if here.extensions else np.inf
        to_beat = min(
            columns.reduced_costs[stops[1].unit] if depth else -fleet.tolerance, _WORTH_KEEPING * fleet.best
        )
        if bound < to_beat and depth and fleet.nodes <= fleet.reserved:
            fleet.least, fleet.is_cut_short, bound = min(fleet.least, bound), 1, np.inf
        if bound >= to_beat:
            if depth:
                pricing.units[here.unit].position = 0
            depth -= 1
            continue
        if not depth:
            fleet.reserved = fleet.nodes - max(
                fleet.nodes // min(here.extensions, _FEWEST_SHARES), _LEAST_SHARE
            )
            columns.reduced_costs[unit] = -fleet.tolerance
        here.extensions -= 1
        extensions[lowest] = extensions[here.extensions]
        place, minutes, stop = pricing.units[unit], pricing.minutes[here.unit, unit], stops[depth + 1]
        stop.unit, stop.lands = unit, here.lands + fleet.deck_min + minutes
        stop.earliest = max(here.earliest, place.opens - stop.lands)
        stop.latest = min(here.latest, place.closes - stop.lands - fleet.deck_min)
        if stop.earliest > stop.latest:
            continue
        flying, missed = pricing.km[here.unit, unit] * fleet.cost_per_km, unearned(pricing, unit)
        fleet.nodes -= 1
        depth += 1
        place.position, stop.cost = depth, here.cost + flying + place.landing_price
        for index in range(width):
            leg = flying + (minutes + fleet.deck_min) * so_far[-1, index]
            so_far[depth, index] = (
                so_far[depth - 1, index] + leg + missed - scratch.prizes[depth, unit, index]
            )
        close_route(pricing, scratch, columns, depth)
        list_extensions(
            pricing, scratch, depth, min(columns.reduced_costs[stops[1].unit], _WORTH_KEEPING * fleet.best)
        )
    fleet.depth = depth
