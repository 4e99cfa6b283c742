"""Chooses the load of one flight from the passengers who have no seat. Compiled with Numba."""

from aerovia.fleet.routes.search.annealing.draws import below
from aerovia.fleet.routes.search.annealing.state import NONE, State, Tables
from aerovia.solving.backends.numba import inlined


@inlined
def best_load(tables: Tables, state: State, candidate: int) -> float:
    """Puts the best load of the unseated passengers in `state.load`, and returns its worth."""
    seats, load, pairs = tables.seats[candidate], state.load, tables.pairs
    if tables.legs[candidate] > 2:
        return _greedy_load(tables, state, candidate)
    first, first_fare = wanting(state, pairs[candidate, 0], seats), tables.worth[pairs[candidate, 0]]
    through, through_fare = wanting(state, pairs[candidate, 1], seats), tables.worth[pairs[candidate, 1]]
    second, second_fare = wanting(state, pairs[candidate, 2], seats), tables.worth[pairs[candidate, 2]]
    if through_fare <= first_fare + second_fare:
        displaces_on_fuller_leg = through_fare > (first_fare if first > second else second_fare)
        through = min(
            through, seats - (min(first, second) if displaces_on_fuller_leg else max(first, second))
        )
    load[0], load[1], load[2] = min(first, seats - through), through, min(second, seats - through)
    return load[0] * first_fare + through * through_fare + load[2] * second_fare


@inlined
def _greedy_load(tables: Tables, state: State, candidate: int) -> float:
    """Seats each leg's own passengers, and then longer rides while they pay more than those they displace."""
    seats, load, spare, pairs = tables.seats[candidate], state.load, state.spare, tables.pairs
    worth = 0.0
    for ride in range(ride_count(tables, candidate)):
        load[ride] = 0
    for leg in range(tables.legs[candidate]):
        pair = pairs[candidate, _own_ride(leg)]
        load[_own_ride(leg)] = own = wanting(state, pair, seats)
        spare[leg] = seats - own
        worth += own * tables.worth[pair]
    while True:
        best, best_gain, best_riders = NONE, 0.0, 0
        for ride in range(ride_count(tables, candidate)):
            riders, gain = (
                state.unseated[pairs[candidate, ride]] - load[ride],
                tables.worth[pairs[candidate, ride]],
            )
            if riders <= 0 or tables.leaves[ride] - tables.boards[ride] == 1:
                continue
            for leg in range(tables.boards[ride], tables.leaves[ride]):
                riders = min(riders, spare[leg] if spare[leg] else load[_own_ride(leg)])
                gain -= 0.0 if spare[leg] else tables.worth[pairs[candidate, _own_ride(leg)]]
            if riders > 0 and gain > best_gain:
                best, best_gain, best_riders = ride, gain, riders
        if best == NONE:
            return worth
        load[best] += best_riders
        worth += best_gain * best_riders
        for leg in range(tables.boards[best], tables.leaves[best]):
            if spare[leg]:
                spare[leg] -= best_riders
            else:
                load[_own_ride(leg)] -= best_riders


@inlined
def offer_spare_seats(tables: Tables, state: State, candidate: int) -> None:
    """Adds them to `state.load`, starting at a random ride, so that spare seats wander through the plan."""
    rides, load, spare = ride_count(tables, candidate), state.load, state.spare
    for leg in range(tables.legs[candidate]):
        spare[leg] = tables.seats[candidate]
    for ride in range(rides):
        for leg in range(tables.boards[ride], tables.leaves[ride]):
            spare[leg] -= load[ride]
    ride = below(state, rides)
    for _ in range(rides):
        more = tables.demand[tables.pairs[candidate, ride]] - load[ride]
        for leg in range(tables.boards[ride], tables.leaves[ride]):
            more = min(more, spare[leg])
        load[ride] += more
        for leg in range(tables.boards[ride], tables.leaves[ride]):
            spare[leg] -= more
        ride = ride + 1 if ride + 1 < rides else 0


@inlined
def wanting(state: State, pair: int, seats: int) -> int:
    return min(max(state.unseated[pair], 0), seats)


@inlined
def ride_count(tables: Tables, candidate: int) -> int:
    return tables.legs[candidate] * (tables.legs[candidate] + 1) // 2


@inlined
def _own_ride(leg: int) -> int:
    """The ride over this leg alone, in the order of `tables.rides`."""
    return leg * (leg + 3) // 2


@inlined
def serves(tables: Tables, candidate: int, pair: int) -> bool:
    found = False
    for ride in range(tables.pairs.shape[1]):
        found |= tables.pairs[candidate, ride] == pair
    return found
