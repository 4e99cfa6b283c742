"""The search: relax, dive, improve by neighbourhoods, and prove where the problem is small enough."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.routes.answer import answer
from aerovia.fleet.routes.bound import Bound
from aerovia.fleet.routes.candidates import Candidates, candidates_of
from aerovia.fleet.routes.dive import balanced, dive, rounded_up
from aerovia.fleet.routes.exact import Exact, Legs, Whole
from aerovia.fleet.routes.figures import network_of
from aerovia.fleet.routes.incumbent import Incumbent
from aerovia.fleet.routes.neighbourhoods import KINDS, replanned
from aerovia.fleet.routes.relaxation import Relaxation
from aerovia.fleet.routes.seating import settled
from aerovia.solving.run import Run
from aerovia.v1.routes_pb2 import RoutesProblem

_SMALL = 200
_MOST_FOR_EXACT = 3000


def solve(problem: RoutesProblem, run: Run) -> None:
    candidates = candidates_of(network_of(problem))
    best = Incumbent(candidates, run)
    _Search(candidates, best, run).search()
    if run.plan is None:
        run.offer(answer(best.plan))


class _Search:
    def __init__(self, candidates: Candidates, best: Incumbent, run: Run) -> None:
        self._candidates, self._best, self._run = candidates, best, run
        self._whole = Relaxation.start(candidates)
        self._bound = Bound(math.inf, self._whole.among, np.zeros(len(self._whole.among)))
        self._rounds = 0
        self._over = threading.Event()
        self._rngs = [np.random.default_rng(seed) for seed in range(run.limits.threads)]

    def search(self) -> None:
        run = self._run
        if len(self._whole.among) <= _SMALL:
            self._prove(seconds=0.5)
        while self._rounds < 50 and not self._should_stop():
            self._tighten()
            if self._rounds == 10:
                self._best.offer(balanced(rounded_up(self._whole), run, 1.0))
        self._on_every_thread(lambda rng: self._best.offer(dive(self._whole, run, rng, run.seconds_left / 4)))
        patience = 1
        while not self._should_stop():
            self._on_every_thread(lambda rng: self._improve(rng, 10 * patience))
            self._prove(seconds=patience)
            patience *= 2

    def _should_stop(self) -> bool:
        return self._over.is_set() or self._run.should_stop()

    def _on_every_thread(self, work: Callable[[np.random.Generator], None]) -> None:
        def guarded(rng: np.random.Generator) -> None:
            try:
                if not self._should_stop():
                    work(rng)
            except BaseException:
                self._over.set()
                raise

        with ThreadPoolExecutor(len(self._rngs)) as threads:
            list(threads.map(guarded, self._rngs))

    def _tighten(self) -> None:
        pricing = self._whole.pricing()
        bound = Bound.of(self._whole, pricing)
        if bound.value < self._bound.value:
            self._bound = bound
            self._run.prove(bound.value)
        self._rounds += 1
        self._whole = self._whole.refined(self._rounds > 5 and self._rounds % 3 == 0, pricing)

    def _improve(self, rng: np.random.Generator, patience: int) -> None:
        idle = 0
        while idle < patience and not self._should_stop():
            plan = self._best.plan
            new, *_ = replanned(
                plan, self._whole, self._whole.among, self._run, rng, rng.integers(len(KINDS)), 55
            )
            self._best.offer(new, plan)
            idle = 0 if self._best.plan.value > plan.value else idle + 1

    def _prove(self, seconds: float) -> None:
        """Looks for a better plan among all the candidates that could be in one, if they are few enough."""
        candidates, to_beat = self._candidates, self._best.plan.value
        which = self._bound.contenders(to_beat)
        if len(which) > _MOST_FOR_EXACT or self._should_stop():
            return
        if not len(which):
            self._run.prove(to_beat)
            self._over.set()
            return
        if candidates.fixed_loads is None:
            self._solve_exactly(Legs(candidates, which, to_beat), to_beat, seconds / 3)
        whole = Whole(candidates, which, to_beat)
        if self._solve_exactly(
            whole, to_beat, seconds, lambda values: self._best.offer(settled(whole.plan(values)))
        ):
            self._over.set()

    def _solve_exactly(self, exact: Exact, to_beat: float, seconds: float, found=None) -> bool:
        result = cpsat.solve(
            exact.model,
            self._run,
            seconds=seconds,
            on_solution=found,
            on_bound=lambda bound: self._run.prove(max(to_beat, exact.unscaled(bound))),
            linearization_level=2,
        )
        if result.infeasible:
            self._run.prove(to_beat)
        return result.optimal or result.infeasible
