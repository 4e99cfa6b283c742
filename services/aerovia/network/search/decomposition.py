"""Branch and Benders cut over what to build. Given a schedule of projects, the periods are separate problems.

One queue, ordered by bound, holds the master's open nodes and its leaves. A node's bound is that of the
linear relaxation. A leaf has decided which projects are ever built; its table times them, and its bound
rises as the trees of its periods come to count whole helicopters.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from aerovia.network.answer.plan import Plan, objective, standing_projects
from aerovia.network.search.arcs import Arcs
from aerovia.network.search.forest import Forest, YearBound
from aerovia.network.search.master.choices import Choices, root_choices
from aerovia.network.search.master.nodes import Brancher, Node
from aerovia.network.search.master.relaxation import Relaxation
from aerovia.network.search.master.table import TimingTable
from aerovia.network.search.period.tree import FleetTree
from aerovia.network.search.settings import Settings
from aerovia.solving.arrays import Bools
from aerovia.solving.run import Run
from aerovia.solving.search.fanout import FanOut


class Best(Protocol):
    """Hears of plans and bounds, and knows the best plan."""

    plan: Plan | None
    objective: float | None

    def consider(self, plan: Plan, objective: float) -> None: ...

    def prove(self, bound: float) -> None: ...


@dataclass(eq=False)
class _Leaf:
    table: TimingTable
    bound: float
    # Of its best schedule: the bound in fractions of helicopters, and the cost of its trees' plans.
    root_bound: float = math.inf
    cost: float = math.inf
    is_finished: bool = False


class Decomposition:
    def __init__(
        self,
        arcs: Arcs,
        run: Run,
        incumbent: Best,
        pool: FanOut,
        settings: Settings,
        stop: Callable[[], bool],
    ) -> None:
        self.is_infeasible = False
        # A year and a future that cannot be served whatever is built.
        self.impossible_period: tuple[int, int] | None = None
        self._arcs, self._instance, self._settings = arcs, arcs.instance, settings
        self._run, self._incumbent, self._stop = run, incumbent, stop
        self._root = root_choices(self._instance)
        self._relaxation = Relaxation(arcs, self._root, settings, pool, stop)
        self._brancher = Brancher(self._instance)
        self._forest = Forest(arcs, settings, pool, stop)
        self._queue: list[tuple[float, int, Node | _Leaf]] = []
        self._arrivals = itertools.count()
        self._leaves: list[_Leaf] = []
        # The least bound of the leaves on which no more work can be done.
        self._finished_bound = math.inf
        self._dives = 0
        self._seconds = self._seconds_on_plans = 0.0

    def rounds(self) -> Iterator[None]:
        """Pauses after each step. It ends when it is stopped or has nothing left to do."""
        if plan := self._incumbent.plan:
            for t, built in enumerate(standing_projects(self._instance, plan) | self._root.certain):
                self._forest.note_plans(t, built, plan[t])
        with self._run.phase("everything built"):
            self._solve_with_everything_built()
        if self.is_infeasible:
            return
        with self._run.phase("Benders cuts at the root"):
            if relaxed := self._relaxation.solve_root(self._root):
                self._incumbent.prove(min(relaxed.bound, self._cutoff))
                self._push(Node(relaxed.bound, self._root))
        while self._queue and self._queue[0][0] < self._cutoff and not self._stop():
            self._incumbent.prove(self._bound())
            yield
            began = self._run.seconds
            if self._seconds_on_plans <= self._settings.share_for_plans * self._seconds:
                self._seek_plans()
            self._raise_bound(heapq.heappop(self._queue)[2])
            self._seconds += self._run.seconds - began
        self.is_infeasible = self._bound() == math.inf
        self._incumbent.prove(self._bound())

    @property
    def _cutoff(self) -> float:
        return math.inf if self._incumbent.objective is None else self._incumbent.objective

    def _bound(self) -> float:
        return min(self._queue[0][0] if self._queue else math.inf, self._finished_bound, self._cutoff)

    def _push(self, item: Node | _Leaf) -> None:
        if item.bound < self._cutoff:
            heapq.heappush(self._queue, (item.bound, -next(self._arrivals), item))

    def _solve_with_everything_built(self) -> None:
        """With no `min_seats` either, a year can cost no less.

        If it has no plan then, the problem has none.
        """
        for t, built in enumerate(self._root.allowed):
            floors = self._forest.floors(t, built) if not self._stop() else []
            for future, tree in enumerate(floors):
                if tree.bound == math.inf:
                    self.is_infeasible, self.impossible_period = True, (t, future)
                    return
            if floors:
                self._relaxation.raise_floor(
                    t, float(self._instance.probability @ [tree.bound for tree in floors])
                )

    def _seek_plans(self) -> None:
        if leaf := self._most_hopeful():
            began = self._run.seconds
            with self._run.phase("diving for plans"):
                self._work_on(leaf, math.inf)
            self._seconds_on_plans += self._run.seconds - began

    def _raise_bound(self, item: Node | _Leaf) -> None:
        """Aims to lift the queue's lowest item by a share of the gap, which saves coming back to it soon."""
        settings = self._settings
        enough = self._cutoff * (1 - self._run.limits.gap)
        open_gap = min(self._cutoff - item.bound, settings.widest_gap * item.bound)
        if isinstance(item, Node):
            is_full = not self._leaves or self._dives % settings.full_dive_every == 0
            self._dives += 1
            with self._run.phase("branching on projects"):
                self._dive(
                    item, self._cutoff if is_full else item.bound + settings.master_dive_share * open_gap
                )
            return
        with self._run.phase("branching on fleets"):
            self._work_on(item, min(item.bound + settings.lift_share * open_gap, enough))
        if item.is_finished:
            self._finished_bound = min(self._finished_bound, item.bound)
        else:
            self._push(item)

    def _dive(self, node: Node, limit: float) -> None:
        """Follows a node's first child, and so on, to a leaf or until the bound passes `limit`."""
        while node.bound <= limit and not self._stop():
            if self._fits_a_table(node.choices):
                self._add_leaf(node.choices, node.bound)
                return
            relaxed = self._relaxation.solve(node.choices, limit, self._settings.node_cut_rounds)
            if relaxed is None or relaxed.bound >= self._cutoff:
                return
            if relaxed.bound > limit:
                node = self._brancher.solved(node, relaxed, self._cutoff)
                break
            children = self._brancher.split(node, relaxed, self._cutoff)
            if not children:
                return
            node = children[0]
            for child in children[1:]:
                self._push(child)
        self._push(node)

    def _fits_a_table(self, choices: Choices) -> bool:
        undecided = choices.undecided
        return not undecided[-1].any() and undecided.any(axis=0).sum() <= self._settings.most_timed_projects

    def _add_leaf(self, choices: Choices, bound: float) -> None:
        leaf = _Leaf(TimingTable(self._arcs, choices, self._relaxation.rules), bound)
        for t, cuts in enumerate(self._relaxation.cuts_by_year()):
            leaf.table.add_cuts(t, cuts)
        for t, year in enumerate(self._best_schedule(leaf)):
            self._relaxation.correct(t, year.built, year.root_bound, year.root_duals())
        self._leaves.append(leaf)
        self._push(leaf)

    def _best_schedule(self, leaf: _Leaf) -> list[YearBound]:
        """Brings a leaf's table up to date along its lowest schedule.

        Empty if that cannot beat the best plan.
        """
        seen: dict[tuple[int, bytes], YearBound] = {}
        while not self._stop():
            bound, schedule = leaf.table.lowest()
            leaf.bound = max(leaf.bound, bound)
            if schedule is None or leaf.bound >= self._cutoff:
                break
            keys = [(t, built.tobytes()) for t, built in enumerate(schedule)]
            if new := [key for key in keys if key not in seen]:
                seen |= {key: self._look_up(leaf.table, key[0], schedule[key[0]]) for key in new}
                continue
            years, instance = [seen[key] for key in keys], self._instance
            standing_cost = instance.standing_cost[schedule].sum()
            costs = np.array([[min(tree.cost, 1e300) for tree in year.trees] for year in years])
            leaf.root_bound = standing_cost + instance.discount @ [year.root_bound for year in years]
            leaf.cost = standing_cost + (instance.weight * costs).sum()
            return years
        return []

    def _look_up(self, table: TimingTable, t: int, built: Bools) -> YearBound:
        year = self._forest.year_bound(t, built)
        is_far_out = table.bound_at(t, built) < year.root_bound * (1 - self._settings.cut_error)
        # A table that was far out here is far out nearby too.
        if is_far_out and table.has_choice(t):
            cut_maker = self._relaxation.cut_maker
            if year.bound < math.inf:
                cut_maker.start_from(t, year.root_duals())
            # Opening every base by a hair less than 1 makes the cut say what shutting each would cost.
            point = np.where(built, 0.999, 0.0)
            table.add_cuts(t, [cut_maker.cut_at(t, point, self._root.allowed[t] & table.projects)])
        table.lift(t, year.needed, year.within, year.bound)
        return year

    def _work_on(self, leaf: _Leaf, target: float) -> None:
        """Gives turns to the trees of a leaf's lowest schedule. An infinite target asks for plans."""
        gap, bound_before = self._settings.tree_gap_share * self._run.limits.gap, leaf.bound
        years = self._best_schedule(leaf)
        if years and leaf.bound <= max((bound_before + target) / 2, bound_before):
            trees = [tree for year in years for tree in year.trees if not tree.is_settled(gap)]
            leaf.is_finished = not trees
            self._forest.take_turns(self._targets(trees, target - leaf.bound), gap)
            for t, year in enumerate(years):
                self._forest.note_plans(t, year.built, [tree.plan for tree in year.trees])
            if target == math.inf:
                self._best_schedule(leaf)
        if plan := self._forest.new_plan():
            self._incumbent.consider(plan, objective(self._instance, plan))

    def _targets(self, trees: list[FleetTree], rise: float) -> dict[FleetTree, float]:
        """Shares out a rise in the objective among the trees that have most to gain for their effort."""
        settings = self._settings
        if rise == math.inf and (unplanned := [tree for tree in trees if not tree.plan]):
            return dict.fromkeys(unplanned, math.inf)
        weight = (
            np.array([self._instance.weight[tree.period.t, tree.period.future] for tree in trees]) + 1e-12
        )
        widest = math.inf if rise == math.inf else settings.usual_gap
        gain = np.array([min(tree.cost - tree.bound, widest * (tree.bound + 1e-9)) for tree in trees])
        effort = np.array([tree.nodes + tree.turns + 2 * settings.turn_nodes[0] for tree in trees])
        need = weight * np.maximum(gain, 1e-9) / effort
        chosen = np.flatnonzero(need >= settings.neediest_share * need.max(initial=0))
        rises = rise * need[chosen] / need[chosen].sum() / weight[chosen]
        # A bound that is to rise at all must aim visibly higher.
        return {
            trees[i]: trees[i].bound * (1 + 1e-6) + 1e-6 + max(own, 0)
            for i, own in zip(chosen, rises, strict=True)
        }

    def _most_hopeful(self) -> _Leaf | None:
        """The leaf that is likeliest to hold the best plan, if that plan could close much of the gap.

        A leaf that has had little work is expected to rise above its root as far as any has.
        """
        self._leaves = [leaf for leaf in self._leaves if leaf.bound < self._cutoff and not leaf.is_finished]
        rise = max((leaf.bound - leaf.root_bound for leaf in self._leaves), default=0)
        hopes = [min(leaf.cost, max(leaf.bound, leaf.root_bound + rise)) for leaf in self._leaves]
        if not hopes or self._cutoff - min(hopes) < self._settings.least_hope * (
            self._cutoff - self._bound()
        ):
            return None
        return self._leaves[hopes.index(min(hopes))]
