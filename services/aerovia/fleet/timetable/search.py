"""Searches for the most profitable types, and proves how far from the best they can be.

The relaxation of the whole day gives the bound and a first plan. Neighbourhoods then improve the plan, and
whenever they stall, CP-SAT takes every choice that could still be part of a better one.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.timetable import explain
from aerovia.fleet.timetable.answer import Answers
from aerovia.fleet.timetable.dive import dive
from aerovia.fleet.timetable.figures import UNFLOWN, AircraftPrice, Day, Mask, Plan, plan_of, read_day
from aerovia.fleet.timetable.improve import Improver
from aerovia.fleet.timetable.incumbent import Incumbent
from aerovia.fleet.timetable.model import Model
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.relaxation import Relaxation, Relaxed
from aerovia.solving.errors import Infeasible
from aerovia.solving.run import Run
from aerovia.v1.timetable_pb2 import TimetableProblem

# Choices for each flight, on average, that a dive considers: those of least regret.
_DIVE_WIDTH = 5
# Failed neighbourhoods in a row before the first exact search, and its time. Both double each round.
_PATIENCE = 20
_EXACT_S = 3.0
# With so few choices left open, the exact search is quicker than any neighbourhood.
_FEW_CHOICES = 400
_MANY_CHOICES = 3000
_TOLERANCE = 1e-7


def solve(problem: TimetableProblem, run: Run) -> None:
    day = read_day(problem)
    if reason := explain.plain_obstacle(problem, day):
        raise Infeasible(reason)
    if explain.pooled_shortfall(day):
        raise Infeasible(explain.deep_obstacle(problem, day, run))
    _Search(problem, day, run).solve()


class _Search:
    def __init__(self, problem: TimetableProblem, day: Day, run: Run) -> None:
        self._problem, self._day, self._run = problem, day, run
        self._incumbent = Incumbent(day, Answers(problem, day), run)
        self._improver = Improver(day, self._incumbent, run)
        self._rngs = [np.random.default_rng(seed) for seed in range(run.limits.threads)]
        self._root: Relaxed | None = None
        profit = np.where(day.allowed, day.profit, np.nan)
        self._best_conceivable = float(np.nanmax(profit, axis=1).sum())
        # A stand-in for the worth of an aircraft, until the relaxation gives it.
        self._flight_worth = float(np.nanmean(np.abs(profit))) or 1.0

    def solve(self) -> None:
        self._run.prove(self._best_conceivable)
        self._start_from_known_plans()
        try:
            self._beside_neighbourhoods(self._relax)
            if self._root:
                self._dive_twice(self._root)
            for doublings in count():
                if self._run.should_stop():
                    break
                self._improve_until_stalled(_PATIENCE * 2**doublings)
                if self._search_exactly(_EXACT_S * 2**doublings):
                    break
        finally:
            self._incumbent.hand_over()

    def _start_from_known_plans(self) -> None:
        day, price = self._day, 10 * self._flight_worth
        self._improver.adopt(_all_on_one_type(day), price)
        self._improver.adopt(day.planned, price)
        if self._run.plan is not None:
            names = [row.aircraft for row in self._run.plan.assignments]
            self._improver.adopt(plan_of(self._problem, names), price)
        self._incumbent.hand_over()

    def _beside_neighbourhoods(self, task: Callable[[], None]) -> None:
        """Runs a task on this thread, while the others improve the plan."""
        ended = threading.Event()
        with ThreadPoolExecutor(len(self._rngs)) as pool:
            others = [pool.submit(self._improver.work, rng, ended.is_set) for rng in self._rngs[1:]]
            try:
                task()
            finally:
                ended.set()
        for other in others:
            other.result()

    def _relax(self) -> None:
        day, run = self._day, self._run
        self._root = Relaxation(build_network(day, day.allowed), run).centre()
        if self._root:
            run.prove(self._root.bound)
            self._improver.follow(self._root)
        elif self._incumbent.best is None and (reason := explain.deep_obstacle(self._problem, day, run)):
            raise Infeasible(reason)

    def _dive_twice(self, root: Relaxed) -> None:
        """Once for profit, and in case that misses aircraft, once saving them: rounding uses some up."""
        price = 2 * max(float(root.aircraft_worth.max()), self._flight_worth)
        likely, flyable = root.likely(self._day.allowed, _DIVE_WIDTH), threading.Event()

        def dive_at(prices: AircraftPrice) -> None:
            if flyable.is_set():
                return
            plan = dive(
                self._day, likely, prices, self._run, flyable.is_set if prices.spare else lambda: False
            )
            self._improver.adopt(plan, price)
            if plan is not None and not self._day.missing(plan).any():
                flyable.set()

        with ThreadPoolExecutor(min(2, len(self._rngs))) as pool:
            list(pool.map(dive_at, (AircraftPrice(price), AircraftPrice.thrifty(price))))
        self._incumbent.hand_over()

    def _improve_until_stalled(self, patience: int) -> None:
        def stalled() -> bool:
            choices = self._promising()
            few = choices.sum() - len(choices) <= _FEW_CHOICES and patience == _PATIENCE
            # The more choices are left, the less a short exact search is likely to do.
            return few or self._improver.failures >= patience * (1 + choices.sum() / _MANY_CHOICES)

        self._improver.failures = 0
        self._beside_neighbourhoods(lambda: self._improver.work(self._rngs[0], stalled))
        self._incumbent.hand_over()

    def _promising(self) -> Mask:
        """The choices of the best plan, and of every plan that could beat it."""
        day, root, best = self._day, self._root, self._incumbent.best
        if root is None or best is None:
            return day.allowed
        room = root.bound - best.profit + _TOLERANCE * max(1.0, abs(best.profit))
        return (root.regret(day.allowed) <= room) | day.choices_of(best.plan)

    def _search_exactly(self, seconds: float) -> bool:
        """Whether the search is over. No plan outside this model beats the best, so its bound is true."""
        run, best = self._run, self._incumbent.best
        if run.should_stop():
            return True
        network = build_network(self._day, self._promising())
        model = Model(network, best.plan if best else None)
        found = cpsat.solve(
            model.cp,
            run,
            seconds=seconds,
            on_solution=lambda values: self._incumbent.consider(network.plan(values)),
            on_bound=lambda bound: run.prove(model.profit_bound(bound)),
            linearization_level=2,
            add_lp_constraints_lazily=False,
            root_lp_iterations=100_000,
            subsolvers=["max_lp", "reduced_costs", "pseudo_costs", "quick_restart_max_lp"],
        )
        if found.infeasible:
            reason = explain.deep_obstacle(self._problem, self._day, run)
            raise Infeasible(reason or "the fleet cannot fly these flights: at least 1 aircraft is missing")
        self._incumbent.hand_over()
        return found.optimal


def _all_on_one_type(day: Day) -> Plan:
    """A plan that balances, if no flight is barred from that type, however many aircraft it misses."""
    return np.where(day.allowed[:, UNFLOWN] & (not day.daily), UNFLOWN, day.count.argmax())
