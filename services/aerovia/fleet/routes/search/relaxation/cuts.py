"""Rounding cuts on the demand of a pair.

Three flights cannot each carry 40 of 100 people, but two and a half can. Dividing the pair's demand row
by any number and applying mixed-integer rounding gives a row that every whole plan obeys and that such a
fraction breaks. A flight's coefficient depends only on how many of the pair it carries, so pricing can
take the cuts into account exactly.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from aerovia.fleet.routes.instance.candidates import Candidates
from aerovia.fleet.routes.instance.flights import Flights
from aerovia.fleet.routes.search.kernels import LONG_LOADS
from aerovia.solving.arrays import Bools, Floats, Ints

_LEAST_FLOWN = 1e-3
_LEAST_VIOLATION_SEATS = 0.003
_BATCH = 10_000


def rounded(passengers: Ints, demand: Ints, divisor: Ints) -> Floats:
    """What a load counts for in a cut whose right-hand side is the demand."""
    whole, rest = np.divmod(passengers, divisor)
    counts, spare = np.divmod(demand, divisor)
    return (whole + np.maximum(rest - spare, 0) / (divisor - spare)) * (demand / np.maximum(counts, 1))


@dataclass(frozen=True)
class Cuts:
    pairs: Ints
    divisors: Ints
    duals: Floats

    @classmethod
    def none(cls) -> "Cuts":
        return cls(np.zeros(0, int), np.zeros(0, int), np.zeros(0))

    @staticmethod
    def can_be_priced(candidates: Candidates) -> bool:
        """Fixed loads have no cuts, and routes of three or more legs none until their kernel is compiled."""
        return candidates.fixed_loads is None and (candidates.most_legs <= 2 or LONG_LOADS.is_ready)

    def __getitem__(self, rows: Bools | Ints) -> "Cuts":
        return Cuts(self.pairs[rows], self.divisors[rows], self.duals[rows])

    def rows(self, flights: Flights, demand: Ints) -> sparse.csr_array:
        """A row for each cut and a column for each flight."""
        loads = flights.carried[self.pairs]
        cut = np.repeat(np.arange(len(self.pairs)), np.diff(loads.indptr))
        counts = rounded(loads.data, demand[self.pairs[cut]], self.divisors[cut])
        rows = sparse.csr_array((counts, loads.indices, loads.indptr), shape=loads.shape)
        rows.eliminate_zeros()
        return rows

    def charges(self, demand: Ints, seats: int) -> tuple[Ints, Floats]:
        """The pairs whose cuts have a dual, and what those charge a flight for 0 to `seats` of each."""
        priced = self[np.flatnonzero(self.duals > 0)]
        priced = priced[np.argsort(priced.pairs)]
        each = rounded(np.arange(seats + 1), demand[priced.pairs, None], priced.divisors[:, None])
        pairs, first = np.unique(priced.pairs, return_index=True)
        return pairs, np.add.reduceat(each * priced.duals[:, None], first)

    def with_violated(self, flights: Flights, demand: Ints) -> "Cuts":
        """These, and for each pair the cut that the fractional `flights` break the most."""
        flights = flights[flights.counts > _LEAST_FLOWN]
        seats = int(flights.candidates.seats.max())
        loads = flights.carried.tocoo()
        counts = flights.counts[loads.col]
        # A flight that takes a pair's whole demand counts the same in every cut.
        whole = loads.data >= demand[loads.row]
        free = demand - np.bincount(loads.row[whole], (loads.data * counts)[whole], len(demand))
        # The relaxation is solved only roughly, so it may overshoot the demand row itself.
        free = free + np.maximum(loads @ flights.counts - demand, 0)
        pairs, pair = np.unique(loads.row[~whole], return_inverse=True)
        parts, counts, divisors = loads.data[~whole], counts[~whole], np.arange(1, seats + 1)
        counted = np.zeros((len(pairs), seats))
        for start in range(0, len(parts), _BATCH):
            batch = slice(start, start + _BATCH)
            each = (
                rounded(parts[batch, None], demand[pairs[pair[batch]], None], divisors) * counts[batch, None]
            )
            present, first = np.unique(pair[batch], return_index=True)
            counted[present] += np.add.reduceat(each, first)
        counted[divisors > demand[pairs, None]] = -np.inf
        best = divisors[counted.argmax(axis=1)]
        new = counted.max(axis=1) - free[pairs] > _LEAST_VIOLATION_SEATS * seats
        new &= ~np.isin(pairs * (seats + 1) + best, self.pairs * (seats + 1) + self.divisors)
        return Cuts(
            np.r_[self.pairs, pairs[new]],
            np.r_[self.divisors, best[new]],
            np.r_[self.duals, np.zeros(new.sum())],
        )
