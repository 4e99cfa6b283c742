"""All the periods' trees. A tree is shared by every schedule that has the same projects in that year.

Its bound also holds for other projects than its own: for fewer, if it rests on no `min_seats` of a base that
is left out; and for more expansions, at bases on whose upper limits it does not rest.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from aerovia.network.answer.plan import PeriodPlan, Plan
from aerovia.network.search.arcs import Arcs
from aerovia.network.search.master.chains import cheapest_chain
from aerovia.network.search.period.model import Period
from aerovia.network.search.period.tree import FleetTree
from aerovia.network.search.settings import Settings
from aerovia.solving.arrays import Bools, Floats
from aerovia.solving.search.fanout import FanOut

# Stands in for the projects of a tree that has them all, and no `min_seats`.
_FLOOR = -1


@dataclass(frozen=True, slots=True)
class _Claim:
    """A tree's bound, for any projects that include `needed` and lie `within`.

    Sets of projects are bit masks.
    """

    tree: FleetTree
    bound: float
    own: int
    needed: int
    within: int


@dataclass(frozen=True)
class YearBound:
    """What is known of a year's expected running cost, for some projects."""

    built: Bools
    trees: list[FleetTree]  # By future: the tree to work on.
    bound: float
    root_bound: float
    # The bound holds for any projects between these two.
    needed: Bools
    within: Bools

    def root_duals(self) -> Floats:
        return np.array([tree.root_duals() for tree in self.trees])


class Forest:
    def __init__(self, arcs: Arcs, settings: Settings, pool: FanOut, stop: Callable[[], bool]) -> None:
        self._arcs, self._instance, self._settings = arcs, arcs.instance, settings
        self._pool, self._stop = pool, stop
        years, futures = self._instance.weight.shape
        self._futures = range(futures)
        self._projects = len(self._instance.projects.base)
        self._is_expansion = np.arange(self._projects) >= self._instance.bases
        # By year and future, and then by the tree's own projects. Only trees that have branched can say more
        # about other projects than those projects' own root does.
        self._claims: list[list[dict[int, _Claim]]] = [[{} for _ in self._futures] for _ in range(years)]
        self._branched: list[list[dict[int, _Claim]]] = [[{} for _ in self._futures] for _ in range(years)]
        self._plans: list[dict[bytes, list[PeriodPlan]]] = [{} for _ in range(years)]
        self._plan_costs: list[dict[bytes, float]] = [{} for _ in range(years)]
        self._has_new_plans = False

    def year_bound(self, t: int, built: Bools) -> YearBound:
        """Solves the roots that are new."""
        own, bound, root_bound, needed, within, trees = _mask(built), 0.0, 0.0, 0, -1, []
        for future, probability in enumerate(self._instance.probability.tolist()):
            to_work_on, best = self._claims_on(t, future, built, own)
            trees.append(to_work_on.tree)
            bound += probability * best.bound if best.bound < math.inf else math.inf
            root_bound += probability * min(to_work_on.tree.root_bound, 1e300)
            needed, within = needed | best.needed, within & best.within
        self.note_plans(t, built, [tree.plan for tree in trees])
        return YearBound(built, trees, bound, root_bound, self._array(needed), self._array(within))

    def floors(self, t: int, everything: Bools) -> list[FleetTree]:
        """By future: the tree with everything built and no `min_seats`, a bound for any projects."""
        for future, claims in enumerate(self._claims[t]):
            if _FLOOR not in claims:
                self._record(FleetTree(Period(self._arcs, t, future, everything, False), self._settings))
        return [claims[_FLOOR].tree for claims in self._claims[t]]

    def take_turns(self, targets: Mapping[FleetTree, float], gap: float) -> None:
        """Gives each tree a turn to raise its bound to its target, or with an infinite one to find plans."""
        settings = self._settings

        def take_turn(tree: FleetTree) -> None:
            growth = settings.plan_turn_growth if targets[tree] == math.inf else settings.turn_growth
            least, most = settings.turn_nodes
            if not self._stop():
                tree.take_turn(
                    min(max(int(growth * tree.nodes), least), most), targets[tree], gap, self._stop
                )

        self._pool.map(take_turn, sorted(targets, key=lambda tree: -tree.nodes))
        for tree in targets:
            self._record(tree)

    def note_plans(self, t: int, built: Bools, plans: Sequence[PeriodPlan | None]) -> None:
        """Keeps a year's plans, if each future has one and they are the best for these projects."""
        found = [plan for plan in plans if plan]
        if len(found) == len(plans):
            cost, key = float(self._instance.probability @ [plan.cost for plan in found]), built.tobytes()
            if cost < self._plan_costs[t].get(key, math.inf):
                self._plans[t][key], self._plan_costs[t][key], self._has_new_plans = found, cost, True

    def new_plan(self) -> Plan | None:
        """The best whole plan, if any year has had a better plan since the last call."""
        chain = cheapest_chain(self._instance, self._plan_costs) if self._has_new_plans else None
        self._has_new_plans = False
        return chain and [self._plans[t][key] for t, key in enumerate(chain)]  # type: ignore[return-value]

    def _claims_on(self, t: int, future: int, built: Bools, own: int) -> tuple[_Claim, _Claim]:
        """That of the tree to work on for these projects, and the highest that holds for them."""
        holding = [
            claim
            for claim in self._branched[t][future].values()
            if not (own & ~claim.within or claim.needed & ~own)
        ]
        # A tree that lacks only expansions which it has no use for is as good as their own.
        alike = [c for c in holding if not c.own & ~own and c.tree.period.keeps_min_seats]
        to_work_on = max(alike, key=lambda claim: claim.bound, default=self._claims[t][future].get(own))
        if to_work_on is None:
            to_work_on = self._record(FleetTree(Period(self._arcs, t, future, built.copy()), self._settings))
        return to_work_on, max([to_work_on, *holding], key=lambda claim: claim.bound)

    def _record(self, tree: FleetTree) -> _Claim:
        period, (on_least, on_most) = tree.period, tree.limits_used()
        within = period.built | (self._is_expansion & ~on_most[self._instance.projects.base])
        claim = _Claim(tree, tree.bound, _mask(period.built), _mask(on_least), _mask(within))
        key = claim.own if period.keeps_min_seats else _FLOOR
        self._claims[period.t][period.future][key] = claim
        if tree.turns:
            self._branched[period.t][period.future][key] = claim
        return claim

    def _array(self, mask: int) -> Bools:
        packed = np.frombuffer(mask.to_bytes(self._projects // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=self._projects, bitorder="little").view(bool)


def _mask(projects: Bools) -> int:
    return int.from_bytes(np.packbits(projects, bitorder="little").tobytes(), "little")
