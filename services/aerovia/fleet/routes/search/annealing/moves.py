"""The annealer's moves, compiled with Numba.

A flight offers all of its seats to its pairs, and a pair earns its fare on the lesser of its demand and the
seats offered. A seat offered beyond the demand tells the pair's other flights that they may use theirs for
someone else. Slots, fleet and balance may be broken, at a penalty.

One move:

    ruin       add a proposed candidate and eject flights that serve its pairs, or remove related flights
    recreate   add the flights that gain the most from the passengers left without a seat
    chain      if that nearly paid, force in a flight for a pair that is still unseated, and recreate again
    reseat     if that nearly paid, let the flights of the pairs touched choose their loads anew
    accept by the Metropolis rule, or undo
"""

import numpy as np

from aerovia.fleet.routes.search.annealing.changes import (
    add_flight,
    added_outlay,
    commit,
    remove_flight,
    reseat,
    undo,
)
from aerovia.fleet.routes.search.annealing.draws import any_flight_of, below, uniform
from aerovia.fleet.routes.search.annealing.loads import best_load, ride_count, serves, wanting
from aerovia.fleet.routes.search.annealing.state import (
    JOURNAL,
    MOST_ADDED,
    NONE,
    TOUCHED,
    UNUSED,
    Counts,
    Moves,
    State,
    Tables,
    specimens,
)
from aerovia.solving.backends.numba import entry, inlined

_MOST_RESEATED_OF_A_PAIR = 8


def warm_up() -> None:
    anneal(*specimens(), 0, 0.0, np.zeros(0, np.int32))


@entry
def anneal(tables: Tables, state: State, moves: Moves, count: int, temperature: float, start: Counts) -> None:
    """Adds a flight of each candidate in `start`, and then tries `count` moves."""
    for step in range(len(start) + count):
        state.sizes[JOURNAL] = state.sizes[TOUCHED] = 0
        unused = state.sizes[UNUSED]
        is_start = step < len(start)
        needed = -np.inf if is_start else temperature * np.log(1 - uniform(state))
        gain = _move(tables, state, moves, needed, start[step] if is_start else NONE)
        if gain > needed - moves.reseating_margin:
            gain += _reseat_neighbours(tables, state, moves.most_reseated)
        if gain > needed:
            commit(tables, state, gain)
        else:
            undo(tables, state)
            state.sizes[UNUSED] = unused


@inlined
def _move(tables: Tables, state: State, moves: Moves, needed: float, given: int) -> float:
    """Ruins and recreates, or only adds the candidate `given`. Returns the gain."""
    gain, entering = 0.0, given
    if given == NONE:
        is_empty, is_full = state.sizes[UNUSED] == len(state.unused), state.sizes[UNUSED] <= MOST_ADDED
        if is_empty or (not is_full and uniform(state) < moves.insertion_share):
            entering = tables.proposals[below(state, len(tables.proposals))]
        else:
            gain = _remove_related(tables, state, 1 + below(state, moves.most_removed))
    for link in range(moves.chain_length):
        if entering != NONE and given == NONE:
            gain += _eject_rivals(tables, state, moves, entering)
        banned, exhausted = _last_removed(state), 0
        for _ in range(moves.most_recreated + 1):
            if entering != NONE and state.sizes[UNUSED]:
                gain += add_flight(tables, state, entering)
            entering, place = NONE, _most_unseated(state, moves.least_unseated_worth, exhausted)
            if given != NONE or place == NONE:
                break
            entering = _best_for(tables, state, state.touched[place], banned, moves.relief)
            if entering == NONE:
                exhausted |= 1 << place
        if link + 1 == moves.chain_length or not moves.reseating_margin < needed - gain < moves.chain_margin:
            break
        entering = _next_link(tables, state, moves.chain_sample, banned)
    return gain


@inlined
def _remove_related(tables: Tables, state: State, count: int) -> float:
    flight = below(state, len(state.candidate))
    while state.candidate[flight] == NONE:
        flight = below(state, len(state.candidate))
    gain, candidate = 0.0, state.candidate[flight]
    for _ in range(count):
        if flight != NONE:
            candidate = state.candidate[flight]
            gain += remove_flight(tables, state, flight)
        flight = any_flight_of(state, tables.pairs[candidate, below(state, ride_count(tables, candidate))])
    return gain


@inlined
def _eject_rivals(tables: Tables, state: State, moves: Moves, candidate: int) -> float:
    """Removes up to two flights of each of the candidate's pairs, until it has passengers to carry."""
    gain = 0.0
    for ride in range(ride_count(tables, candidate)):
        pair = tables.pairs[candidate, ride]
        enough = min(tables.demand[pair], tables.seats[candidate]) * moves.enough_unseated
        for _ in range(1 + (uniform(state) < moves.second_ejection_share)):
            flight = any_flight_of(state, pair) if state.unseated[pair] < enough else NONE
            if flight != NONE:
                gain += remove_flight(tables, state, flight)
    return gain


@inlined
def _last_removed(state: State) -> int:
    """Its candidate. Putting that straight back would waste the move."""
    for index in range(state.sizes[JOURNAL] - 1, -1, -1):
        if state.journal_candidate[index] != NONE:
            return state.journal_candidate[index]
    return NONE


@inlined
def _most_unseated(state: State, least_worth: float, exhausted: int) -> int:
    """A place in `touched`, other than those whose bit is set in `exhausted`."""
    best = NONE
    for place in range(state.sizes[TOUCHED]):
        worth = state.unseated_worth[state.touched[place]]
        if worth > least_worth and not (exhausted >> place) & 1:
            best, least_worth = place, worth
    return best


@inlined
def _best_for(tables: Tables, state: State, pair: int, banned: int, relief: float) -> int:
    """The candidate of a pair that would gain the most. Two cheap upper bounds rule out nearly all."""
    best, best_gain, pairs, worth = NONE, 0.0, tables.pairs, state.unseated_worth
    for index in range(tables.serving_start[pair], tables.serving_start[pair + 1]):
        candidate = tables.serving[index]
        revenue = worth[pairs[candidate, 0]] + worth[pairs[candidate, 1]] + worth[pairs[candidate, 2]]
        for ride in range(3, pairs.shape[1]):
            revenue += worth[pairs[candidate, ride]]
        to_beat = best_gain + tables.cost[candidate] - tables.reduced_cost[candidate] - relief
        if revenue <= to_beat or candidate == banned:
            continue
        revenue = best_load(tables, state, candidate)
        if revenue <= to_beat:
            continue
        gain = revenue - added_outlay(tables, state, candidate, 1) + tables.reduced_cost[candidate]
        if gain > best_gain:
            best, best_gain = candidate, gain
    return best


@inlined
def _next_link(tables: Tables, state: State, sample: int, banned: int) -> int:
    """Of a sample of one unseated pair's candidates, the one that the relaxation's duals favour."""
    first, count, most = 0, 0, 0.0
    for place in range(state.sizes[TOUCHED]):
        pair = state.touched[place]
        worth = state.unseated_worth[pair] * uniform(state)
        if worth > most:
            first, most = tables.serving_start[pair], worth
            count = tables.serving_start[pair + 1] - first
    best, most = NONE, -np.inf
    for _ in range(min(sample, count)):
        candidate = tables.serving[first + below(state, count)]
        worth = tables.reduced_cost[candidate]
        for ride in range(tables.pairs.shape[1]):
            pair = tables.pairs[candidate, ride]
            worth += tables.dual[pair] * wanting(state, pair, tables.seats[candidate])
        if worth > most and candidate != banned:
            best, most = candidate, worth
    return best


@inlined
def _reseat_neighbours(tables: Tables, state: State, budget: int) -> float:
    """Reseats the new flights, and then spreads from pair to pair as long as loads change."""
    gain = 0.0
    for index in range(state.sizes[JOURNAL]):
        if state.journal_candidate[index] == NONE:
            gain += reseat(tables, state, state.journal_flight[index], 0)
    changes, place = state.sizes[JOURNAL], 0
    while place < state.sizes[TOUCHED] and budget > 0:
        pair = state.touched[place]
        place += 1
        if state.unseated[pair] == 0:
            continue
        listed = min(state.flying_count[pair], _MOST_RESEATED_OF_A_PAIR)
        for index in range(listed + changes):
            if index < listed:
                flight = state.flying[state.flying_start[pair] + index]
            else:
                flight = state.journal_flight[index - listed]
            candidate = state.candidate[flight]
            if candidate != NONE and (index < listed or serves(tables, candidate, pair)):
                gain += reseat(tables, state, flight, place)
                budget -= 1
    return gain
