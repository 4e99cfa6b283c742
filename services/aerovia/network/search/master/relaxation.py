"""The master problem's linear relaxation, in HiGHS, with its Benders cuts.

minimise   sum standing_cost[t,p] y[t,p] + sum discount[t] theta[t]
for good   y[t-1,p] <= y[t,p]
in order   y[t,p] <= y[t,prerequisite[p]]
rules      the rows of `year_rules`
cuts       theta[t] >= constant - savings . y[t]
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aerovia.network.search.arcs import Arcs
from aerovia.network.search.master.choices import Choices, year_rules
from aerovia.network.search.master.cuts import Cut, CutMaker
from aerovia.network.search.settings import Settings
from aerovia.solving.arrays import Bools, Floats
from aerovia.solving.backends import highs
from aerovia.solving.search.fanout import FanOut

# A larger cost would swamp HiGHS's tolerances. Lowering it keeps every bound true.
_MOST_COST = 1e7
_NEGLIGIBLE = 1e-8
_RECENT_SOLVES = 30


@dataclass(frozen=True)
class Relaxed:
    """In the problem's money. The arrays are by year and project."""

    bound: float
    standing: Floats
    # Without the duals of the rows that make a project stand for good, so they can be summed over the years.
    reduced_cost: Floats


@dataclass
class _Row:
    t: int
    cut: Cut
    last_binding: int


class Relaxation:
    def __init__(
        self, arcs: Arcs, root: Choices, settings: Settings, pool: FanOut, stop: Callable[[], bool]
    ) -> None:
        instance = arcs.instance
        self.rules = [year_rules(instance, root, t) for t in range(len(instance.years))]
        self.cut_maker = CutMaker(arcs, settings)
        self._settings, self._pool, self._stop = settings, pool, stop
        self._money, self._discount = arcs.money_unit, instance.discount
        self._y = np.arange(root.allowed.size).reshape(root.allowed.shape)
        self._theta = self._y.size + np.arange(len(instance.years))
        self._root = root
        self._rows: list[_Row] = []
        self._solves = 0
        self._cut_points: set[tuple[int, bytes]] = set()

        lp = self._lp = highs.new_model(presolve="off", simplex_dual_edge_weight_strategy=1)
        highs.add_columns(lp, np.minimum(instance.standing_cost.ravel() / self._money, _MOST_COST), 1)
        highs.add_columns(lp, instance.discount, np.inf)
        self._add_no_more_than(self._y[:-1], self._y[1:], root.undecided[:-1])
        is_expansion = np.arange(len(instance.projects.base)) >= instance.bases
        self._add_no_more_than(
            self._y, self._y[:, instance.projects.prerequisite], root.undecided & is_expansion
        )
        for t, (weights, most) in enumerate(self.rules):
            rule, project = np.nonzero(weights)
            highs.add_rows(lp, -np.inf, most, (rule, self._y[t, project], weights[rule, project]))
        self._first_cut = lp.getNumRow()

    def cuts_by_year(self) -> list[list[Cut]]:
        """Those that have been binding of late."""
        cuts: list[list[Cut]] = [[] for _ in self._theta]
        for row in self._rows:
            if row.last_binding >= self._solves - _RECENT_SOLVES:
                cuts[row.t].append(row.cut)
        return cuts

    def raise_floor(self, t: int, bound: float) -> None:
        """Takes a bound on a year's running cost that holds whatever is built."""
        highs.set_column_bounds(self._lp, self._theta[t], [bound / self._money], np.inf)

    def correct(self, t: int, built: Bools, bound: float, duals: Floats) -> None:
        """Adds a cut from a year's exact duals, if the cuts so far are well below its exact bound."""
        known = [row.cut.constant - row.cut.savings @ built for row in self._rows if row.t == t]
        if self._money * max(known, default=0) < bound * (1 - self._settings.cut_error):
            self.cut_maker.start_from(t, duals)
            cut = self.cut_maker.cut_at(t, built.astype(float), self._root.allowed[t])
            self._add_rows([_Row(t, cut, self._solves)])

    def solve_root(self, root: Choices) -> Relaxed | None:
        """Cuts between the relaxation's solution and a point well inside, which steadies them (in-out)."""
        inside, bound, stalls = root.allowed.astype(float), -math.inf, 0
        self._set_bounds(root)
        while stalls < self._settings.root_stalls and not self._stop():
            if not highs.solve_lp(self._lp):
                return None
            standing, theta = self._solution()
            before, bound = bound, self._lp.getObjectiveValue()
            stalls = stalls + 1 if bound - before <= self._settings.cut_tolerance * abs(bound) else 0
            inside += self._settings.in_out_step * (standing - inside)
            self._add_violated_cuts(inside, standing, theta)
        return self.solve(root, math.inf, self._settings.root_cut_rounds)

    def solve(self, choices: Choices, cutoff: float, rounds: int) -> Relaxed | None:
        """None if the choices break a rule. Cutting stops once the bound reaches `cutoff`."""
        self._drop_idle_cuts()
        self._set_bounds(choices)
        violation = math.inf
        while highs.solve_lp(self._lp):
            bound, (standing, theta) = self._lp.getObjectiveValue(), self._solution()
            is_close = violation <= self._settings.cut_tolerance * abs(bound)
            if not (is_close or rounds == 0 or bound * self._money >= cutoff or self._stop()):
                violation, rounds = self._add_violated_cuts(standing, standing, theta), rounds - 1
                if violation:
                    continue
            return Relaxed(bound * self._money, standing, self._reduced_costs() * self._money)
        return None

    def _reduced_costs(self) -> Floats:
        solution, has_row = self._lp.getSolution(), self._root.undecided[:-1]
        reduced_cost = np.array(solution.col_dual)[self._y]
        for_good = np.array(solution.row_dual[: has_row.sum()])
        reduced_cost[:-1][has_row] += for_good
        reduced_cost[1:][has_row] -= for_good
        return reduced_cost

    def _add_no_more_than(self, lesser: np.ndarray, greater: np.ndarray, where: np.ndarray) -> None:
        rows = np.arange(where.sum())
        highs.add_rows(self._lp, -np.inf, 0.0 * rows, (rows, lesser[where], 1), (rows, greater[where], -1))

    def _set_bounds(self, choices: Choices) -> None:
        highs.set_column_bounds(self._lp, 0, choices.certain.ravel(), choices.allowed.ravel())

    def _solution(self) -> tuple[Floats, Floats]:
        """The values of y and theta. It also notes which cuts bind."""
        solution = highs.lp_solution(self._lp)
        self._solves += 1
        for row in np.flatnonzero(solution.duals[self._first_cut :]).tolist():
            self._rows[row].last_binding = self._solves
        return np.clip(solution.values[self._y], 0, 1), solution.values[self._theta]

    def _add_violated_cuts(self, point: Floats, standing: Floats, theta: Floats) -> float:
        """Makes cuts at `point`, and returns by how much in all they cut off the solution."""
        keys = {(t, np.round(fractions, 3).tobytes()) for t, fractions in enumerate(point + 0.0)}
        years = sorted(t for t, _ in keys - self._cut_points)
        self._cut_points |= keys
        cuts = self._make_cuts(point, years)
        violated, violation = [], 0.0
        for t, cut in zip(years, cuts, strict=True):
            excess = cut.constant - cut.savings @ standing[t] - theta[t]
            if excess > 0.1 * self._settings.cut_tolerance * theta[t] + _NEGLIGIBLE:
                violated.append(_Row(t, cut, self._solves))
                violation += self._discount[t] * excess
        if violated:
            self._add_rows(violated)
        return violation

    def _add_rows(self, new: list[_Row]) -> None:
        rows, when = np.arange(len(new)), np.array([row.t for row in new])
        savings = np.array([row.cut.savings for row in new])
        # HiGHS would drop such small entries unseen, so the constant gives up what they could save.
        is_small = np.abs(savings) < _NEGLIGIBLE
        least = [row.cut.constant for row in new] - (np.abs(savings) * is_small).sum(axis=1)
        on_y = np.repeat(rows, savings.shape[1]), self._y[when].ravel(), (savings * ~is_small).ravel()
        highs.add_rows(self._lp, least, np.inf, on_y, (rows, self._theta[when], 1))
        self._rows += new

    def _drop_idle_cuts(self) -> None:
        kept = self._settings.cuts_kept + self._settings.cuts_kept_per_year * len(self._theta)
        if len(self._rows) > 1.5 * kept:
            last_binding = np.array([row.last_binding for row in self._rows])
            is_idle = last_binding < np.sort(last_binding)[-kept]
            idle = (self._first_cut + np.flatnonzero(is_idle)).astype(np.int32)
            self._lp.deleteRows(len(idle), idle)
            self._rows = [row for row, dropped in zip(self._rows, is_idle, strict=True) if not dropped]
            self._cut_points.clear()

    def _make_cuts(self, point: Floats, years: list[int]) -> list[Cut]:
        def make(t: int) -> Cut:
            return self.cut_maker.cut_at(t, point[t], self._root.allowed[t])

        return self._pool.map(make, years) if len(years) > 1 else [make(t) for t in years]
