"""The plan that the search is working on."""

import math
import threading
from dataclasses import dataclass, replace

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.timetable.answer import Answers
from aerovia.fleet.timetable.figures import Day, Ints, Plan
from aerovia.fleet.timetable.model import LEAN_SEARCH, Model
from aerovia.fleet.timetable.network import build_network
from aerovia.solving.run import Run

# Building and checking an answer takes as long as a small neighbourhood, so a burst of them is thinned.
_SHARE_FOR_ANSWERS = 0.05
_TIES_S = 0.5


@dataclass(frozen=True)
class Candidate:
    """A plan that keeps every rule, except that it may miss aircraft."""

    plan: Plan
    profit: float
    spare: Ints

    @property
    def missing(self) -> Ints:
        return np.maximum(-self.spare, 0)


class Incumbent:
    """Keeps the best plan that can be flown, and hands it to the run. Safe to use from several threads."""

    def __init__(self, day: Day, answers: Answers, run: Run) -> None:
        self.best: Candidate | None = None
        self._day, self._answers, self._run = day, answers, run
        self._next_answer_s = -math.inf
        self._lock = threading.Lock()

    def consider(self, plan: Plan | None) -> Candidate | None:
        """None if the plan breaks a rule other than the size of the fleet."""
        day = self._day
        if plan is None or not (day.allowed[day.flights, plan].all() and day.balances(plan)):
            return None
        candidate = Candidate(plan, day.profit_of(plan), day.spare(plan))
        with self._lock:
            if not np.any(candidate.missing) and (self.best is None or candidate.profit > self.best.profit):
                self.best = candidate
        self.hand_over_if_due()
        return candidate

    def hand_over_if_due(self) -> None:
        if self._run.seconds >= self._next_answer_s:
            self.hand_over()

    def hand_over(self) -> None:
        if (best := self.best) and self._run.improves(best.profit):
            began = self._run.seconds
            self._run.offer(self._answers.of(_with_fewest_changes(self._day, best.plan, self._run)))
            self._next_answer_s = began + (self._run.seconds - began) / _SHARE_FOR_ANSWERS


def _with_fewest_changes(day: Day, plan: Plan, run: Run) -> Plan:
    """Gives flights back to their planned types where that earns the same, since every change is work."""
    if day.planned is None:
        return plan
    planned = day.choices_of(day.planned)
    ties = day.allowed & (day.profit == day.profit[day.flights, plan][:, None])
    if not (ties & planned & ~day.choices_of(plan)).any():
        return plan
    network = build_network(replace(day, profit=planned.astype(float)), ties)
    found = cpsat.solve(Model(network, plan).cp, run, seconds=_TIES_S, workers=1, **LEAN_SEARCH)
    return plan if found.values is None else network.plan(found.values)
