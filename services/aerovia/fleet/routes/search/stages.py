"""The order of the stages, and how they share the time and the threads."""

import itertools
import threading
from collections.abc import Callable
from functools import partial

from aerovia.fleet.routes.answer import answer
from aerovia.fleet.routes.instance.flights import Flights
from aerovia.fleet.routes.instance.tables import instance_of
from aerovia.fleet.routes.search.exact import ExactModel, LegModel, RouteModel
from aerovia.fleet.routes.search.heuristics.portfolio import Portfolio, suits_annealing
from aerovia.fleet.routes.search.heuristics.rounding import rounded
from aerovia.fleet.routes.search.kernels import ANNEALING
from aerovia.fleet.routes.search.plans import offer, read_plan
from aerovia.fleet.routes.search.relaxation.generation import ColumnGeneration
from aerovia.fleet.routes.search.seating import settled
from aerovia.fleet.routes.search.settings import Settings
from aerovia.fleet.routes.search.tree.best_first import Tree
from aerovia.solving.arrays import Ints
from aerovia.solving.backends import cpsat
from aerovia.solving.run import Run
from aerovia.solving.search.fanout import FanOut
from aerovia.solving.search.incumbent import Incumbent, Pacing
from aerovia.v1.routes_pb2 import RoutesProblem


def solve(problem: RoutesProblem, run: Run, settings: Settings | None = None) -> None:
    settings = settings or Settings()
    with run.phase("candidates"):
        generation = ColumnGeneration(instance_of(problem), run, settings)
    with Incumbent(run, answer, Pacing(patience=0)) as best, FanOut(run) as threads:
        if run.plan is not None:
            offer(best, read_plan(generation.master.candidates, run.plan))
        _Search(generation, best, run, settings).search(threads)
    if run.plan is None:
        run.offer(answer(Flights.empty(generation.master.candidates)))


class _Search:
    def __init__(
        self, generation: ColumnGeneration, best: Incumbent[Flights], run: Run, settings: Settings
    ) -> None:
        self._generation, self._best, self._run, self._settings = generation, best, run, settings
        self._portfolios = [Portfolio(best, run, settings, seed) for seed in range(run.limits.threads)]
        # With fixed loads CP-SAT's model is small and has no cuts to miss, so it takes the place of the tree.
        self._has_fixed_loads = generation.master.candidates.fixed_loads is not None
        self._tree: Tree | None = None
        self._over = threading.Event()

    def search(self, threads: FanOut) -> None:
        run, settings = self._run, self._settings
        self._search_survivors(settings.few_candidates, settings.first_exact_s)
        with run.phase("column generation"):
            self._solve_root()
        seconds = max(settings.first_turn_s, run.seconds)
        exact_pays = self._has_fixed_loads
        for turn in itertools.count():
            if self._should_stop():
                return
            exact_share = settings.paying_exact_share if exact_pays else settings.exact_share
            # Annealing gains most from one long run, so the last turn takes what would be left over.
            if turn and run.seconds_left < seconds * (1 + settings.turn_growth / 2):
                ends_exactly = exact_pays and self._survivors(settings.most_exact_candidates) is not None
                seconds = run.seconds_left / (1 + exact_share * ends_exactly)
            self._prepare(turn)
            threads.on_every_thread(partial(self._take_turn, turn, min(seconds, run.seconds_left)))
            standing = self._standing()
            self._search_survivors(settings.most_exact_candidates, exact_share * seconds)
            exact_pays = self._has_fixed_loads or self._standing() != standing
            seconds *= settings.turn_growth

    def _standing(self) -> tuple[float | None, float | None]:
        self._best.publish()
        return self._run.objective, self._run.bound

    def _should_stop(self) -> bool:
        return self._over.is_set() or self._best.should_stop()

    def _survivors(self, most: int) -> Ints | None:
        """All candidates that could be in a better plan, if they are known and this few."""
        if self._generation.is_sifting:
            return None
        which = self._generation.best.surviving(self._best.objective or 0.0)
        return which if len(which) <= most else None

    def _solve_root(self) -> None:
        """Solves the relaxation well enough to guide the heuristics, with rough plans on the way."""
        generation, run, settings = self._generation, self._run, self._settings
        is_large = self._survivors(settings.tree.most_candidates) is None
        while generation.rounds < settings.most_root_rounds and not self._should_stop():
            generation.tighten()
            if is_large and suits_annealing(generation.master):
                ANNEALING.start()
            late = run.seconds > settings.root_share * run.limits.time_limit_s
            if late or generation.rounds % settings.rounds_between_plans == 0:
                offer(self._best, rounded(generation.master.columns))
            if generation.has_converged(settings.rough_convergence):
                return
            if late and generation.rounds >= settings.rounds_between_plans:
                return

    def _prepare(self, turn: int) -> None:
        """A small network that the first turn settles needs neither the compiler nor the tree."""
        generation = self._generation
        if turn and suits_annealing(generation.master):
            ANNEALING.start()
        if turn and self._tree is None and not self._has_fixed_loads:
            survivors = self._survivors(self._settings.tree.most_candidates)
            if (
                survivors is not None
                and len(survivors)
                and generation.has_converged(self._settings.rough_convergence)
            ):
                self._tree = Tree(generation.master, generation.best, self._best)

    def _take_turn(self, turn: int, seconds: float, thread: int) -> None:
        """The bound's share of the time falls to the first threads, and the heuristics have the rest."""
        run, settings, portfolio = self._run, self._settings, self._portfolios[thread]
        began, threads = run.seconds, run.limits.threads
        if self._tree is not None:
            until = began + seconds * min(1.0, settings.tree.share * threads - thread)
            self._grow(self._tree, portfolio, until)
        elif thread == 0:
            self._generate_columns(began + seconds * min(1.0, settings.bound_share * threads))
        if (left := began + seconds - run.seconds) > 0 and not self._should_stop():
            portfolio.improve(self._generation.master, left, effort=1.3**turn)

    def _generate_columns(self, until: float) -> None:
        generation = self._generation
        with self._run.phase("column generation"):
            while self._run.seconds < until and not self._should_stop():
                if generation.has_converged(self._settings.convergence):
                    return
                generation.tighten()

    def _grow(self, tree: Tree, portfolio: Portfolio, until: float) -> None:
        with self._run.phase("branch, price and cut"):
            while self._run.seconds < until and not self._should_stop():
                if not tree.solve_a_node(portfolio.rng, self._should_stop):
                    return

    def _search_survivors(self, most: int, seconds: float) -> None:
        """Has CP-SAT search all the candidates that could be in a better plan, if they are few."""
        which = self._survivors(most)
        if which is not None and not self._should_stop():
            with self._run.phase("exact search"):
                self._prove(which, seconds)

    def _prove(self, which: Ints, seconds: float) -> None:
        candidates, to_beat = self._generation.master.candidates, self._best.objective or 0.0
        if not len(which):
            self._run.prove(to_beat)
            self._over.set()
            return
        if candidates.fixed_loads is None:
            self._search_exactly(LegModel(candidates, which, to_beat), seconds / 3)
        whole = RouteModel(candidates, which, to_beat)
        if self._search_exactly(
            whole, seconds, lambda values: offer(self._best, settled(whole.plan(values)))
        ):
            self._over.set()

    def _search_exactly(
        self, exact: ExactModel, seconds: float, on_solution: Callable[[cpsat.Values], None] | None = None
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
