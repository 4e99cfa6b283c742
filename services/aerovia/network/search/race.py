"""Runs the decomposition and, on a small case, the plain model beside it. Either may close the gap."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from aerovia.network.answer.plan import Plan, objective
from aerovia.network.answer.solution import Answer
from aerovia.network.instance import Instance
from aerovia.network.search.arcs import build_arcs
from aerovia.network.search.kernels import DECOMPOSITION
from aerovia.network.search.plain import PlainModel, count_flows
from aerovia.network.search.regions import RegionalSearch
from aerovia.network.search.settings import Settings
from aerovia.solving.run import Limits, Run
from aerovia.solving.search.fanout import FanOut
from aerovia.solving.search.incumbent import Incumbent
from aerovia.v1.jobs_pb2 import Problem
from aerovia.v1.network_pb2 import NetworkProblem, NetworkSolution

_POLL_S = 0.002


class Race:
    """One problem's search. It can be run again, and the decomposition then goes on where it was."""

    def __init__(
        self,
        problem: NetworkProblem,
        instance: Instance,
        run: Run[NetworkSolution],
        pool: FanOut,
        settings: Settings,
    ) -> None:
        self.answer = Answer(problem, instance)
        self.incumbent: Incumbent[Plan] = Incumbent(run, self.answer.write)
        self._instance, self._run, self._pool, self._settings = instance, run, pool, settings
        self._arcs = build_arcs(instance)
        self._flows = count_flows(instance)
        self._plain: PlainModel | None = None
        self._decomposition = RegionalSearch(
            self._arcs, run, self.incumbent, pool, settings, self._should_stop
        )
        self._rounds = self._decomposition.rounds()
        self._is_exhausted = False

    @property
    def is_infeasible(self) -> bool:
        return self._decomposition.is_infeasible or bool(self._plain and self._plain.is_infeasible)

    @property
    def impossible_period(self) -> tuple[int, int] | None:
        return self._decomposition.impossible_period

    def consider(self, plan: Plan) -> None:
        self.incumbent.consider(plan, objective(self._instance, plan))

    def search(self, until_s: float = math.inf) -> None:
        """Until the run ends, or until it has lasted this long and has a plan."""

        def is_over() -> bool:
            return self._should_stop() or (self._run.seconds >= until_s and self.incumbent.plan is not None)

        with self.incumbent:
            if self._flows > self._settings.most_plain_flows:
                self._decompose(is_over)
                return
            # HiGHS cannot be stopped in its presolve, which takes a while on the larger of these cases.
            if DECOMPOSITION.is_ready:
                self._decompose(self._or_after(self._settings.head_start_s_per_flow * self._flows, is_over))
            if self._pool.threads > 1:
                self._side_by_side(is_over)
            else:
                self._in_turns(is_over)

    def _should_stop(self) -> bool:
        return self.incumbent.should_stop() or self.is_infeasible or self._is_exhausted

    def _or_after(self, seconds: float, is_over: Callable[[], bool]) -> Callable[[], bool]:
        is_late = self._run.after(seconds)
        return lambda: is_over() or is_late()

    def _side_by_side(self, is_over: Callable[[], bool]) -> None:
        def decompose() -> None:
            # The two share the interpreter's lock, and the plain model may well be done by then.
            has_waited = self._or_after(self._settings.plain_alone_s, is_over)
            while not has_waited() and not (self._plain and self._plain.has_ended):
                time.sleep(_POLL_S)
            self._decompose(is_over, self._settings.plain_before_compiling_s)

        def solve_plain(thread: int, decomposition_has_ended: Callable[[], bool]) -> None:
            if thread == 1:
                self._solve_plain(self._run.seconds_left, lambda: is_over() or decomposition_has_ended())

        self._pool.beside(decompose, solve_plain)

    def _in_turns(self, is_over: Callable[[], bool]) -> None:
        """On one thread. HiGHS starts afresh each time, so the turns double."""
        seconds = self._settings.first_plain_turn_s
        if DECOMPOSITION.is_ready:
            self._decompose(self._or_after(self._settings.first_decomposition_turn_s, is_over))
        while not is_over():
            self._solve_plain(min(seconds, self._run.seconds_left), is_over)
            self._decompose(self._or_after(seconds, is_over), self._settings.plain_before_compiling_s)
            seconds *= 2

    def _solve_plain(self, seconds: float, is_over: Callable[[], bool]) -> None:
        if is_over():
            return
        if self._plain is None:
            self._plain = PlainModel(self._arcs, self.incumbent, self._run.limits.gap, self._settings)
            if self._wants_years_apart and not self._plain.has_ended:
                with self._run.phase("each year apart"):
                    self._plain.solve_years_apart(min(seconds, self._settings.years_apart_s), is_over)
        if not self._plain.has_ended and not is_over():
            with self._run.phase("plain model"):
                self._plain.solve(seconds, is_over)

    @property
    def _wants_years_apart(self) -> bool:
        """The decomposition does the same better, once it has its kernels."""
        is_small = self._flows <= self._settings.most_years_apart_flows
        return is_small and len(self._instance.years) > 1 and not DECOMPOSITION.is_ready

    def _decompose(self, is_over: Callable[[], bool], compile_after_s: float = 0) -> None:
        if not DECOMPOSITION.is_ready and not is_over():
            with self._run.phase("loading the compiled kernels"):
                DECOMPOSITION.wait(is_over, compile_after_s)
        while not is_over():
            self._is_exhausted = next(self._rounds, "ended") == "ended"


class _SideRun(Run[NetworkSolution]):
    """Checks its own plans, reports nothing, and ends no later than the job's run."""

    def __init__(self, problem: NetworkProblem, limits: Limits, job: Run[NetworkSolution]) -> None:
        super().__init__(Problem(network=problem), limits)
        self._job = job

    @property
    def seconds_left(self) -> float:
        return min(super().seconds_left, self._job.seconds_left)


@dataclass(frozen=True)
class SideResult:
    is_infeasible: bool
    plan: Plan | None
    solution: NetworkSolution | None
    # Infinite with no plan.
    objective: float
    bound: float


@dataclass(frozen=True)
class SideSearch:
    """Solves variants of a job's problem within that job's time."""

    run: Run[NetworkSolution]
    pool: FanOut
    settings: Settings

    def solve(
        self,
        problem: NetworkProblem,
        instance: Instance,
        seconds: float,
        gap: float,
        start: Plan | None = None,
    ) -> SideResult:
        run = _SideRun(problem, Limits(seconds, gap, self.run.limits.threads), self.run)
        race = Race(problem, instance, run, self.pool, self.settings)
        if start:
            race.consider(start)
        race.search()
        cost = math.inf if run.objective is None else run.objective
        return SideResult(race.is_infeasible, race.incumbent.plan, run.plan, cost, max(run.bound or 0.0, 0.0))
