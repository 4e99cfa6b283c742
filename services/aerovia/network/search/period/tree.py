"""The search for one period's fleet and flows, for given projects. It works in short turns."""

import math
from collections.abc import Callable

import numpy as np

from aerovia.network.answer.plan import PeriodPlan
from aerovia.network.search.period import simplex
from aerovia.network.search.period.branching import CLOSED, LEAF, NO_NODE, NODE, OPEN, Tree, Turn, grow
from aerovia.network.search.period.lp import Basis, empty_basis, start
from aerovia.network.search.period.model import Period, PeriodModel
from aerovia.network.search.period.rounding import round_seats
from aerovia.network.search.period.totals import totals_to_branch_on
from aerovia.network.search.period.whole_seats import solve_in_whole_seats
from aerovia.network.search.plain import SAME_TO_HIGHS
from aerovia.network.search.settings import Settings
from aerovia.solving.arrays import Bools, Floats

# Costs this close, relative to their size, are the same to the search.
_SAME = 5e-10


class FleetTree:
    """Costs and bounds are in the problem's money, and not discounted."""

    def __init__(self, period: Period, settings: Settings) -> None:
        """Solves the root."""
        self.period = period
        self.plan: PeriodPlan | None = None
        self.turns = self.nodes = 0
        self._settings = settings
        self._money = period.arcs.money_unit
        self._ceiling = float(period.arcs.ceiling[period.t, period.future])
        self._tree: Tree | None = None
        # The least bound of the leaves that HiGHS has finished with, and its time for each of the others.
        self._finished_bound = math.inf
        self._leaf_seconds: dict[int, float] = {}

        model = PeriodModel(period)
        self._bases = model.bases
        self._lower_binds, self._upper_binds = np.zeros((2, 2 * len(model.bases)), bool)
        self._root_duals = np.zeros((2, len(model.bases)))
        self._open_bound = self.root_bound = self._solve_root(model)

    @property
    def cost(self) -> float:
        return self.plan.cost if self.plan else math.inf

    @property
    def bound(self) -> float:
        """Infinite once it is proven that these projects cannot serve the period."""
        return min(self._open_bound, self._finished_bound, self.cost)

    def is_settled(self, gap: float) -> bool:
        return self._open_bound >= self.cost * (1 - max(gap, _SAME))

    def limits_used(self) -> tuple[Bools, Bools]:
        """By base: whether the bound rests on its `min_seats`, and whether on its `max_seats` or parking."""
        bases = self.period.arcs.instance.bases
        on_least, on_most = np.zeros((2, bases + 1), bool)
        on_least[self._bases] = self._lower_binds[: len(self._bases)]
        on_most[self._bases] = self._upper_binds.reshape(2, -1).any(axis=0)
        return on_least[:bases], on_most[:bases]

    def root_duals(self) -> Floats:
        """The price of each base's seats and of its parking at the root, above 0 at an upper limit."""
        bases = self.period.arcs.instance.bases
        duals = np.zeros((2, bases + 1))
        duals[:, self._bases] = self._root_duals
        return duals[:, :bases]

    def consider(self, plan: PeriodPlan | None) -> None:
        if plan and plan.cost < self.cost:
            self.plan = plan

    def take_turn(self, nodes: int, enough: float, gap: float, stop: Callable[[], bool]) -> None:
        """Adds up to about this many nodes, to raise the bound to `enough`.

        If that is infinite, the turn is spent on dives that go on until they find plans.
        """
        seeks_plans = enough == math.inf
        model = PeriodModel(self.period)
        root, basis, down, up = (empty_basis(model.lp, self._most_totals(model)) for _ in range(4))
        work = simplex.workspace(root)
        start(model.lp, root)
        is_solved = simplex.solve(model.lp, root, work, self._ceiling / self._money)[1]
        tree = self._tree = self._with_room(self._tree or self._new_tree(model, root, is_solved), nodes)
        size_before = int(tree.size[0])
        if seeks_plans and is_solved and not self.plan:
            # A plan with no branching, if there is parking for it: every fleet of the root is rounded up.
            rounded = Basis._make(array.copy() for array in root)
            self.consider(round_seats(model, rounded, work, self._ceiling / self._money))
        self._update_bound(tree)
        while not self.is_settled(gap) and not stop():
            turn = self._turn(model, size_before + nodes, enough, gap)
            if not grow(model.lp, tree, root, basis, down, up, work, turn):
                break
            self.consider(round_seats(model, basis, work, self._ceiling / self._money))
        lowest = self._update_bound(tree)
        # Whole seats are slow to prove, so they wait until branching has nothing else to do.
        is_stuck = tree.size[0] == size_before and tree.nodes[lowest]["state"] == LEAF
        if is_stuck and self._open_bound < enough and not self.is_settled(gap) and not stop():
            self._finish_leaf(model, tree, lowest, gap, stop)
            self._update_bound(tree)
        self.turns, self.nodes = self.turns + 1, int(tree.size[0])

    def _solve_root(self, model: PeriodModel) -> float:
        if not len(model.units):
            self.consider(model.plan(*np.zeros((3, 0), np.int64)))
            self._lower_binds[: len(model.bases)] = model.min_seats > 0
            return self.cost
        root = empty_basis(model.lp, 0)
        if not start(model.lp, root):
            return math.inf
        bound = (
            self._money
            * simplex.solve(model.lp, root, simplex.workspace(root), self._ceiling / self._money)[0]
        )
        limit_duals = root.dual[len(model.fleets) :]
        self._lower_binds |= limit_duals > 0
        self._upper_binds |= limit_duals < 0
        self._root_duals = -limit_duals.reshape(2, -1)
        return math.inf if bound >= self._ceiling else max(bound, 0.0)

    def _most_totals(self, model: PeriodModel) -> int:
        return min(len(model.fleets), self._settings.most_totals)

    def _new_tree(self, model: PeriodModel, root: Basis, is_solved: bool) -> Tree:
        totals, stiffness = totals_to_branch_on(model.lp, root, self._settings)
        bound = self.root_bound / self._money
        nodes = np.array([(NO_NODE, 0, OPEN if is_solved else LEAF, False, 0, bound, bound)], NODE)
        prior = self._settings.pseudocost_prior
        gained, moved = prior * np.array([stiffness, stiffness]), np.full((2, len(totals)), prior)
        return Tree(nodes, np.ones(1, np.int64), totals, gained, moved, self._lower_binds, self._upper_binds)

    def _with_room(self, tree: Tree, nodes: int) -> Tree:
        """Makes room for a turn's nodes, and for the last dive to end."""
        lacking = int(tree.size[0]) + nodes + 8 * len(tree.totals) - len(tree.nodes)
        return tree._replace(nodes=np.append(tree.nodes, np.zeros(lacking, NODE))) if lacking > 0 else tree

    def _turn(self, model: PeriodModel, last_node: int, enough: float, gap: float) -> Turn:
        settings, bound = self._settings, self.bound / self._money
        cutoff, seeks_plans = min(self.cost, self._ceiling) / self._money, enough == math.inf
        open_gap = min(cutoff - bound, settings.usual_gap * bound)
        return Turn(
            last_node=last_node,
            cutoff=cutoff,
            enough=min(enough, self.cost * (1 - max(gap, _SAME))) / self._money,
            dive_margin=math.inf if seeks_plans else settings.dive_share * open_gap,
            seeks_plans=seeks_plans,
            most_gain=float(model.lp.hire.max()) / 2 + 1e-3 * bound + 1e-9,
            reliable=settings.reliable_distance,
            most_trials=settings.strong_branching_trials,
        )

    def _update_bound(self, tree: Tree) -> int:
        """Returns the node with the lowest bound."""
        nodes = tree.nodes[: tree.size[0]]
        bounds = np.where(nodes["state"] == CLOSED, np.inf, nodes["bound"])
        lowest = int(bounds.argmin())
        self._open_bound = self._money * float(bounds[lowest])
        return lowest

    def _finish_leaf(
        self, model: PeriodModel, tree: Tree, leaf: int, gap: float, stop: Callable[[], bool]
    ) -> None:
        """Hands a leaf to HiGHS with whole seats, for twice as long each time."""
        least, most = np.full(len(tree.totals), -np.inf), np.full(len(tree.totals), np.inf)
        node = tree.nodes[leaf]
        while node["parent"] != NO_NODE:
            limits, tighter = (least, max) if node["is_up"] else (most, min)
            limits[node["total"]] = tighter(limits[node["total"]], node["limit"])
            node = tree.nodes[node["parent"]]
        seconds = self._leaf_seconds.get(leaf, self._settings.whole_seats_first_s)
        self._leaf_seconds[leaf] = 2 * seconds
        bound, plan, ended = solve_in_whole_seats(model, (tree.totals, least, most), gap / 2, seconds, stop)
        self.consider(plan)
        # HiGHS does not say which limits its bound rests on.
        self._lower_binds[: len(model.bases)] = model.min_seats > 0
        self._upper_binds[:] = True
        node = tree.nodes[leaf]
        node["bound"] = max(node["bound"], bound / self._money)
        if ended:
            node["state"] = CLOSED
            if self._money * node["bound"] < self.cost * (1 - SAME_TO_HIGHS):
                self._finished_bound = min(self._finished_bound, self._money * float(node["bound"]))
