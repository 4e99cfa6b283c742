"""Adds, removes and reseats flights, with a journal from which a move is kept or undone."""

from aerovia.fleet.routes.search.annealing.loads import best_load, offer_spare_seats, ride_count
from aerovia.fleet.routes.search.annealing.state import (
    BEST,
    CURRENT,
    JOURNAL,
    NONE,
    TOUCHED,
    UNUSED,
    State,
    Tables,
)
from aerovia.solving.backends.numba import inlined

_TIE = 1e-9


@inlined
def add_flight(tables: Tables, state: State, candidate: int) -> float:
    state.sizes[UNUSED] -= 1
    flight = state.unused[state.sizes[UNUSED]]
    _note(state, flight)
    state.candidate[flight] = candidate
    best_load(tables, state, candidate)
    offer_spare_seats(tables, state, candidate)
    for ride in range(ride_count(tables, candidate)):
        state.offers[flight, ride] = state.load[ride]
    return _count_flight(tables, state, flight, 1)


@inlined
def remove_flight(tables: Tables, state: State, flight: int) -> float:
    _note(state, flight)
    gain = _count_flight(tables, state, flight, -1)
    state.candidate[flight] = NONE
    return gain


@inlined
def reseat(tables: Tables, state: State, flight: int, first_waiting: int) -> float:
    candidate = state.candidate[flight]
    gain = _count_offers(tables, state, flight, -1)
    if gain + best_load(tables, state, candidate) >= gain * _TIE:
        offer_spare_seats(tables, state, candidate)
        is_noted = False
        for ride in range(ride_count(tables, candidate)):
            if state.load[ride] != state.offers[flight, ride]:
                if not is_noted:
                    _note(state, flight)
                is_noted, state.offers[flight, ride] = True, state.load[ride]
                _touch(state, tables.pairs[candidate, ride], first_waiting)
    return gain + _count_offers(tables, state, flight, 1)


@inlined
def commit(tables: Tables, state: State, gain: float) -> None:
    for entry in range(state.sizes[JOURNAL]):
        flight, before = state.journal_flight[entry], state.journal_candidate[entry]
        if before == NONE:
            _list(tables, state, flight)
        elif state.candidate[flight] == NONE:
            _unlist(tables, state, flight, before)
    state.values[CURRENT] += gain
    if state.values[CURRENT] <= state.values[BEST] + abs(state.values[BEST]) * _TIE:
        return
    # A type's balance rows sum to zero, so one that is under its limit means another that is over.
    for resource in range(len(state.excess)):
        if state.excess[resource] > _TIE:
            return
    state.values[BEST] = state.values[CURRENT]
    for flight in range(len(state.candidate)):
        state.best_candidate[flight] = state.candidate[flight]
        for ride in range(state.offers.shape[1]):
            state.best_offers[flight, ride] = state.offers[flight, ride]


@inlined
def undo(tables: Tables, state: State) -> None:
    for entry in range(state.sizes[JOURNAL] - 1, -1, -1):
        flight, before = state.journal_flight[entry], state.journal_candidate[entry]
        after = state.candidate[flight]
        if after != before:
            _use_resources(tables, state, max(before, after), 1 if after == NONE else -1)
        if after != NONE:
            _count_offers(tables, state, flight, -1)
        state.candidate[flight] = before
        if before != NONE:
            for ride in range(state.offers.shape[1]):
                state.offers[flight, ride] = state.journal_offers[entry, ride]
            _count_offers(tables, state, flight, 1)


@inlined
def _count_flight(tables: Tables, state: State, flight: int, sign: int) -> float:
    """Counts a flight in or out. Returns the gain."""
    candidate = state.candidate[flight]
    for ride in range(ride_count(tables, candidate)):
        if state.offers[flight, ride]:
            _touch(state, tables.pairs[candidate, ride], 0)
    gain = _count_offers(tables, state, flight, sign) - added_outlay(tables, state, candidate, sign)
    _use_resources(tables, state, candidate, sign)
    return gain


@inlined
def _count_offers(tables: Tables, state: State, flight: int, sign: int) -> float:
    candidate, gain = state.candidate[flight], 0.0
    for ride in range(ride_count(tables, candidate)):
        pair = tables.pairs[candidate, ride]
        state.unseated[pair] -= sign * state.offers[flight, ride]
        worth = tables.worth[pair] * max(state.unseated[pair], 0)
        gain += state.unseated_worth[pair] - worth
        state.unseated_worth[pair] = worth
    return gain


@inlined
def _use_resources(tables: Tables, state: State, candidate: int, sign: int) -> None:
    for entry in range(tables.resource_count[candidate]):
        state.excess[tables.resources[candidate, entry]] += sign * tables.amounts[candidate, entry]


@inlined
def added_outlay(tables: Tables, state: State, candidate: int, sign: int) -> float:
    """What one flight more, or one fewer, adds to the cost and the penalties."""
    outlay = sign * tables.cost[candidate]
    for entry in range(tables.resource_count[candidate]):
        resource = tables.resources[candidate, entry]
        before = state.excess[resource]
        after = before + sign * tables.amounts[candidate, entry]
        outlay += tables.over_penalty[resource] * (max(after, 0.0) - max(before, 0.0))
        outlay += tables.under_penalty[resource] * (max(-after, 0.0) - max(-before, 0.0))
    return outlay


@inlined
def _list(tables: Tables, state: State, flight: int) -> None:
    for ride in range(ride_count(tables, state.candidate[flight])):
        pair = tables.pairs[state.candidate[flight], ride]
        end = state.flying_start[pair] + state.flying_count[pair]
        if end < state.flying_start[pair + 1]:
            state.flying[end] = flight
            state.flying_count[pair] += 1


@inlined
def _unlist(tables: Tables, state: State, flight: int, candidate: int) -> None:
    for ride in range(ride_count(tables, candidate)):
        pair = tables.pairs[candidate, ride]
        end = state.flying_start[pair] + state.flying_count[pair]
        for entry in range(state.flying_start[pair], end):
            if state.flying[entry] == flight:
                state.flying[entry] = state.flying[end - 1]
                state.flying_count[pair] -= 1
                break
    state.unused[state.sizes[UNUSED]] = flight
    state.sizes[UNUSED] += 1


@inlined
def _note(state: State, flight: int) -> None:
    entry = state.sizes[JOURNAL]
    state.sizes[JOURNAL] += 1
    state.journal_flight[entry], state.journal_candidate[entry] = flight, state.candidate[flight]
    for ride in range(state.offers.shape[1]):
        state.journal_offers[entry, ride] = state.offers[flight, ride]


@inlined
def _touch(state: State, pair: int, first_waiting: int) -> None:
    count = state.sizes[TOUCHED]
    for place in range(first_waiting, count):
        if state.touched[place] == pair:
            return
    if count < len(state.touched):
        state.touched[count], state.sizes[TOUCHED] = pair, count + 1
