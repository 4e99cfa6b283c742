"""Shares one thread's time among the heuristics that improve a plan."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from aerovia.fleet.routes.instance.flights import Flights
from aerovia.fleet.routes.search.annealing.annealer import Annealer
from aerovia.fleet.routes.search.annealing.guide import Guide
from aerovia.fleet.routes.search.heuristics.dive import dive
from aerovia.fleet.routes.search.heuristics.lns import NeighbourhoodSearch
from aerovia.fleet.routes.search.kernels import ANNEALING
from aerovia.fleet.routes.search.plans import offer
from aerovia.fleet.routes.search.relaxation.master import Master
from aerovia.fleet.routes.search.settings import Settings
from aerovia.solving.run import Run
from aerovia.solving.search.incumbent import Incumbent


def suits_annealing(master: Master) -> bool:
    """Where each pair has many flights, rounding loses little, and moves of single flights are slow."""
    settings, flights = master.settings.annealing, master.columns.counts.sum()
    most = min(
        settings.most_flights, settings.most_flights_per_pair * np.count_nonzero(master.capacity.demand)
    )
    return master.candidates.fixed_loads is None and 1 <= flights <= most


class Portfolio:
    def __init__(self, best: Incumbent[Flights], run: Run, settings: Settings, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self._best, self._run, self._settings = best, run, settings
        self._neighbourhoods = NeighbourhoodSearch(run, self.rng, settings)
        # Decided by the first turn that anneals, which tries both.
        self._prefers_round_trips: bool | None = None
        self._has_dived = False

    def improve(self, master: Master, seconds: float, effort: float) -> None:
        """One turn. `effort` scales the time that CP-SAT has for a neighbourhood."""
        turn = _Turn(master, self._best, seconds)
        awaits_annealing = suits_annealing(master)
        if not self._has_dived and not (awaits_annealing and ANNEALING.is_ready):
            self._dive(turn)
        if awaits_annealing:
            self._search_neighbourhoods(turn, effort, until=lambda: ANNEALING.is_ready)
            if not turn.is_over():
                self._anneal(turn)
        self._search_neighbourhoods(turn, effort, until=lambda: False)

    def _dive(self, turn: "_Turn") -> None:
        self._has_dived, seconds = True, min(turn.seconds_left, self._run.seconds_left / 2)
        with self._run.phase("dive"):
            for plan in dive(turn.shortlisted, self._run, self.rng, seconds):
                offer(self._best, plan)

    def _search_neighbourhoods(self, turn: "_Turn", effort: float, until: Callable[[], bool]) -> None:
        if turn.is_over() or until():
            return
        with self._run.phase("large neighbourhood search"):
            while not (turn.is_over() or until()):
                plan = turn.plan
                offer(
                    self._best, self._neighbourhoods.replanned(plan, turn.shortlisted, effort), made_from=plan
                )

    def _anneal(self, turn: "_Turn") -> None:
        settings = self._settings.annealing
        one_way = Guide.one_way(turn.master, turn.plan)
        round_trips, seconds = one_way.in_round_trips(), turn.seconds_left

        def annealed(name: str, guide: Guide, share: float, start: Flights | None = None) -> Flights:
            if not len(guide.shortlist) or turn.is_over():
                return Flights.empty(guide.whole)
            with self._run.phase(name):
                plan = Annealer(guide, settings, self.rng, start).annealed(share * seconds, turn.is_over)
                offer(self._best, plan)
            return plan

        guides = {True: ("annealing of round trips", round_trips), False: ("annealing", one_way)}
        if self._prefers_round_trips is None:
            plans = {choice: annealed(*guides[choice], settings.fresh_share / 2) for choice in guides}
            if not turn.is_over():
                allowed = plans[True].value * (1 + settings.round_trip_allowance)
                self._prefers_round_trips = allowed > plans[False].value
            plan = max(plans.values(), key=lambda plan: plan.value)
        else:
            plan = annealed(*guides[self._prefers_round_trips], settings.fresh_share)
        annealed("reheating", one_way, settings.reheating_share, plan)


class _Turn:
    def __init__(self, master: Master, best: Incumbent[Flights], seconds: float) -> None:
        self._best, self._ends = best, time.monotonic() + seconds
        self._plan = best.plan or Flights.empty(master.candidates)
        if self._plan.candidates is not master.candidates:
            master = master.listing(
                master.candidates.including(self._plan.candidates[np.unique(self._plan.which)])
            )
        self.master = master

    @cached_property
    def shortlisted(self) -> Master:
        return self.master.shortlisted()

    @property
    def plan(self) -> Flights:
        """The best plan whose routes are on the turn's list, which under sifting may lack another's."""
        for plan in (self._best.plan, self._plan):
            if plan is not None and (listed := plan.on(self.master.candidates)) is not None:
                self._plan = listed
                break
        return self._plan

    @property
    def seconds_left(self) -> float:
        return self._ends - time.monotonic()

    def is_over(self) -> bool:
        return self.seconds_left <= 0 or self._best.should_stop()
