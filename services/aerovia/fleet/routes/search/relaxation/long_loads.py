"""The best load of a route of three or more legs, where cuts make a passenger's worth nonlinear.

If the worth of each ride is replaced by its concave envelope, the best load is a flow of seats from the first
stop to the last, found by successive longest paths. Where a ride then carries a number for which the envelope
is above the true worth, branch and bound splits its range at that number.
"""

import numpy as np

from aerovia.solving.arrays import Floats, Ints
from aerovia.solving.backends.numba import inlined, kernel

_inner = inlined.using(error_model="python")
# Past this many nodes for one route, the bounds of those left open stand in for its best load.
_MOST_NODES = 200
# Worth is scaled to at most 1. Slopes are whole multiples of this, so that the length of a path is exact.
_GRAIN = 2.0**-40
_LEAST_KINK = 1e-13


def warm_up() -> None:
    table, one = np.zeros((1, 2)), np.ones(1, int)
    best_loads(table, np.zeros((1, 1), int), one, one, np.zeros(1))


def best_loads(up_to: Floats, pairs: Ints, legs: Ints, seats: Ints, floors: Floats) -> tuple[Floats, Ints]:
    """For each route, a worth that no load passes, and the most passengers to take on each ride.

    `up_to[p, n]` is the greatest worth of at most `n` passengers of pair `p`. A route that cannot pass its
    floor is not worked out to the end.
    """
    scale = float(up_to.max()) or 1.0
    up_to = up_to / scale
    # An envelope touches the worth only at the ends of a range and where the worth's slope falls.
    pair, before_kink = np.nonzero(np.diff(up_to, 2, axis=1) < -_LEAST_KINK)
    first_kink = np.searchsorted(pair, np.arange(len(up_to) + 1))
    worth, loads = np.zeros(len(pairs)), np.zeros(pairs.shape, int)
    pairs = np.ascontiguousarray(pairs)
    _branch_and_bound(up_to, first_kink, before_kink + 1, pairs, legs, seats, floors / scale, worth, loads)
    return worth * scale, loads


@kernel
def _branch_and_bound(
    up_to: Floats,
    first_kink: Ints,
    kinks: Ints,
    pairs: Ints,
    legs: Ints,
    seats: Ints,
    floors: Floats,
    worth: Floats,
    loads: Ints,
) -> None:
    width = pairs.shape[1]
    # A stack of nodes: the range of each ride, and the bound of the parent.
    least, most = np.zeros((_MOST_NODES + 2, width), np.int64), np.zeros((_MOST_NODES + 2, width), np.int64)
    inherited = np.zeros(_MOST_NODES + 2)
    # By ride: its envelope's corners and the slope after each, and where on it the flow is.
    corners, slopes = np.zeros((width, up_to.shape[1] + 2), np.int64), np.zeros((width, up_to.shape[1] + 2))
    piece, load, scratch = (
        np.zeros(width, np.int64),
        np.zeros(width, np.int64),
        np.zeros((4, width + 1), np.int64),
    )
    reach = np.zeros(width + 1)
    for route in range(len(pairs)):
        rides, best, ceiling = legs[route] * (legs[route] + 1) // 2, -1.0, 0.0
        for ride in range(rides):
            least[0, ride], most[0, ride] = 0, seats[route]
        inherited[0], depth, nodes = np.inf, 1, 0
        while depth:
            depth -= 1
            if inherited[depth] <= best or nodes == _MOST_NODES:
                ceiling = max(ceiling, inherited[depth])
                continue
            nodes += 1
            for ride in range(rides):
                pair = pairs[route, ride]
                own_kinks = kinks[first_kink[pair] : first_kink[pair + 1]]
                # No passenger adds more than 1, so this slope puts the least numbers before all else.
                _envelope(
                    up_to[pair],
                    own_kinks,
                    least[depth, ride],
                    most[depth, ride],
                    corners[ride],
                    slopes[ride],
                    2.0 * width,
                )
            _flow(legs[route], seats[route], corners, slopes, piece, load, scratch, reach)
            true, bound, loosest, widest, fits = 0.0, 0.0, -1, _GRAIN * seats[route], True
            for ride in range(rides):
                pair, corner = pairs[route, ride], corners[ride, piece[ride]]
                on_envelope = up_to[pair, corner] + slopes[ride, piece[ride]] * (load[ride] - corner)
                true, bound = true + up_to[pair, load[ride]], bound + on_envelope
                fits &= load[ride] >= least[depth, ride]
                if on_envelope - up_to[pair, load[ride]] > widest:
                    loosest, widest = ride, on_envelope - up_to[pair, load[ride]]
            if true > best:
                best = true
                for ride in range(rides):
                    loads[route, ride] = load[ride]
            if not fits:
                continue
            if loosest < 0 or bound <= max(best, floors[route]):
                ceiling = max(ceiling, bound)
                continue
            for ride in range(rides):
                least[depth + 1, ride], most[depth + 1, ride] = least[depth, ride], most[depth, ride]
            least[depth, loosest], most[depth + 1, loosest] = load[loosest] + 1, load[loosest]
            inherited[depth] = inherited[depth + 1] = bound
            depth += 2
        worth[route] = max(best, ceiling) + _GRAIN * seats[route] * rides


@_inner
def _envelope(
    worth: Floats, kinks: Ints, least: int, most: int, corners: Ints, slopes: Floats, steep: float
) -> None:
    """The concave envelope from `least` to `most`, between a `steep` first piece and a level last one."""
    first = 1 if least else 0
    corners[0], slopes[0], corners[first], last = 0, steep, least, first
    for entry in range(len(kinks) + 1):
        number = min(kinks[entry], most) if entry < len(kinks) else most
        if number <= corners[last]:
            continue
        slope = (worth[number] - worth[corners[last]]) / (number - corners[last])
        while last > first and slope >= slopes[last - 1]:
            last -= 1
            slope = (worth[number] - worth[corners[last]]) / (number - corners[last])
        slopes[last], corners[last + 1] = slope, number
        last += 1
    slopes[last] = 0.0
    for piece in range(last):
        slopes[piece] = np.ceil(slopes[piece] / _GRAIN) * _GRAIN


@_inner
def _flow(
    legs: int,
    seats: int,
    corners: Ints,
    slopes: Floats,
    piece: Ints,
    load: Ints,
    scratch: Ints,
    reach: Floats,
) -> None:
    """Sends the seats along the rides, or empty over a leg, for the greatest worth under the envelopes."""
    # By leg, the seats that go empty. By stop: the stop, ride (-1 if empty) and room of the best way to it.
    empty, previous, by_ride, room = scratch[0], scratch[1], scratch[2], scratch[3]
    for ride in range(legs * (legs + 1) // 2):
        piece[ride] = load[ride] = empty[ride] = 0
    while seats:
        for stop in range(legs + 1):
            reach[stop] = -np.inf if stop else 0.0
        changed = True
        while changed:
            changed, ride = False, 0
            for leaves in range(1, legs + 1):
                for boards in range(leaves):
                    at, number = piece[ride], load[ride]
                    if slopes[ride, at] > 0 and reach[boards] + slopes[ride, at] > reach[leaves]:
                        reach[leaves], changed = reach[boards] + slopes[ride, at], True
                        previous[leaves], by_ride[leaves], room[leaves] = (
                            boards,
                            ride,
                            corners[ride, at + 1] - number,
                        )
                    at -= number == corners[ride, at]
                    if number and boards and reach[leaves] - slopes[ride, at] > reach[boards]:
                        reach[boards], changed = reach[leaves] - slopes[ride, at], True
                        previous[boards], by_ride[boards], room[boards] = (
                            leaves,
                            ride,
                            number - corners[ride, at],
                        )
                    ride += 1
                leg = leaves - 1
                if reach[leg] > reach[leaves]:
                    reach[leaves], changed = reach[leg], True
                    previous[leaves], by_ride[leaves], room[leaves] = leg, -1, seats
                if leg and empty[leg] and reach[leaves] > reach[leg]:
                    reach[leg], changed = reach[leaves], True
                    previous[leg], by_ride[leg], room[leg] = leaves, -1, empty[leg]
        if reach[legs] <= 0:
            return
        amount, stop = seats, legs
        while stop:
            amount, stop = min(amount, room[stop]), previous[stop]
        seats, stop = seats - amount, legs
        while stop:
            ride, change = by_ride[stop], amount if previous[stop] < stop else -amount
            if ride < 0:
                empty[min(stop, previous[stop])] += change
            else:
                load[ride] += change
                if load[ride] < corners[ride, piece[ride]]:
                    piece[ride] -= 1
                elif change > 0 and load[ride] == corners[ride, piece[ride] + 1]:
                    piece[ride] += 1
            stop = previous[stop]
