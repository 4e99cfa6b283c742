"""A soft wish for whole numbers of flights, which the relaxation may overrule at a price."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from aerovia.fleet.routes.figures import Floats, Ints


@dataclass(frozen=True)
class Pull:
    """For each candidate: the flights wished for, and the penalty for each flight more or fewer."""

    target: Floats
    penalty: Floats
    # What the pull now adds to the cost of a flight: between minus and plus the penalty.
    tolls: Floats

    @classmethod
    def none(cls, candidates: int) -> "Pull":
        return cls(*np.zeros((3, candidates)))

    def toward(self, target: Floats, penalty: Floats) -> "Pull":
        return Pull(target, penalty, np.where(target > 0, np.clip(self.tolls, -penalty, penalty), penalty))

    @property
    def held(self) -> Ints:
        """The candidates that need a row. For the others the penalty is simply a cost."""
        return np.flatnonzero(self.target)

    def costs(self, which: Ints) -> Floats:
        return np.where(self.target[which] > 0, 0, self.penalty[which])

    def rows(self, which: Ints) -> sparse.csr_array:
        held, columns = self.held, np.flatnonzero(self.target[which])
        entries = np.ones(len(columns)), (np.searchsorted(held, which[columns]), columns)
        return sparse.csr_array(entries, shape=(len(held), len(which)))

    def priced(self, row_prices: Floats) -> "Pull":
        tolls = self.tolls.copy()
        tolls[self.held] = row_prices
        return replace(self, tolls=tolls)
