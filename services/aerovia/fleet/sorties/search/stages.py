"""The order of the search's stages, and their shares of the time."""

import math
import time
from collections.abc import Callable

from aerovia.fleet.sorties.answer.insertion import Inserter
from aerovia.fleet.sorties.instance.day import Day
from aerovia.fleet.sorties.instance.reach import Reach
from aerovia.fleet.sorties.instance.rotations import Plan, cost_of
from aerovia.fleet.sorties.search import kernels
from aerovia.fleet.sorties.search.annealing.rounds import Annealer
from aerovia.fleet.sorties.search.bound.branching import branch_and_price
from aerovia.fleet.sorties.search.capacity_cuts import capacity_bound
from aerovia.fleet.sorties.search.exact.enumeration import list_routes
from aerovia.fleet.sorties.search.exact.proof import Proof
from aerovia.fleet.sorties.search.goal import Goal, NoPlan
from aerovia.fleet.sorties.search.radial import radial_bound
from aerovia.fleet.sorties.search.settings import SETTINGS
from aerovia.solving.run import Run
from aerovia.solving.search.fanout import FanOut

_POLL_S = 0.02


class Search:
    """Minimises a day's cost for a goal. Making one builds a first plan and a first bound."""

    def __init__(self, day: Day, reach: Reach, run: Run, goal: Goal, start: Plan | None = None) -> None:
        self._day, self._reach, self._run, self._goal = day, reach, run, goal
        if start is None:
            with run.phase("cheapest insertion"):
                inserter = Inserter(day, reach)
                inserter.add_all({group: group.count for group in day.groups}, goal.should_stop)
                self._consider(start := inserter.plan)
        else:
            self._consider(start)
        with run.phase("radial bound"):
            goal.prove(radial_bound(day, reach))
        self._annealer = Annealer(day, reach, run, goal, start)
        self._routes = list_routes(day, reach, SETTINGS.most_routes, SETTINGS.most_rides)

    @property
    def is_small(self) -> bool:
        """Whether its routes can all be listed."""
        return self._routes is not None

    def seek_any_plan(self, seconds: float) -> None:
        """Anneals until everyone is carried. The time counts from when the kernels are ready."""
        kernels.ANNEALING.wait(self._goal.should_stop)
        is_late = self._run.after(seconds)
        with FanOut(self._run) as threads:
            threads.on_every_thread(
                lambda _: self._annealer.work(lambda: is_late() or self._goal.plan is not None)
            )

    def finish(self) -> None:
        """One thread raises the bound and then joins the others, which anneal. May raise `NoPlan`."""
        if self._goal.should_stop():
            return
        if not self.is_small:
            kernels.ANNEALING.start()
        with FanOut(self._run) as threads:
            failure = threads.beside(self._bound_then_anneal, self._anneal_beside)
        if failure:
            raise failure

    def _bound_then_anneal(self) -> NoPlan | None:
        """The verdict is returned, since raising it here would stop the whole run."""
        try:
            self._raise_bound()
        except NoPlan as verdict:
            return verdict
        self._annealer.work(lambda: False)
        return None

    def _anneal_beside(self, _: int, has_ended: Callable[[], bool]) -> None:
        # A small day is usually proven before the kernels could be loaded.
        is_due = self._run.after(SETTINGS.head_start_s if self.is_small else 0)
        while not (is_due() or has_ended() or self._goal.should_stop()):
            time.sleep(_POLL_S)
        self._annealer.work(has_ended)

    def _raise_bound(self) -> None:
        run, goal, proof = self._run, self._goal, None
        is_alone = run.limits.threads == 1
        if self._routes is not None:
            proof = Proof(self._day, self._reach, run, goal, self._routes)
            quick_s = SETTINGS.quick_proof_share * run.seconds_left
            proof.choose_routes(max(quick_s, min(SETTINGS.least_mip_s, 4 * quick_s)), whole_loads=False)
            proof.search_all_routes(quick_s, SETTINGS.few_sorties)
        if is_alone and not goal.should_stop():
            kernels.ANNEALING.wait(goal.should_stop)
            self._annealer.work(self._run.after(SETTINGS.first_annealing_share * run.seconds_left))
        if goal.plan is None and not proof:
            self._annealer.work(lambda: goal.plan is not None)
        if SETTINGS.long_route < self._day.max_landings and self._day.units <= SETTINGS.most_units_for_cuts:
            is_late = self._run.after(SETTINGS.cutting_share * run.seconds_left)
            with run.phase("capacity cuts"):
                capacity_bound(self._day, lambda: goal.should_stop() or is_late(), goal.prove)
        self._generate_columns(0.6 if is_alone else 1.0)
        if proof:
            proof.choose_routes(run.seconds_left / 3, whole_loads=True)
            proof.search_all_routes(run.seconds_left * (0.5 if is_alone else 1), SETTINGS.most_sorties)

    def _generate_columns(self, share: float) -> None:
        run, goal = self._run, self._goal
        if goal.should_stop():
            return
        with run.phase("compiling the pricing"):
            kernel = kernels.PRICING.wait(goal.should_stop)
        if kernel:
            is_close = goal.objective and (goal.bound or 0) > (1 - SETTINGS.close_gap) * goal.objective
            root_share = SETTINGS.cutting_share if is_close else SETTINGS.root_share
            is_late = self._run.after(share * root_share * run.seconds_left)
            branching_ends = self._run.after(share * SETTINGS.branching_share * run.seconds_left)
            branch_and_price(
                self._day,
                self._reach,
                run,
                self._annealer.plan,
                kernel,
                lambda: goal.should_stop() or is_late(),
                goal.prove,
                branching_ends,
            )

    def _consider(self, plan: Plan) -> None:
        if math.isfinite(cost := cost_of(self._day.groups, plan)):
            self._goal.consider(plan, cost)
