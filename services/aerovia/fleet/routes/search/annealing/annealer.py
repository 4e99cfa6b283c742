"""One run of simulated annealing: its start, its schedule, and the plan that it ends with."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from aerovia.fleet.routes.instance.flights import Flights
from aerovia.fleet.routes.instance.tables import ROUNDING, rides
from aerovia.fleet.routes.search.annealing import state as layout
from aerovia.fleet.routes.search.annealing.guide import Guide
from aerovia.fleet.routes.search.annealing.state import BEST, CURRENT, NONE, Counts, Moves, State, Tables
from aerovia.fleet.routes.search.heuristics.rounding import rounded
from aerovia.fleet.routes.search.kernels import ANNEALING
from aerovia.fleet.routes.search.seating import settled
from aerovia.fleet.routes.search.settings import AnnealingSettings
from aerovia.solving.arrays import Floats, Ints

_PROPOSALS_PER_CANDIDATE = 20
# The schedule advances in about this many steps, none longer than this, so that a stop is heard soon.
_STEPS, _LONGEST_STEP_S, _FIRST_MOVES = 200, 0.1, 300


class Annealer:
    """Starts from the rounded relaxation, or, with a one-way guide, reheats a `plan` mildly."""

    def __init__(
        self, guide: Guide, settings: AnnealingSettings, rng: np.random.Generator, plan: Flights | None = None
    ) -> None:
        self._guide, self._settings, self._is_reheat = guide, settings, plan is not None
        counts = guide.counts.round() if plan is None else plan.by_candidate()[guide.out]
        self._start = _counts(rng.permutation(np.repeat(np.arange(len(counts)), counts.astype(int))))
        self.tables = _tables(guide, settings, rng)
        self.state = _empty_state(guide, self.tables, np.maximum(counts, guide.counts), rng)
        routes = guide.shortlist
        self._is_balance = np.zeros(len(guide.resource_duals), bool)
        self._is_balance[routes.balance_rows] = True
        # Only the differences between a type's balance duals mean anything.
        potentials = guide.resource_duals[routes.balance_rows].reshape(len(routes.seats), -1)
        potentials = potentials - np.median(potentials, axis=1, keepdims=True)
        self._duals = np.r_[guide.resource_duals[~self._is_balance], potentials.ravel()]
        # With block hours a flight uses only a part of an aircraft, so each penalty is scaled to one flight.
        used = abs(routes.usage)
        self._weights = np.maximum((used > 0).sum(axis=0) / used.sum(axis=0).clip(ROUNDING), 1)
        self._boosts = np.ones(len(self._duals))

    def annealed(self, seconds: float, should_stop: Callable[[], bool]) -> Flights:
        began, count = time.monotonic(), _FIRST_MOVES
        self.step(0.0, 0)
        while (now := time.monotonic()) < began + seconds and not should_stop():
            self.step((now - began) / seconds, count)
            pace = min(seconds / _STEPS, _LONGEST_STEP_S) / max(time.monotonic() - now, ROUNDING)
            count = max(int(count * min(pace, 2)), _FIRST_MOVES)
        return self.plan()

    def step(self, progress: float, count: int) -> None:
        """Tries `count` moves at this point of the schedule, which runs from 0 to 1."""
        guide, settings, tables, state = self._guide, self._settings, self.tables, self.state
        revenue = guide.typical_revenue
        hottest = settings.reheated_temperature if self._is_reheat else settings.first_temperature
        temperature = revenue * _between(hottest, settings.last_temperature, progress)
        penalty = revenue * _between(settings.first_penalty, settings.last_penalty, progress)
        if progress > settings.boosting_from:
            broken = np.where(self._is_balance, abs(state.excess), state.excess) > ROUNDING
            self._boosts = np.where(
                broken, self._boosts * settings.boost, (self._boosts * settings.decay).clip(1)
            )
            self._boosts = self._boosts.clip(max=1 / settings.first_penalty)
        penalties = penalty * self._weights * self._boosts
        tables.over_penalty[:] = penalties + self._duals
        tables.under_penalty[:] = (penalties - self._duals) * self._is_balance

        # Fares start nearer to the cost of a seat, which lowers the barriers between plans.
        discount = (
            0.0 if self._is_reheat else settings.discount * max(0.0, 1 - progress / settings.discount_until)
        )
        tables.worth[:] = guide.shortlist.worth - discount * guide.pair_duals
        state.unseated_worth[:] = tables.worth * state.unseated.clip(0)
        state.values[CURRENT] = self.value()
        moves = _moves(settings, revenue, relief=0.0 if guide.back is not None else 2 * penalty)
        ANNEALING.result().anneal(tables, state, moves, count, temperature, self._start)
        self._start = self._start[:0]
        if discount:
            state.values[BEST] = 0

    def value(self) -> float:
        """Of the present state, less its penalties."""
        tables, state = self.tables, self.state
        revenue = tables.worth @ (tables.demand - state.unseated.clip(0))
        penalties = tables.over_penalty @ state.excess.clip(0) - tables.under_penalty @ state.excess.clip(
            max=0
        )
        return float(revenue - tables.cost[state.candidate[state.candidate != NONE]].sum() - penalties)

    def plan(self) -> Flights:
        """The best state that kept every limit, or the last one repaired if that promises more."""
        state, plans = self.state, [Flights.empty(self._guide.whole)]
        if state.values[BEST] > 0:
            plans.append(settled(self._flights(state.best_candidate, state.best_offers)))
        if state.values[CURRENT] > state.values[BEST] * (1 + self._settings.worth_repairing):
            plans.append(rounded(self._flights(state.candidate, state.offers)))
        return max((plan for plan in plans if plan.keeps_limits()), key=lambda plan: plan.value)

    def _flights(self, which: Counts, offers: Counts) -> Flights:
        flown = which != NONE
        ridden = self._guide.shortlist.pairs[which[flown]] != self._guide.whole.instance.no_pair
        return self._guide.flights(which[flown].astype(int), (offers[flown] * ridden).astype(int))


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


def _counts(values: ArrayLike) -> Counts:
    return np.array(values, np.int32, order="C")


def _moves(settings: AnnealingSettings, revenue: float, relief: float) -> Moves:
    return Moves(
        insertion_share=float(settings.insertion_share),
        second_ejection_share=float(settings.second_ejection_share),
        enough_unseated=float(settings.enough_unseated),
        most_removed=settings.most_removed,
        most_recreated=settings.most_recreated,
        chain_length=settings.chain_length,
        chain_sample=settings.chain_sample,
        most_reseated=settings.most_reseated,
        least_unseated_worth=settings.least_unseated_worth * revenue,
        reseating_margin=settings.reseating_margin * revenue,
        chain_margin=settings.chain_margin * revenue,
        relief=relief,
    )


def _serving(guide: Guide) -> sparse.csr_array:
    """A row for each pair, with an entry for each candidate that could carry some of it."""
    routes = guide.shortlist
    which, ride = np.nonzero(routes.capacity.demand[routes.pairs])
    entries = np.ones(len(which)), (routes.pairs[which, ride], which)
    return sparse.csr_array(entries, shape=(len(routes.worth), len(routes)))


def _proposals(guide: Guide, settings: AnnealingSettings, rng: np.random.Generator) -> Ints:
    flown = np.sqrt(guide.counts.clip(0, 1)) + ROUNDING
    cheap = np.exp(guide.reduced_costs / (guide.typical_revenue * settings.proposal_spread)) + ROUNDING
    chances = settings.flown_share * flown / flown.sum() + (1 - settings.flown_share) * cheap / cheap.sum()
    return rng.choice(len(chances), _PROPOSALS_PER_CANDIDATE * len(chances), p=chances)


def _tables(guide: Guide, settings: AnnealingSettings, rng: np.random.Generator) -> Tables:
    routes, serving = guide.shortlist, _serving(guide)
    resource_count = np.diff(routes.usage.indptr)
    is_used = np.arange(resource_count.max()) < resource_count[:, None]
    resources, amounts = np.zeros(is_used.shape, np.uint32), np.zeros(is_used.shape)
    resources[is_used], amounts[is_used] = routes.usage.indices, routes.usage.data
    boards, leaves = np.transpose(rides(routes.most_legs))
    return Tables(
        pairs=np.array(routes.pairs, np.uint32, order="C"),
        legs=_counts(routes.legs),
        seats=_counts(routes.seats[routes.aircraft]),
        cost=routes.cost,
        reduced_cost=settings.guidance * guide.reduced_costs,
        resource_count=_counts(resource_count),
        resources=resources,
        amounts=amounts,
        boards=_counts(boards),
        leaves=_counts(leaves),
        demand=_counts(routes.capacity.demand),
        worth=routes.worth.copy(),
        dual=guide.pair_duals,
        serving_start=_counts(serving.indptr),
        serving=serving.indices.astype(np.uint32),
        proposals=_counts(_proposals(guide, settings, rng)),
        over_penalty=np.zeros(len(guide.resource_duals)),
        under_penalty=np.zeros(len(guide.resource_duals)),
    )


def _empty_state(guide: Guide, tables: Tables, expected: Floats, rng: np.random.Generator) -> State:
    """With places for twice the `expected` flights of the candidates."""
    places, width = int(2 * expected.sum()) + 2 * layout.MOST_ADDED, len(tables.boards)
    listed = np.where(tables.demand > 0, 2 * (_serving(guide) @ expected) + 8, 0).astype(int)
    return State(
        candidate=np.full(places, NONE, np.int32),
        offers=np.zeros((places, width), np.int32),
        unused=_counts(np.arange(places)),
        unseated=tables.demand.copy(),
        unseated_worth=tables.worth * tables.demand,
        excess=-guide.shortlist.capacity.resources,
        flying_start=_counts(np.r_[0, listed.cumsum()]),
        flying_count=np.zeros(len(listed), np.int32),
        flying=np.zeros(listed.sum(), np.int32),
        journal_flight=np.zeros(layout.JOURNAL_SIZE, np.int32),
        journal_candidate=np.zeros(layout.JOURNAL_SIZE, np.int32),
        journal_offers=np.zeros((layout.JOURNAL_SIZE, width), np.int32),
        touched=np.zeros(layout.MOST_TOUCHED, np.uint32),
        sizes=np.array([0, places, 0]),
        load=np.zeros(width, np.int32),
        spare=np.zeros(guide.shortlist.most_legs, np.int32),
        values=np.zeros(2),
        best_candidate=np.full(places, NONE, np.int32),
        best_offers=np.zeros((places, width), np.int32),
        random_state=rng.integers(2**63, size=1, dtype=np.uint64),
    )
