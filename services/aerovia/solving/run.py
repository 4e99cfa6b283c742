"""One run of a solver: its limits, its stop signal, and the only door for its plans and bounds."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from google.protobuf.message import Message

from aerovia.solving.errors import BrokenPlan, FalseBound
from aerovia.solving.kinds import Kind, kind_of
from aerovia.solving.trace import Phase, Standing, Trace
from aerovia.v1.jobs_pb2 import Problem, Solution

DEFAULT_TIME_LIMIT_S = 60.0
DEFAULT_GAP = 1e-4
# Objectives this close, relative to their size, differ only by rounding.
_ROUNDING = 1e-9
# Solvers work to tolerances, so a true bound may overshoot a checked plan by this share.
_SOLVER_TOLERANCE = 1e-6

Plan = TypeVar("Plan", bound=Message)


@dataclass(frozen=True)
class Limits:
    time_limit_s: float = DEFAULT_TIME_LIMIT_S
    gap: float = DEFAULT_GAP
    threads: int = 1


@dataclass(frozen=True)
class Progress:
    """A better plan, or with no `solution` a tighter bound."""

    seconds: float
    objective: float | None
    bound: float | None
    solution: Solution | None
    # The plan is the last one again, with more said about it.
    is_amendment: bool = False


def relative_gap(objective: float, bound: float) -> float:
    return abs(objective - bound) / max(1.0, abs(objective))


def is_proven(kind: Kind, gap: float, objective: float | None, bound: float | None) -> bool:
    """Whether a search may stop: at the kind's absolute gap if it has one, or else at the gap asked for."""
    if objective is None or bound is None:
        return False
    if kind.absolute_gap is not None:
        return abs(objective - bound) <= kind.absolute_gap or relative_gap(objective, bound) <= _ROUNDING
    return relative_gap(objective, bound) <= gap + _ROUNDING


def is_optimal(kind: Kind, gap: float, objective: float | None, bound: float | None) -> bool:
    """Whether a plan earns the status: it is within the gap asked for, or within the kind's absolute gap."""
    if objective is None or bound is None:
        return False
    return relative_gap(objective, bound) <= gap + _ROUNDING or is_proven(kind, gap, objective, bound)


class Run(Generic[Plan]):
    """Handed to a solver, whose solution message is `Plan`. Safe to use from several threads."""

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        report: Callable[[Progress], None] = lambda _: None,
        stop: threading.Event | None = None,
        trace: Callable[[Phase], None] = lambda _: None,
    ) -> None:
        self.limits = limits
        self.kind = kind_of(problem)
        # The best plan, as the kind's own message. Set before the solver starts if the job was taken over.
        self.plan: Plan | None = None
        self.objective: float | None = None
        self.bound: float | None = None
        # A kind with an absolute gap sets this for a problem that it cannot prove so closely.
        self.stops_at_relative_gap = False
        self._problem = getattr(problem, self.kind.name)
        self._check = self.kind.checker()
        self._sign = self.kind.sign
        self.trace = Trace(trace)
        self._report = report
        self._stop = stop or threading.Event()
        self._lock = threading.Lock()
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return 0.0 if self._stop.is_set() else max(0.0, self.limits.time_limit_s - self.seconds)

    @property
    def proven(self) -> bool:
        return self.would_prove(self.objective, self.bound)

    def would_prove(self, objective: float | None, bound: float | None) -> bool:
        is_enough = is_optimal if self.stops_at_relative_gap else is_proven
        return is_enough(self.kind, self.limits.gap, objective, bound)

    def should_stop(self) -> bool:
        """True once time is up, the job is cancelled or the gap is closed. Cheap enough for callbacks."""
        return self.seconds_left <= 0 or self.proven

    def after(self, seconds: float) -> Callable[[], bool]:
        """A test that turns true once so many more seconds have passed."""
        due = self.seconds + seconds
        return lambda: self.seconds >= due

    def stop(self) -> None:
        """Ends the search on every thread, as if its time were up."""
        self._stop.set()

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Puts a stage of the search in the trace. Name it by its method, such as "column generation"."""
        before = self._standing()
        self.trace.begin(name, before)
        try:
            yield
        finally:
            self.trace.end(name, before, self._standing())

    def improves(self, objective: float) -> bool:
        """Whether a plan with this objective would be kept: ask before building a large one."""
        if self.objective is None:
            return True
        return self._sign * (self.objective - objective) > 1e-3 * _ROUNDING * max(1.0, abs(objective))

    def offer(self, plan: Plan) -> bool:
        """Checks a plan, and keeps and reports it if it is the best so far. Raises `BrokenPlan`."""
        objective = self._check(self._problem, plan)
        with self._lock:
            if self.plan is not None and (objective is None or not self.improves(objective)):
                return False
            self._keep(plan, objective, is_amendment=False)
        return True

    def amend(self, plan: Plan) -> None:
        """Checks and reports a fuller account of the best plan, which must have the same objective."""
        objective = self._check(self._problem, plan)
        with self._lock:
            if (
                objective is None
                or self.objective is None
                or relative_gap(objective, self.objective) > _ROUNDING
            ):
                raise BrokenPlan(f"an amended plan has {objective!r}, and the best plan {self.objective!r}")
            self._keep(plan, self.objective, is_amendment=True)

    def prove(self, bound: float) -> None:
        """Reports that no plan of the whole problem beats `bound`. A weaker one than before is ignored."""
        if not math.isfinite(bound):
            return
        with self._lock:
            reconciled = self._reconciled(self.objective, float(bound))
            if self.bound is None or (reconciled is not None and self._sign * (reconciled - self.bound) > 0):
                self.bound = reconciled
                self._report(Progress(self.seconds, self.objective, self.bound, None))

    def _keep(self, plan: Plan, objective: float | None, is_amendment: bool) -> None:
        self.bound = self._reconciled(objective, self.bound)
        self.plan, self.objective = plan, objective
        solution = Solution()
        getattr(solution, self.kind.name).CopyFrom(plan)
        self._report(Progress(self.seconds, objective, self.bound, solution, is_amendment))

    def _standing(self) -> Standing:
        return Standing(self.seconds, self.objective, self.bound)

    def _reconciled(self, objective: float | None, bound: float | None) -> float | None:
        if objective is None or bound is None or self._sign * (objective - bound) >= 0:
            return bound
        if relative_gap(objective, bound) > _SOLVER_TOLERANCE:
            raise FalseBound(f"a checked plan has {objective!r}, past the claimed bound of {bound!r}")
        return objective
