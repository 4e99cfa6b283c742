"""Solves a network problem."""

import math
from concurrent.futures import ThreadPoolExecutor

from aerovia.network import explain
from aerovia.network.answer import Answer, YearPlan, objective
from aerovia.network.figures import Figures, work_out
from aerovia.network.schedules import ScheduleSearch
from aerovia.solving.errors import Infeasible
from aerovia.solving.run import Run, is_proven
from aerovia.v1.network_pb2 import NetworkProblem

# Writing out and checking a large plan takes a while, so a slightly better one waits this many times as long.
_PATIENCE = 12
# A bound is worth an event once it closes this share of the gap, or this long after the last.
_NOTABLE = 0.02
_QUIET_S = 1.0


def solve(problem: NetworkProblem, run: Run) -> None:
    figures = work_out(problem)
    if reason := explain.evident_reason(problem, figures):
        raise Infeasible(reason)
    answer = Answer(problem, figures)
    outbox = _Outbox(answer, figures, run)
    with ThreadPoolExecutor(run.limits.threads) as pool:
        search = ScheduleSearch(figures, run, pool, outbox.should_stop)
        if run.plan is not None:
            search.adopt(answer.read(run.plan))
        for _ in search.rounds():
            outbox.post(search.best, search.bound)
        if search.bound == math.inf:
            raise Infeasible(explain.deeper_reason(problem, figures, run, pool))
    outbox.post(search.best, search.bound, last=True)


class _Outbox:
    """Hands plans and bounds to the run, as often as is worth the time."""

    def __init__(self, answer: Answer, figures: Figures, run: Run) -> None:
        self._answer, self._figures, self._run = answer, figures, run
        self._offer_s = self._offered_at = self._next_bound = 0.0
        self._posted: list[YearPlan] | None = None

    def should_stop(self) -> bool:
        """Leaves time to hand over the last plan."""
        return self._run.should_stop() or self._run.seconds_left < min(
            1.5 * self._offer_s, self._run.limits.time_limit_s / 10
        )

    def post(self, plans: list[YearPlan] | None, bound: float, last: bool = False) -> None:
        run = self._run
        waiting = plans is not None and plans is not self._posted
        cost = objective(self._figures, plans) if plans and waiting else run.objective
        last = last or is_proven(run.kind, run.limits.gap, cost, bound)
        notable = cost is None or run.bound is None or bound - run.bound > _NOTABLE * (cost - run.bound)
        if last or notable or run.seconds >= self._next_bound:
            run.prove(bound)
            self._next_bound = run.seconds + _QUIET_S
        if plans and cost is not None and waiting and (last or self._is_due(cost, bound)):
            self._posted = plans
            if run.improves(cost):
                began = run.seconds
                run.offer(self._answer.write(plans))
                self._offer_s = run.seconds - began
                self._offered_at = run.seconds

    def _is_due(self, cost: float, bound: float) -> bool:
        """The more of the gap a plan closes, the less it waits."""
        known = self._run.objective
        if known is None:
            return True
        left = (cost - bound) / max(known - bound, 1e-9)
        return self._run.seconds - self._offered_at >= self._offer_s * (1 + _PATIENCE * left**2)
