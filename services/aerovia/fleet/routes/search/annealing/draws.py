"""The annealer's random draws, compiled with Numba."""

import numpy as np

from aerovia.fleet.routes.search.annealing.state import (
    NONE,
    State,
)
from aerovia.solving.backends.numba import inlined


@inlined
def uniform(state: State) -> float:
    """From 0 up to 1, by Knuth's 64-bit linear congruential generator."""
    number = state.random_state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    state.random_state[0] = number
    return np.int64(number >> np.uint64(11)) * 2.0**-53


@inlined
def below(state: State, limit: int) -> int:
    return int(uniform(state) * limit)


@inlined
def any_flight_of(state: State, pair: int) -> int:
    if not state.flying_count[pair]:
        return NONE
    flight = state.flying[state.flying_start[pair] + below(state, state.flying_count[pair])]
    return NONE if state.candidate[flight] == NONE else flight
