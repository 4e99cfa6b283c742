"""Runs the stages of the search in order."""

import threading
from collections.abc import Callable
from itertools import count, islice

import numpy as np

from aerovia.fleet.timetable.answer import Answers, obstacles
from aerovia.fleet.timetable.instance import UNFLOWN, AircraftPrice, Instance, Plan, plan_of, read_instance
from aerovia.fleet.timetable.search.branching import OvernightTree
from aerovia.fleet.timetable.search.candidates import Judge
from aerovia.fleet.timetable.search.dive import dive
from aerovia.fleet.timetable.search.infeasibility import deep_obstacle
from aerovia.fleet.timetable.search.kernels import ANNEALING
from aerovia.fleet.timetable.search.lns import NeighbourhoodSearch
from aerovia.fleet.timetable.search.proving import Prover
from aerovia.fleet.timetable.search.pump import whole_overnights
from aerovia.fleet.timetable.search.relaxation import RelaxedPlan
from aerovia.fleet.timetable.search.root import Root, roots
from aerovia.fleet.timetable.search.settings import SETTINGS
from aerovia.solving.errors import Infeasible
from aerovia.solving.run import Run
from aerovia.solving.search.fanout import FanOut
from aerovia.v1.timetable_pb2 import TimetableProblem


def solve(problem: TimetableProblem, run: Run) -> None:
    instance = read_instance(problem)
    if reason := obstacles.plain_obstacle(problem, instance):
        raise Infeasible(reason)
    if obstacles.pooled_shortfall(instance):
        raise Infeasible(deep_obstacle(problem, instance, run))
    with FanOut(run) as threads:
        _Search(problem, instance, run, threads).solve()


class _Search:
    def __init__(self, problem: TimetableProblem, instance: Instance, run: Run, threads: FanOut) -> None:
        self._problem, self._instance, self._run, self._threads = problem, instance, run, threads
        self._judge = Judge(instance, Answers(problem, instance), run)
        self._incumbent = self._judge.incumbent
        self._lns = NeighbourhoodSearch(instance, self._judge, run)
        self._rngs = [np.random.default_rng(seed) for seed in range(run.limits.threads)]
        self._roots = roots(instance, run)
        self._prover = Prover(instance, self._judge, run)
        self._tree: OvernightTree | None = None
        profit = np.where(instance.allowed, instance.profit, np.nan)
        self._best_conceivable = float(np.nanmax(profit, axis=1).sum())
        # A stand-in for the worth of an aircraft, until the relaxation gives it.
        self._flight_worth = float(np.nanmean(np.abs(profit))) or 1.0
        self._anneals = _is_worth_annealing(instance)

    def solve(self) -> None:
        run = self._run
        run.prove(self._best_conceivable)
        with self._incumbent:
            with run.phase("known plans"):
                self._start_from_known_plans()
            if self._anneals and run.limits.threads == 1:
                with run.phase("simulated annealing"):
                    self._anneal_until(
                        0, lambda: self._judge.best is not None or run.seconds > run.seconds_left / 4
                    )
            with run.phase("root relaxation"):
                self._threads.beside(
                    self._relax, self._anneal_until if self._anneals else self._improve_until
                )
            if self._prover.root:
                self._round(self._prover.root)
            for doublings in count():
                if run.should_stop():
                    break
                with run.phase("large neighbourhood search"):
                    self._improve_until_stalled(SETTINGS.patience * 2**doublings)
                # Every third round searches exactly all the same, so that given time the optimum is proven.
                if self._start_afresh() and doublings % 3 < 2:
                    continue
                with run.phase("branch and bound"):
                    if self._search_exactly(SETTINGS.exact_s * 2**doublings):
                        break

    def _start_from_known_plans(self) -> None:
        instance, price = self._instance, 10 * self._flight_worth
        self._lns.adopt(_all_on_one_type(instance), price)
        self._lns.adopt(instance.planned, price)
        if self._run.plan is not None:
            names = [row.aircraft for row in self._run.plan.assignments]
            self._lns.adopt(plan_of(self._problem, instance, names), price)
        self._incumbent.publish()

    def _improve_until(self, thread: int, done: Callable[[], bool]) -> None:
        self._lns.work(self._rngs[thread], done)

    def _anneal_until(self, thread: int, done: Callable[[], bool]) -> None:
        """Each cooling is slower than the last."""
        sweeps = SETTINGS.first_sweeps
        while sweeps <= SETTINGS.most_sweeps and not (done() or self._run.should_stop()):
            self._anneal(thread, sweeps, done)
            sweeps *= SETTINGS.sweep_growth
        self._improve_until(thread, done)

    def _anneal(self, thread: int, sweeps: int, done: Callable[[], bool] = lambda: False) -> None:
        def give_up() -> bool:
            return done() or self._incumbent.should_stop()

        if (annealed_plan := ANNEALING.wait(give_up)) is None:
            return
        root, rng = self._prover.root, self._rngs[thread]
        if root is None:
            plan = annealed_plan(self._instance, sweeps, rng, give_up)
        else:
            shares = root.relaxed.shares
            plan = annealed_plan(
                root.instance, sweeps, rng, give_up, shares, whole_overnights(root.instance, shares)
            )
        self._judge.consider(plan)
        self._incumbent.publish()

    def _relax(self) -> None:
        self._tighten_root(SETTINGS.first_split_rounds)
        if self._prover.root:
            self._lns.follow(self._prover.root)
        elif self._judge.best is None and (reason := deep_obstacle(self._problem, self._instance, self._run)):
            raise Infeasible(reason)

    def _tighten_root(self, rounds: int) -> None:
        for root in islice(self._roots, rounds):
            self._run.prove(root.relaxed.bound)
            if self._prover.root is None or root.relaxed.bound < self._prover.root.relaxed.bound:
                self._prover.root = root

    def _round(self, root: Root) -> None:
        if self._anneals and len(root.instance.origin) > SETTINGS.most_dived_flights:
            with self._run.phase("simulated annealing"):
                self._threads.on_every_thread(lambda thread: self._anneal(thread, SETTINGS.rounding_sweeps))
            if self._judge.best:
                self._lns.forget_draft()
                return
        relaxed = root.relaxed
        if root.split is None and whole_overnights(root.instance, relaxed.shares) is not None:
            self._tree = OvernightTree(root.instance, relaxed, self._run, self._threads)
            with self._run.phase("branching on overnight counts"):
                for _ in range(SETTINGS.first_branchings):
                    self._tree.branch(by_type=False)
            relaxed = self._tree.best
            self._lns.follow(Root(root.instance, relaxed))
        with self._run.phase("diving"):
            self._dive(root.instance, relaxed)

    def _start_afresh(self) -> bool:
        """Where too many choices are left for an exact search, dives from a new leaf. Whether it did."""
        if (
            self._tree is None
            or self._run.should_stop()
            or self._prover.choices_left().sum() < SETTINGS.hopeless_choices
        ):
            return False
        with self._run.phase("branching on overnight counts"):
            if not self._tree.branch(by_type=True):
                return False
        self._lns.follow(Root(self._instance, self._tree.best))
        self._lns.forget_draft()
        with self._run.phase("diving"):
            self._dive(self._instance, self._tree.best)
        return True

    def _dive(self, instance: Instance, relaxed: RelaxedPlan) -> None:
        """Once for profit, and in case that misses aircraft, once saving them: rounding uses some up."""
        price = 2 * max(float(relaxed.fleet_duals.max()), self._flight_worth)
        likely, flyable = relaxed.likely(instance.allowed, SETTINGS.dive_width), threading.Event()

        def dive_at(prices: AircraftPrice) -> None:
            if flyable.is_set():
                return
            # The thrifty dive's own first relaxation is worth its time only while there is no plan.
            root = None if prices.spare and self._judge.best is None else relaxed
            plan = dive(
                instance, likely, prices, self._run, flyable.is_set if prices.spare else lambda: False, root
            )
            self._lns.adopt(plan, price)
            if plan is not None and not instance.missing(plan).any():
                flyable.set()

        self._threads.map(dive_at, [AircraftPrice(price), AircraftPrice.thrifty(price)])
        self._incumbent.publish()

    def _improve_until_stalled(self, patience: int) -> None:
        def stalled() -> bool:
            choices = self._prover.choices_left()
            few = choices.sum() - len(choices) <= SETTINGS.few_choices and patience == SETTINGS.patience
            # The more choices are left, the less a short exact search is likely to do.
            return few or self._lns.failures >= patience * (1 + choices.sum() / SETTINGS.many_choices)

        def lead() -> None:
            self._prover.probe_below_bound(SETTINGS.probe_s * patience / SETTINGS.patience)
            self._improve_until(0, stalled)
            self._tighten_root(SETTINGS.split_rounds)

        self._lns.failures = 0
        self._threads.beside(lead, self._improve_until)
        self._incumbent.publish()

    def _search_exactly(self, seconds: float) -> bool:
        """Whether the search is over."""
        if self._run.should_stop():
            return True
        ended = self._prover.branch_and_bound(seconds, self._threads, self._improve_until)
        if ended and self._judge.best is None:
            reason = deep_obstacle(self._problem, self._instance, self._run)
            raise Infeasible(reason or _last_resort(self._instance))
        self._incumbent.publish()
        return ended


def _is_worth_annealing(instance: Instance) -> bool:
    """Annealing keeps neither positions nor a cap on changes, and pays only while a slow root is solved."""
    relaxations = SETTINGS.first_split_rounds if instance.legs.market else 1
    is_slow = instance.allowed.sum() * relaxations >= SETTINGS.annealing_choices
    return bool(is_slow) and instance.max_changes is None and not instance.has_positions


def _last_resort(instance: Instance) -> str:
    if instance.max_changes is None:
        return "the fleet cannot fly these flights: at least 1 aircraft is missing"
    return f"the fleet cannot fly these flights within max_changes, which is {instance.max_changes:,}"


def _all_on_one_type(instance: Instance) -> Plan:
    """A plan that balances, if no flight is barred from that type, however many aircraft it misses."""
    return np.where(instance.allowed[:, UNFLOWN] & (not instance.period), UNFLOWN, instance.count.argmax())
