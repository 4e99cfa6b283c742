"""The whole problem as one mixed-integer programme in HiGHS: the formulation as the package states it.

On a small case it is often done before the decomposition has begun, above all where a base has work for less
than one helicopter, so that fractions of helicopters say little.

Whole seats slow HiGHS down badly and seldom change the fleet. So unless the units need only a few seats each,
it first solves the model in fractions of seats, then makes that plan's seats whole, and only if the gap is
still open goes on to the model in whole seats.
"""

import math
import time
from collections.abc import Callable

import numpy as np

from aerovia.network.answer.plan import Plan, objective, period_plan
from aerovia.network.instance import Instance
from aerovia.network.search.arcs import Arcs
from aerovia.network.search.master.choices import root_choices
from aerovia.network.search.settings import Settings
from aerovia.network.search.years_apart import solve_years_apart
from aerovia.solving.arrays import Floats, Ints
from aerovia.solving.backends import highs
from aerovia.solving.search.incumbent import Incumbent

# Costs this close, relative to their size, are the same to HiGHS.
SAME_TO_HIGHS = 1e-7
# Beyond these, HiGHS's tolerances could make its bound false.
_LEAST_SHARE, _MOST_COST = 1e-8, 1e11


def count_flows(instance: Instance) -> int:
    """How many columns of seats the model has."""
    arcs = (instance.trips.seats > 0).sum(axis=2)
    return int(
        ((instance.demand > 0).sum(axis=1) @ arcs * instance.projects.may_build[:, : instance.bases]).sum()
    )


class PlainModel:
    def __init__(self, arcs: Arcs, incumbent: Incumbent[Plan], gap: float, settings: Settings) -> None:
        self.is_infeasible = self.has_ended = False
        self._instance, self._incumbent = arcs.instance, incumbent
        # Money is counted in typical seats.
        self._money = arcs.money_unit / arcs.seats_unit
        self._choices = root_choices(self._instance)
        self._gap, self._settings = gap, settings
        self._has_whole_seats = self._instance.demand.max() <= settings.few_seats
        self._mip = highs.new_model(mip_abs_gap=0.0)
        # The whole columns of the last search's best solution.
        self._start = np.zeros(0)
        self._dearest = 0.0
        self._year_of_column = np.zeros(0, np.int64)
        self._add_columns(arcs)
        share = self._instance.trips.seat_share[self._unit, self._base, self._type]
        if self._dearest > _MOST_COST or ((share > 0) & (share < _LEAST_SHARE)).any():
            self.has_ended = True
            return
        self._meet_demand()
        self._cover_work(share, arcs.seats_unit)
        self._keep_base_limits()
        self._order_projects()

    def solve(self, seconds: float, stop: Callable[[], bool]) -> None:
        """Starts a new tree, and hands its plans and bounds to the incumbent."""
        deadline = time.monotonic() + seconds
        if not self._has_whole_seats:
            values, self._has_whole_seats = self._search(self._first_flow, 0.7, deadline, stop)
            if values is not None and self._has_whole_seats and not stop():
                self._make_seats_whole(values, stop)
        if self._has_whole_seats and not self.is_infeasible and not stop():
            self.has_ended = self._search(self._whole_columns, 0.99, deadline, stop)[1]

    def solve_years_apart(self, seconds: float, stop: Callable[[], bool]) -> None:
        """As `solve`, but quicker. It closes the gap only if the years agree on what to build."""
        whole_columns = self._whole_columns if self._has_whole_seats else self._first_flow
        bound, values = solve_years_apart(
            highs.arrays_of(self._mip), self._year_of_column, whole_columns, 0.5 * self._gap, seconds, stop
        )
        if values is not None:
            self._consider(values)
        self._prove(bound)
        if values is not None and not self._has_whole_seats and not stop():
            self._make_seats_whole(values, stop)

    def _search(
        self, whole_columns: int, gap_share: float, deadline: float, stop: Callable[[], bool]
    ) -> tuple[Floats | None, bool]:
        """The best solution, and whether the search ended."""
        highs.set_whole(self._mip, whole_columns)
        highs.set_options(self._mip, mip_rel_gap=gap_share * self._gap)
        bound, values, ended = highs.solve_mip(
            self._mip,
            deadline - time.monotonic(),
            stop,
            start=self._start if len(self._start) == whole_columns else None,
            on_solution=self._consider,
            on_bound=self._prove,
        )
        if values is not None:
            self._start = np.round(values[:whole_columns])
            self._consider(values)
        self.is_infeasible = bound == math.inf and self._incumbent.plan is None
        self._prove(bound)
        return values, ended

    def _make_seats_whole(self, values: Floats, stop: Callable[[], bool]) -> None:
        """Keeps the projects and fleets of a solution, and stays near its flows, in a copy of the model."""
        fixed = highs.new_model(mip_rel_gap=0.25 * self._gap)
        fixed.passModel(self._mip.getLp())
        chosen = np.round(values[: self._first_flow])
        highs.set_column_bounds(fixed, 0, chosen, chosen)
        flows, reach = np.round(values[self._flow]), self._settings.most_seats_moved
        highs.set_column_bounds(
            fixed, self._first_flow, np.maximum(flows - reach, 0), np.minimum(flows + reach, self._needed)
        )
        highs.set_whole(fixed, self._whole_columns)
        seconds = self._settings.whole_seats_first_s
        _, whole, _ = highs.solve_mip(fixed, seconds, stop, on_solution=self._consider)
        if whole is not None:
            self._consider(whole)

    def _prove(self, bound: float) -> None:
        bound, best = bound * self._money, self._incumbent.objective
        is_closed = best is not None and abs(best - bound) <= SAME_TO_HIGHS * best
        self._incumbent.prove(best if best is not None and is_closed else bound)

    def _consider(self, values: Floats) -> None:
        instance, seats = self._instance, self._whole_seats(values[self._flow])
        built = values[self._standing] > 0.5
        plan = [[] for _ in instance.years]  # type: ignore[var-annotated]
        for t, future in np.ndindex(instance.weight.shape):
            here = (seats > 0) & (self._t == t) & (self._future == future)
            period = period_plan(
                instance, t, future, self._base[here], self._unit[here], self._type[here], seats[here]
            )
            if period.cost == math.inf or not period.fits(instance, t, built[t]):
                return
            plan[t].append(period)
        self._incumbent.consider(plan, objective(instance, plan))

    def _whole_seats(self, exact: Floats) -> Ints:
        """Rounds the running sum of each unit's flows, which keeps its total."""
        is_first = np.diff(self._need, prepend=-1) > 0
        running = np.cumsum(np.maximum(exact, 0))
        before_unit = np.maximum.accumulate(np.where(is_first, np.append(0, running[:-1]), 0))
        within_unit = np.minimum(np.round(running - before_unit), self._needed).astype(np.int64)
        return np.where(is_first, within_unit, np.diff(within_unit, prepend=0))

    def _new_columns(self, cost: Floats, upper: Floats | Ints | float, year: Ints | None = None) -> Ints:
        """Their indices, in the shape of `cost`, whose first axis is the year unless that is given."""
        year = np.indices(cost.shape)[0] if year is None else year
        self._year_of_column = np.append(self._year_of_column, year)
        first, cost = self._mip.getNumCol(), cost / self._money
        self._dearest = max(self._dearest, cost.max(initial=0))
        highs.add_columns(
            self._mip, np.minimum(cost, _MOST_COST).ravel(), np.broadcast_to(upper, cost.shape).ravel()
        )
        return first + np.arange(cost.size).reshape(cost.shape)

    def _add_columns(self, arcs: Arcs) -> None:
        instance, choices = self._instance, self._choices
        weight, demand, types = instance.weight, instance.demand, len(instance.hire)
        self._standing = self._new_columns(instance.standing_cost, 1)
        highs.set_column_bounds(self._mip, 0, choices.certain.ravel(), choices.allowed.ravel())
        # By year, future, base and type.
        most = arcs.most_helicopters[:, :, : instance.bases * types].reshape(*weight.shape, -1, types)
        self._most_helicopters = most
        self._fleet = self._new_columns(weight[:, :, None, None] * instance.hire + 0 * most, most)
        may_fly = (instance.trips.seats > 0) & choices.allowed[:, None, None, : instance.bases, None]
        self._t, self._future, self._unit, self._base, self._type = np.nonzero(
            may_fly & (demand > 0)[..., None, None]
        )
        seat_cost = (
            instance.trips.seat_cost[self._unit, self._base, self._type] + instance.handling[self._base]
        )
        self._needed = demand[self._t, self._future, self._unit]
        self._need = np.ravel_multi_index((self._t, self._future, self._unit), demand.shape)
        self._first_flow = self._mip.getNumCol()
        self._flow = self._new_columns(weight[self._t, self._future] * seat_cost, self._needed, self._t)
        self._whole_columns = self._mip.getNumCol()
        # Rows by year, future and base: each flow's, and each base's.
        self._station = np.ravel_multi_index((self._t, self._future, self._base), most.shape[:3])

    def _meet_demand(self) -> None:
        instance, demand = self._instance, self._instance.demand
        entries: list[highs.Entries] = [(self._need, self._flow, 1)]
        if not instance.must_serve:
            unserved = self._new_columns(
                instance.weight[:, :, None] * instance.unserved_cost + 0 * demand, demand
            )
            entries.append((np.arange(demand.size), unserved.ravel(), 1))
        highs.add_rows(self._mip, demand.ravel(), demand.ravel(), *entries)

    def _cover_work(self, share: Floats, seats_unit: float) -> None:
        fleets = np.arange(self._fleet.size)
        work = (self._station * len(self._instance.hire) + self._type, self._flow, seats_unit * share)
        highs.add_rows(self._mip, -np.inf, 0.0 * fleets, work, (fleets, self._fleet.ravel(), -seats_unit))

    def _keep_base_limits(self) -> None:
        instance, projects, bases = self._instance, self._instance.projects, self._instance.bases
        stations = np.arange(self._fleet[..., 0].size).reshape(self._fleet.shape[:3])
        rows, none = stations[:, :, projects.base].ravel(), np.zeros(stations.size)
        standing = np.broadcast_to(
            self._standing[:, None], (*instance.weight.shape, len(projects.base))
        ).ravel()

        def limit(own: Floats, added: Floats, ceiling: Floats) -> highs.Entries:
            """Takes off a base's own limit and its expansions', each at most what the base could use."""
            by_project = np.hstack((own, np.tile(added[bases:], (len(own), 1))))
            return rows, standing, -np.minimum(by_project[:, None], ceiling[:, :, projects.base]).ravel()

        flown, within_reach = (self._station, self._flow, 1), (instance.demand @ instance.reach).astype(float)
        highs.add_rows(
            self._mip, -np.inf, none, flown, limit(instance.max_seats, projects.more_seats, within_reach)
        )
        highs.add_rows(
            self._mip,
            none,
            np.inf,
            flown,
            limit(instance.min_seats, 0 * projects.more_seats, within_reach + 1),
        )
        parked = (np.repeat(stations, len(instance.hire)), self._fleet.ravel(), 1)
        parking = limit(instance.parking, projects.more_parking, self._most_helicopters.sum(axis=3))
        highs.add_rows(self._mip, -np.inf, none, parked, parking)

    def _order_projects(self) -> None:
        instance, standing = self._instance, self._standing
        expansions = (
            standing[:, instance.bases :],
            standing[:, instance.projects.prerequisite[instance.bases :]],
        )
        for lesser, greater in ((standing[:-1], standing[1:]), expansions):
            rows = np.arange(lesser.size)
            highs.add_rows(
                self._mip, -np.inf, 0.0 * rows, (rows, lesser.ravel(), 1), (rows, greater.ravel(), -1)
            )
        highs.add_rows(self._mip, -np.inf, [instance.max_open], (0, standing[-1, : instance.bases], 1))
        for site in instance.sites:
            highs.add_rows(self._mip, -np.inf, [1], (0, standing[-1, site], 1))
