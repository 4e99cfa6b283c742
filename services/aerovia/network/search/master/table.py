"""Times a given set of projects, by keeping a bound for every subset of them in every year.

A subset is the number whose bits are its undecided projects. As a project stands for good, a schedule is a
chain of growing subsets, and the cheapest chain is found exactly, by dynamic programming.
"""

import math
from collections.abc import Sequence

import numpy as np

from aerovia.network.search.arcs import Arcs
from aerovia.network.search.fastmath import entry
from aerovia.network.search.master.choices import Choices
from aerovia.network.search.master.cuts import Cut
from aerovia.solving.arrays import Bools, Floats, Ints


class TimingTable:
    """Bounds are in the problem's money."""

    def __init__(self, arcs: Arcs, choices: Choices, rules: Sequence[tuple[Floats, Floats]]) -> None:
        instance = arcs.instance
        self._money, self._discount = arcs.money_unit, np.maximum(instance.discount, 1e-300)
        self._undecided = np.flatnonzero(choices.undecided.any(axis=0))
        self.projects = choices.allowed[-1]
        self._subsets = np.arange(2 ** len(self._undecided))
        self._members = (self._subsets[:, None] >> np.arange(len(self._undecided))) & 1 > 0
        self._settled = choices.certain.copy()
        self._settled[:, self._undecided] = False

        # By year and subset.
        self._running = np.zeros((len(instance.years), len(self._subsets)))
        obeys = (self._members @ ~choices.allowed[:, self._undecided].T).T == 0
        obeys &= (~self._members @ choices.certain[:, self._undecided].T).T == 0
        # Where an undecided project's prerequisite is settled, `choices` has already seen to their order.
        follows = instance.projects.prerequisite[self._undecided, None] == self._undecided
        obeys &= ~(self._members @ follows & ~self._members).any(axis=1)
        for t, (weights, most) in enumerate(rules):
            obeys[t] &= (self._sums(t, weights) <= most).all(axis=1)
        cost = instance.standing_cost
        cost = (cost * self._settled).sum(axis=1)[:, None] + cost[:, self._undecided] @ self._members.T
        self._standing_cost = np.where(obeys, cost, np.inf)
        self._has_choice = (obeys.sum(axis=1) > 1).tolist()

    def has_choice(self, t: int) -> bool:
        return self._has_choice[t]

    def bound_at(self, t: int, standing: Bools) -> float:
        return float(self._running[t, self._subset(standing)])

    def add_cuts(self, t: int, cuts: Sequence[Cut]) -> None:
        if cuts:
            constants, savings = (np.array(part) for part in zip(*cuts, strict=True))
            bounds = (constants - self._sums(t, savings)).max(axis=1)
            # A hair lower, so that rounding in a large cut cannot pass a true cost.
            bounds -= 1e-12 * np.abs(constants).max()
            np.maximum(self._running[t], self._money * bounds, out=self._running[t])

    def lift(self, t: int, needed: Bools, within: Bools, bound: float) -> None:
        """Takes a bound for the subsets that have all of `needed`, and nothing but what is `within`."""
        least, most = self._subset(needed), self._subset(within)
        holds = (self._subsets & least == least) & (self._subsets & ~most == 0)
        np.maximum(self._running[t], bound, out=self._running[t], where=holds)

    def lowest(self) -> tuple[float, Bools | None]:
        """The least bound of any schedule, and that schedule, by year and project."""
        chain = np.zeros(len(self._running), np.int64)
        bound = _cheapest_chain(self._standing_cost + self._discount[:, None] * self._running, chain)
        if bound == math.inf:
            return bound, None
        schedule = self._settled.copy()
        schedule[:, self._undecided] = self._members[chain]
        return bound, schedule

    def _sums(self, t: int, weights: Floats) -> Floats:
        """By subset and row of `weights`: the sum over the projects that stand."""
        return weights @ self._settled[t] + self._members @ weights[:, self._undecided].T

    def _subset(self, projects: Bools) -> int:
        return sum(1 << bit for bit, stands in enumerate(projects[self._undecided].tolist()) if stands)


@entry
def _cheapest_chain(costs: Floats, chain: Ints) -> float:
    """Fills in a subset for each year, each within the next, and returns their least cost.

    It spoils `costs`.
    """
    years, subsets = costs.shape
    for t in range(years):
        for subset in range(subsets if t else 0):
            costs[t, subset] += costs[t - 1, subset]
        # From here on, an entry is the least cost up to this year with that subset or any within it.
        bit = 1
        while bit < subsets:
            for subset in range(subsets):
                costs[t, subset] = min(costs[t, subset], costs[t, subset & ~bit])
            bit *= 2
    subset = subsets - 1
    for t in range(years - 1, -1, -1):
        bit = 1
        while bit < subsets:
            subset = subset & ~bit if costs[t, subset & ~bit] == costs[t, subset] else subset
            bit *= 2
        chain[t] = subset
    return costs[-1, -1]
