"""The search: relax, dive, improve by neighbourhoods, and prove where few enough candidates are left."""

import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.routes.answer import answer
from aerovia.fleet.routes.bound import Bounding
from aerovia.fleet.routes.candidates import Candidates, candidates_of
from aerovia.fleet.routes.dive import dive
from aerovia.fleet.routes.exact import Exact, Legs, Whole
from aerovia.fleet.routes.figures import network_of
from aerovia.fleet.routes.incumbent import Incumbent
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.replanning import Replanner
from aerovia.fleet.routes.rounding import rounded
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run
from aerovia.v1.routes_pb2 import RoutesProblem

# Candidates: so few that CP-SAT gets the first word, and the most that it is ever given at once.
_FEW, _MOST_FOR_EXACT = 200, 3000
_FIRST_WORD_S = 0.6
_ROUNDS_BETWEEN_PLANS = 8
_MOST_ROUNDS_TO_DIVE = 70
_SETTLED_FOR_DIVE, _SETTLED = 1e-3, 2e-5
# Shares of the time limit.
_RELAXING, _DIVING = 0.25, 0.3
# The share of one thread's time that the bound keeps, until it settles.
_TIGHTENING = 0.25
_PATIENCE = 16


def solve(problem: RoutesProblem, run: Run) -> None:
    candidates = candidates_of(network_of(problem))
    best = Incumbent(candidates, run)
    _Search(candidates, best, run).search()
    if run.plan is None:
        run.offer(answer(best.plan))


class _Search:
    def __init__(self, candidates: Candidates, best: Incumbent, run: Run) -> None:
        self._candidates, self._best, self._run = candidates, best, run
        self._bounding = Bounding(candidates, run)
        self._planners = [Replanner(run, np.random.default_rng(seed)) for seed in range(run.limits.threads)]
        self._over = threading.Event()

    def search(self) -> None:
        if len(self._bounding.best.among) <= _FEW:
            self._prove(_FIRST_WORD_S)
        self._relax()
        for stage in itertools.count():
            if self._should_stop():
                return
            relaxation = self._bounding.relaxation.shortlisted()
            if stage == 0:
                self._on_every_thread(partial(self._dive, relaxation))
            self._on_every_thread(partial(self._improve, relaxation, stage))
            self._prove(seconds=2**stage)

    def _should_stop(self) -> bool:
        return self._over.is_set() or self._run.should_stop()

    def _on_every_thread(self, work: Callable[[Replanner], None]) -> None:
        def guarded(planner: Replanner) -> None:
            try:
                work(planner)
            except BaseException:
                self._over.set()
                raise

        with ThreadPoolExecutor(len(self._planners)) as threads:
            list(threads.map(guarded, self._planners))

    def _relax(self) -> None:
        """Brings the relaxation near enough to its optimum to dive from, with rough plans on the way."""
        bounding, run = self._bounding, self._run
        while bounding.rounds < _MOST_ROUNDS_TO_DIVE and not self._should_stop():
            bounding.tighten()
            late = run.seconds > _RELAXING * run.limits.time_limit_s
            if late or bounding.rounds % _ROUNDS_BETWEEN_PLANS == 0:
                self._best.offer(rounded(bounding.relaxation.columns))
            if bounding.has_settled(_SETTLED_FOR_DIVE) or (late and bounding.rounds >= _ROUNDS_BETWEEN_PLANS):
                return

    def _dive(self, relaxation: Relaxation, planner: Replanner) -> None:
        """One thread keeps to the bound instead, while that is far from settled."""
        run, bounding = self._run, self._bounding
        seconds = min(_DIVING * run.limits.time_limit_s, run.seconds_left / 2)
        if planner in self._planners[1:2] and bounding.rounds < _MOST_ROUNDS_TO_DIVE:
            until = run.seconds + seconds
            if not bounding.has_settled(_SETTLED_FOR_DIVE):
                while run.seconds < until and not (self._should_stop() or bounding.has_settled(_SETTLED)):
                    bounding.tighten()
                return
        for plan in dive(relaxation, run, planner.rng, seconds):
            self._best.offer(plan)

    def _improve(self, relaxation: Relaxation, stage: int, planner: Replanner) -> None:
        """Goes on until no thread has found a better plan for a while. Later stages try harder."""
        began, tightening_s, idle = time.monotonic(), 0.0, 0
        while idle < _PATIENCE * (stage + 1) and not self._should_stop():
            now, plan = time.monotonic(), self._best.plan
            bound_is_due = planner is self._planners[0] and tightening_s < _TIGHTENING * (now - began)
            if bound_is_due and not self._bounding.has_settled(_SETTLED):
                self._bounding.tighten()
                tightening_s += time.monotonic() - now
                continue
            objective = self._run.objective
            self._best.offer(planner.replanned(plan, relaxation, effort=1.5**stage), made_from=plan)
            idle = idle + 1 if self._run.objective == objective else 0

    def _prove(self, seconds: float) -> None:
        """Looks for a better plan among all the candidates that could be in one, if they are few enough."""
        candidates, to_beat = self._candidates, self._best.plan.value
        which = self._bounding.best.contenders(to_beat)
        if len(which) > _MOST_FOR_EXACT or self._should_stop():
            return
        if not len(which):
            self._run.prove(to_beat)
            self._over.set()
            return
        if candidates.fixed_loads is None:
            self._search_exactly(Legs(candidates, which, to_beat), seconds / 3)
        whole = Whole(candidates, which, to_beat)
        if self._search_exactly(whole, seconds, lambda values: self._best.offer(settled(whole.plan(values)))):
            self._over.set()

    def _search_exactly(
        self, exact: Exact, seconds: float, on_solution: Callable[[cpsat.Values], None] | None = None
    ) -> bool:
        """Whether the search was finished."""
        result = cpsat.solve(
            exact.model,
            self._run,
            seconds=seconds,
            on_solution=on_solution,
            on_bound=lambda bound: self._run.prove(exact.bound(bound)),
            linearization_level=2,
            subsolvers=["max_lp", "pseudo_costs", "lb_tree_search", "reduced_costs"],
        )
        if result.infeasible:
            self._run.prove(exact.to_beat)
        return result.optimal or result.infeasible
