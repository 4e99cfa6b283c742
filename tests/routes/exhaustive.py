"""The optimum of a tiny problem, by trying every set of flights and every load. Uses none of the product."""

import math
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product


def optimum(problem):
    options = list(_options(problem))
    fares = {(row.origin, row.destination): row.fare for row in problem.demand}
    worth = dict.fromkeys(fares, 1) if problem.objective == 2 else fares
    best = 0
    for flown in _flight_sets(problem, options, 0, []):
        cost = 0 if problem.objective == 2 else sum(hours * kind.cost_per_hour for _, kind, hours in flown)
        if problem.demand_limit == 2:
            best = max(best, _fixed_takings(problem, flown, worth) - cost)
        else:
            best = max(best, _best_takings(problem, flown, worth) - cost)
    return best


def _options(problem):
    hours = {(row.destination, row.origin): row.hours for row in problem.flight_times}
    hours |= {(row.origin, row.destination): row.hours for row in problem.flight_times}
    barred = {row.airport for row in problem.airports if row.HasField("allows_connections")}
    barred -= {row.airport for row in problem.airports if row.allows_connections}
    fares = {(row.origin, row.destination): row.fare for row in problem.demand}
    for legs, kind in product(range(1, problem.max_legs + 1), problem.aircraft):
        for stops in permutations([row.airport for row in problem.airports], legs + 1):
            times = [hours.get(leg, math.inf) for leg in pairwise(stops)]
            longest = hours.get((stops[0], stops[-1]), math.inf) * (problem.max_detour or math.inf)
            if barred & set(stops[1:-1]) or math.inf in times or sum(times) > longest + 1e-9:
                continue
            if kind.range_km and max(times) * kind.speed_kt * 1.852 > kind.range_km:
                continue
            takings = sum(fares[pair] * n for pair, n in _fixed_load(problem, stops, kind).items())
            if problem.demand_limit != 2 or takings > sum(times) * kind.cost_per_hour + 1e-9:
                yield stops, kind, sum(times)


def _flight_sets(problem, options, first, flown):
    starts, ends = (Counter((kind.aircraft, stops[end]) for stops, kind, _ in flown) for end in (0, -1))
    if starts == ends:
        yield flown
    for index in range(first, len(options)):
        more = [*flown, options[index]]
        if _within_limits(problem, more):
            yield from _flight_sets(problem, options, index, more)


def _within_limits(problem, flown):
    legs = [leg for stops, _, _ in flown for leg in pairwise(stops)]
    for row in problem.airports:
        if 2 * max(sum(leg[end] == row.airport for leg in legs) for end in (0, 1)) > row.max_movements:
            return False
    for row in problem.aircraft:
        hours = [hours for _, kind, hours in flown if kind.aircraft == row.aircraft]
        if (sum(hours) / row.block_hours if row.block_hours else len(hours)) > row.count + 1e-9:
            return False
    return True


def _on_each_leg(stops, load):
    return [
        sum(n for (a, b), n in load.items() if stops.index(a) <= leg < stops.index(b))
        for leg in range(len(stops) - 1)
    ]


def _fixed_load(problem, stops, kind):
    demand = {(row.origin, row.destination): Fraction(row.passengers) for row in problem.demand}
    wanted = {pair: demand[pair] for pair in combinations(stops, 2) if demand.get(pair)}
    return {pair: n * kind.seats // max(_on_each_leg(stops, wanted)) for pair, n in wanted.items()}


def _fixed_takings(problem, flown, worth):
    loads = [item for stops, kind, _ in flown for item in _fixed_load(problem, stops, kind).items()]
    for airport in (row.airport for row in problem.airports):
        arriving = sum(n for pair, n in loads if pair[1] == airport)
        if arriving > sum(row.passengers for row in problem.demand if row.destination == airport):
            return -math.inf
    return sum(worth[pair] * n for pair, n in loads)


def _best_takings(problem, flown, worth):
    """Tries each number of passengers on each ride of each flight in turn."""
    pairs = list(worth)
    rides = [
        (flight, stops.index(pair[0]), stops.index(pair[1]), pairs.index(pair))
        for flight, (stops, _, _) in enumerate(flown)
        for pair in combinations(stops, 2)
        if pair in worth
    ]

    @cache
    def best(ride, waiting, free):
        if ride == len(rides):
            return 0
        flight, boards, leaves, pair = rides[ride]
        if ride == 0 or rides[ride - 1][0] != flight:
            free = (flown[flight][1].seats,) * len(flown[flight][0])
        later = {entry[3] for entry in rides[ride + 1 :]}
        return max(
            n * worth[pairs[pair]]
            + best(
                ride + 1,
                tuple((left - n * (at == pair)) * (at in later) for at, left in enumerate(waiting)),
                tuple(seats - n * (boards <= leg < leaves) for leg, seats in enumerate(free)),
            )
            for n in range(min(waiting[pair], *free[boards:leaves]) + 1)
        )

    return best(0, tuple(int(row.passengers) for row in problem.demand), ())
