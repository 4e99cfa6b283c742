"""The linear programmes that finish a plan: who rides its flights, and which flights it does without."""

import highspy
import numpy as np
from scipy import sparse

from aerovia.fleet.routes.candidates import Candidates
from aerovia.fleet.routes.figures import Floats, Ints, on_board
from aerovia.fleet.routes.flights import Flights

_WHOLE = 1e-6


def settled(flights: Flights) -> Flights:
    """A plan from balanced flights whose loads may be poorly chosen, or beyond a pair's demand."""
    candidates = flights.candidates
    which, times, offered = flights.totals()
    if candidates.fixed_loads is not None or not len(which):
        return Flights.seated(candidates, which, times, offered)
    pairs = candidates.pairs[which]
    options = (
        _best_passengers(candidates, which, times),
        candidates.within_demand(which, offered, candidates.room),
    )
    passengers = max(options, key=lambda option: (option * candidates.worth[pairs]).sum())
    return Flights.seated(
        candidates, which, _flights_needed(candidates, which, times, passengers), passengers
    )


def best_circuits(flights: Flights) -> Flights:
    """The most valuable part of `flights` that is balanced."""
    if not len(flights):
        return flights
    most = flights.times.astype(int)
    times = _cheapest_circuits(flights.candidates, flights.which, -flights.values, np.zeros_like(most), most)
    return flights.flown(times)[times > 0]


def _best_passengers(candidates: Candidates, which: Ints, times: Ints) -> Ints:
    """The optimum is nearly always in whole passengers; any fraction is rounded down."""
    pairs = candidates.pairs[which].ravel()
    shape = len(candidates.room.demand), len(pairs)
    by_pair = sparse.csr_array((np.ones(len(pairs)), (pairs, np.arange(len(pairs)))), shape=shape)
    by_leg = sparse.kron(sparse.eye_array(len(which)), on_board(candidates.most_legs).T, format="csr")
    seats = np.repeat(times * candidates.seats[candidates.aircraft[which]], candidates.most_legs)
    limits = np.r_[candidates.room.demand, seats]
    passengers = _minimise(
        -candidates.worth[pairs],
        sparse.vstack([by_pair, by_leg]),
        rows=(np.zeros(len(limits)), limits),
        columns=(np.zeros(len(pairs)), candidates.room.demand[pairs]),
    )
    return np.floor(passengers + _WHOLE).astype(int).reshape(len(which), -1)


def _flights_needed(candidates: Candidates, which: Ints, times: Ints, passengers: Ints) -> Ints:
    """Drops the circuits that carry nobody."""
    fullest = (passengers @ on_board(candidates.most_legs)).max(axis=1)
    needed = -(-fullest // candidates.seats[candidates.aircraft[which]])
    if (times - needed).sum() < 2:
        return times
    return _cheapest_circuits(candidates, which, candidates.hours[which], needed, times)


def _cheapest_circuits(candidates: Candidates, which: Ints, costs: Floats, least: Ints, most: Ints) -> Ints:
    """Balanced flights. This is a network flow, so its optimum is whole."""
    balance = candidates.usage[which][:, candidates.balance_rows].T
    level = np.zeros(balance.shape[0])
    return _minimise(costs, balance, (level, level), (least, most)).round().astype(int)


def _minimise(
    costs: Floats, matrix: sparse.sparray, rows: tuple[Floats, Floats], columns: tuple[Floats | Ints, Ints]
) -> Floats:
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "solver": "simplex"}.items():
        highs.setOptionValue(option, value)
    matrix = matrix.tocsc()
    highs.addRows(matrix.shape[0], *rows, 0, [], [], [])
    costs = costs / (np.abs(costs).max() or 1)
    highs.addCols(len(costs), costs, *columns, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended a feasible, bounded programme with {highs.getModelStatus()}")
    return np.array(highs.getSolution().col_value)
