"""The inner loop of simulated annealing: swaps between two aircraft that are on the ground together.

Numba compiles it, so it takes only arrays and numbers.
"""

from typing import NamedTuple

import numpy as np

from aerovia.solving.arrays import Floats, Ints
from aerovia.solving.backends.numba import kernel

# The most flights that two aircraft fly between their two meetings, or in two cycles that trade types.
_LONGEST_SWAP = 28
_LONGEST_CYCLE = 64
# A short turn costs its weight, and as much again for each so many minutes that it lacks.
_LATE_MIN = 10.0


class Tables(NamedTuple):
    """What does not change. Flights are numbered by destination, then by the minute at which they land."""

    period: int
    destination: Ints
    lands: Ints
    block: Ints
    # The first flight that lands at this one's destination, and how many do.
    first_arrival: Ints
    arrivals: Ints
    # The last flight that lands at this one's origin before it leaves.
    last_before: Ints
    # No type turns faster after this flight.
    least_turn: Ints
    # By flight and type.
    turn: Ints
    profit: Floats


class Routing(NamedTuple):
    """By flight: its type, its aircraft's next flight, the minutes until that, and the price of too few."""

    fleet_type: Ints
    following: Ints
    ground: Ints
    weight: Floats


@kernel.using(inline="always")
def _penalty(turn: int, ground: int, weight: float) -> float:
    return weight * (1 + (turn - ground) / _LATE_MIN) if ground < turn else 0.0


@kernel.using(inline="always")
def _next_random(state: np.uint64) -> np.uint64:
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    return state ^ (state << np.uint64(17))


@kernel.using(error_model="numpy")
def anneal(tables: Tables, routing: Routing, temperature: float, moves: int, seed: int) -> None:
    """Tries so many moves at one temperature.

    Aircraft A has landed from flight f, and B lands from g before A leaves. They trade their next flights.
    If their types differ, they are followed until they meet again and can trade back, so that each type keeps
    its aircraft. The first such meeting that passes the Metropolis test is taken.
    """
    period, destination, lands, block, first_arrival, arrivals, last_before, least_turn, turn, profit = tables
    fleet_type, following, ground, weight = routing
    size, random = len(lands), np.uint64(seed) | np.uint64(1)
    taken_by_a, taken_by_b = np.empty(_LONGEST_CYCLE, np.int64), np.empty(_LONGEST_CYCLE, np.int64)
    for move in range(moves):
        random = _next_random(random)
        f = np.int64(((random & np.uint64(0xFFFFFF)) * np.uint64(size)) >> np.uint64(24))
        draw = np.int64((random >> np.uint64(24)) & np.uint64(0xFFFFF))
        chance = (np.float64(random >> np.uint64(44)) + 0.5) / 2**20

        if move % 16 == 0:
            # Two whole cycles of as many aircraft trade types, wherever they fly.
            g = (draw * size) >> 20
            a, b = fleet_type[f], fleet_type[g]
            if a == b:
                continue
            gain, minutes, count_a, count_b, at = 0.0, 0, 0, 0, f
            while count_a < _LONGEST_CYCLE and (at != f or count_a == 0):
                gain += profit[at, b] - _penalty(turn[at, b], ground[at], weight[at])
                gain -= profit[at, a] - _penalty(turn[at, a], ground[at], weight[at])
                minutes += block[at] + ground[at]
                taken_by_b[count_a], count_a, at = at, count_a + 1, following[at]
            if at != f:
                continue
            at = g
            while count_b < _LONGEST_CYCLE and minutes > 0 and (at != g or count_b == 0):
                gain += profit[at, a] - _penalty(turn[at, a], ground[at], weight[at])
                gain -= profit[at, b] - _penalty(turn[at, b], ground[at], weight[at])
                minutes -= block[at] + ground[at]
                taken_by_a[count_b], count_b, at = at, count_b + 1, following[at]
            if at == g and minutes == 0 and gain > temperature * np.log(chance):
                for index in range(count_a):
                    fleet_type[taken_by_b[index]] = b
                for index in range(count_b):
                    fleet_type[taken_by_a[index]] = a
            continue

        others = last_before[following[f]] - f
        if others < 0:
            others += arrivals[f]
        if ground[f] >= period:
            others = arrivals[f] - 1
        if others == 0:
            continue
        g = f + 1 + ((draw * others) >> 20)
        if g >= first_arrival[f] + arrivals[f]:
            g -= arrivals[f]
        later = lands[g] - lands[f] + (period if g < f else 0)
        if ground[f] - later < least_turn[g]:
            continue
        a, b = fleet_type[f], fleet_type[g]
        least_gain = temperature * np.log(chance)

        # Each aircraft's last flight and landing, and the flight that it would take next, with its departure.
        # Minutes count from f's landing.
        last_a, landed_a, next_a, leaves_a = f, 0, following[g], later + ground[g]
        last_b, landed_b, next_b, leaves_b = g, later, following[f], ground[f]
        gain = _penalty(turn[f, a], ground[f], weight[f]) + _penalty(turn[g, b], ground[g], weight[g])
        if a == b:
            gain -= _penalty(turn[f, a], leaves_a, weight[f]) + _penalty(
                turn[g, b], leaves_b - later, weight[g]
            )
            if gain > least_gain:
                following[f], ground[f], following[g], ground[g] = next_a, leaves_a, next_b, leaves_b - later
            continue

        count_a = count_b = 0
        while count_a + count_b < _LONGEST_SWAP:
            if leaves_a <= leaves_b:
                if next_a == g:
                    break
                gain -= _penalty(turn[last_a, a], leaves_a - landed_a, weight[last_a])
                last_a, landed_a = next_a, leaves_a + block[next_a]
                gain += (
                    profit[last_a, a]
                    - profit[last_a, b]
                    + _penalty(turn[last_a, b], ground[last_a], weight[last_a])
                )
                next_a, leaves_a = following[last_a], landed_a + ground[last_a]
                taken_by_a[count_a], count_a = last_a, count_a + 1
            else:
                if next_b == f:
                    break
                gain -= _penalty(turn[last_b, b], leaves_b - landed_b, weight[last_b])
                last_b, landed_b = next_b, leaves_b + block[next_b]
                gain += (
                    profit[last_b, b]
                    - profit[last_b, a]
                    + _penalty(turn[last_b, a], ground[last_b], weight[last_b])
                )
                next_b, leaves_b = following[last_b], landed_b + ground[last_b]
                taken_by_b[count_b], count_b = last_b, count_b + 1
            wait_a, wait_b = leaves_b - landed_a, leaves_a - landed_b
            if (
                destination[last_a] != destination[last_b]
                or wait_a < least_turn[last_a]
                or wait_b < least_turn[last_b]
            ):
                continue
            closing = _penalty(turn[last_a, a], wait_a, weight[last_a]) + _penalty(
                turn[last_b, b], wait_b, weight[last_b]
            )
            if gain - closing > least_gain:
                first_a, first_b, ground_f, ground_g = (
                    following[g],
                    following[f],
                    later + ground[g],
                    ground[f] - later,
                )
                following[f], ground[f], following[g], ground[g] = first_a, ground_f, first_b, ground_g
                following[last_a], ground[last_a] = next_b, wait_a
                following[last_b], ground[last_b] = next_a, wait_b
                for index in range(count_a):
                    fleet_type[taken_by_a[index]] = a
                for index in range(count_b):
                    fleet_type[taken_by_b[index]] = b
                break
