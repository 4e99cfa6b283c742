"""Searches the schedules of open bases. Given a schedule, the years are separate problems.

Each round asks the master for the schedule with the lowest bound, and works on its years. A year's tree is
shared by every schedule that has the same bases open in that year.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor

import numpy as np

from aerovia.network.answer import YearPlan, open_bases
from aerovia.network.cuts import Cut, cut_from
from aerovia.network.figures import Bools, Figures
from aerovia.network.mip_master import MipMaster
from aerovia.network.openings import Master, Openings
from aerovia.network.table_master import TableMaster
from aerovia.network.tree import FleetTree
from aerovia.network.year import Year
from aerovia.solving.run import Run

# The models kept warm hold about this many arcs between them.
_ARCS_AWAKE = 20_000_000
_MOST_AWAKE = 120
_SCHEDULES_REMEMBERED = 12
# A dive takes about as long as this many roots, and lands about this near to the best plan.
_PLANTED_PER_DIVE = 12
_ROUGH = 0.01

Key = tuple[int, bytes]


class ScheduleSearch:
    def __init__(self, figures: Figures, run: Run, pool: Executor, stop: Callable[[], bool]) -> None:
        self.bound = -math.inf
        self._figures, self._run, self._pool, self._stop = figures, run, pool, stop
        self._years = [Year.of(figures, t) for t in range(len(figures.years))]
        self._openings = Openings.of(figures, self._years)
        self._master: Master = (
            TableMaster(self._openings)
            if TableMaster.can_hold(self._openings)
            else MipMaster(self._openings, run.limits.gap, lambda: run.seconds_left, stop)
        )
        self._gap = 0.9 * run.limits.gap
        self._seeds = [year.plain_prices() for year in self._years]
        self._trees: dict[Key, FleetTree] = {}
        self._plans: list[dict[bytes, YearPlan]] = [{} for _ in self._years]
        self._awake: dict[Key, FleetTree] = {}
        self._recent: dict[bytes, Bools] = {}
        self.best: list[YearPlan] | None = None
        self._best_cost = math.inf
        self._planted_since_dives = 0

    def adopt(self, plans: Sequence[YearPlan]) -> None:
        schedule = open_bases(self._figures, plans) | self._openings.certain
        for t, plan in enumerate(plans):
            self._plans[t][schedule[t].tobytes()] = plan
        self._chain_plans()

    def rounds(self) -> Iterator[None]:
        """Pauses after each step, with `best` and `bound` up to date. Ends with `bound` infinite if there can be none."""
        while not self._stop():
            bound, schedule = self._master.lowest()
            self.bound = max(self.bound, bound)
            yield
            if schedule is None or self._stop():
                return
            new = self._plant(schedule)
            if self._stop():
                return
            if self.best is None and self._looks_feasible(schedule) and self._sketch(schedule):
                continue
            if self._deserves_dives(schedule, new):
                self._planted_since_dives = 0
                self._take_turns(dict.fromkeys(self._unsettled(schedule), True))
            elif not new and not self._raise_bounds(schedule):
                return

    def _keys(self, schedule: Bools) -> list[Key]:
        return [(t, is_open.tobytes()) for t, is_open in enumerate(schedule)]

    def _plant(self, schedule: Bools) -> bool:
        """Solves the roots of the years that are new. Says whether there were any."""

        def plant(t: int) -> tuple[FleetTree, Cut | None] | None:
            if self._stop():
                return None
            tree = FleetTree(self._years[t], schedule[t], self._seeds[t], self._stop)
            return tree, tree.root and cut_from(self._years[t], schedule[t], tree.root.prices)

        new = [key for key in self._keys(schedule) if key not in self._trees]
        for key, planted in zip(new, self._pool.map(plant, [t for t, _ in new]), strict=True):
            if planted:
                (tree, cut), (t, bases) = planted, key
                self._trees[key] = tree
                tree.consider(self._plans[t].get(bases))
                if cut:
                    self._master.add_cut(t, tree.is_open, cut)
                if cut and tree.root and not tree.root.oversteps:
                    self._seeds[t] = cut.prices
        self._record([key for key in new if key in self._trees])
        self._planted_since_dives += len(new)
        return bool(new)

    def _schedule_bound(self, schedule: Bools) -> float:
        bounds = [self._trees[key].bound for key in self._keys(schedule)]
        return float(self._figures.discount @ bounds + self._openings.cost[schedule].sum())

    def _looks_feasible(self, schedule: Bools) -> bool:
        trees = [self._trees[key] for key in self._keys(schedule)]
        return not any(tree.bound == math.inf or (tree.root and tree.root.oversteps) for tree in trees)

    def _sketch(self, schedule: Bools) -> bool:
        """Tries for a rough plan at once. Says whether there is one now."""
        keys = [key for key in self._unsettled(schedule) if not self._trees[key].plan]
        list(self._pool.map(FleetTree.sketch, [self._trees[key] for key in keys]))
        self._record(keys)
        return self.best is not None

    def _deserves_dives(self, schedule: Bools, new: bool) -> bool:
        """Once the schedules stop changing, or now and then if they do not, a promising one gets plans."""
        if self._planted_since_dives < (_PLANTED_PER_DIVE * len(schedule) if new else len(schedule)):
            return False
        promising = self._schedule_bound(schedule) < self._best_cost * (1 - _ROUGH)
        return promising and self._looks_feasible(schedule)

    def _unsettled(self, schedule: Bools) -> list[Key]:
        return [key for key in self._keys(schedule) if not self._trees[key].is_settled(self._gap)]

    def _raise_bounds(self, schedule: Bools) -> bool:
        """Gives a turn to the years with the widest gaps. Says whether any was left to work on."""
        keys = self._widest(schedule)
        if not keys:
            return False
        self._recent.pop(schedule.tobytes(), None)
        # Threads that this schedule cannot fill go to its closest rivals.
        worth_it = (self.bound + self._best_cost) / 2
        for rival in reversed(self._recent.values()):
            if len(keys) < 3 * (self._run.limits.threads - 1) + 1 and self._schedule_bound(rival) < worth_it:
                keys += [key for key in self._widest(rival) if key not in keys]
        self._recent[schedule.tobytes()] = schedule
        if len(self._recent) > _SCHEDULES_REMEMBERED:
            del self._recent[next(iter(self._recent))]
        # Dives come ever more rarely: on turns 3, 7, 15 and so on.
        self._take_turns({key: _is_time_to_dive(self._trees[key].turns) for key in keys})
        return True

    def _widest(self, schedule: Bools) -> list[Key]:
        gaps = {}
        for key in self._unsettled(schedule):
            tree = self._trees[key]
            gaps[key] = self._figures.discount[key[0]] * min(tree.cost - tree.bound, 0.002 * tree.bound)
        widest = max(gaps.values(), default=0)
        return sorted((key for key in gaps if gaps[key] >= 0.2 * widest), key=lambda key: -gaps[key])

    def _take_turns(self, dives: dict[Key, bool]) -> None:
        def take_turn(key: Key) -> None:
            if not self._stop():
                self._trees[key].take_turn(self._gap, self._run.seconds_left, dives[key])

        list(self._pool.map(take_turn, dives))
        self._record(list(dives))
        for key in dives:
            self._awake[key] = self._awake.pop(key, self._trees[key])
        most = min(_MOST_AWAKE, _ARCS_AWAKE // self._figures.trips.seats.size)
        for key in list(self._awake)[:-most]:
            self._awake.pop(key).rest()

    def _record(self, keys: list[Key]) -> None:
        improved = False
        for t, bases in keys:
            tree = self._trees[t, bases]
            self._master.lift(t, tree.is_open, tree.bound)
            if tree.plan and tree.plan is not self._plans[t].get(bases):
                self._plans[t][bases] = tree.plan
                improved = True
        if improved:
            self._chain_plans()

    def _chain_plans(self) -> None:
        """Finds the cheapest sequence of the years' plans in which no base shuts."""
        if not all(self._plans):
            return
        earlier, total, links = np.zeros((1, len(self._figures.handling)), bool), np.zeros(1), []
        for t, plans in enumerate(self._plans):
            sets = np.array([np.frombuffer(bases, bool) for bases in plans])
            before = np.where(~sets @ earlier.T, np.inf, total)
            links.append(before.argmin(axis=1))
            running = self._figures.discount[t] * np.array([plan.cost for plan in plans.values()])
            earlier, total = sets, before.min(axis=1) + running + sets @ self._openings.cost[t]
        if total.min() < self._best_cost:
            self._best_cost, choice, chain = float(total.min()), total.argmin(), []
            for plans, link in zip(reversed(self._plans), reversed(links), strict=True):
                chain.append(list(plans.values())[choice])
                choice = link[choice]
            self.best = chain[::-1]


def _is_time_to_dive(turns: int) -> bool:
    return turns >= 3 and (turns + 1).bit_count() == 1
