"""Improves plans one neighbourhood at a time, on any number of threads."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.timetable.dive import dive
from aerovia.fleet.timetable.figures import AircraftPrice, Day, Mask, Plan
from aerovia.fleet.timetable.incumbent import Candidate, Incumbent
from aerovia.fleet.timetable.model import LEAN_SEARCH, Model
from aerovia.fleet.timetable.neighbourhoods import DRAWS, Around, Draw, Guide
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.relaxation import Relaxation
from aerovia.solving.run import Run

_FIRST_SIZE = 250
_GROWTH = 1.08
_CP_SAT_S = 0.6
# A missing aircraft gets this much dearer with each neighbourhood that fails to do without it.
_PRICE_RISE = 1.1
_MOST_PRICE_RISE = 10
# The share of the neighbourhoods that go to the draft, while there is also a best plan.
_DRAFT_SHARE = 0.85
_USED = 1e-3
_NO_GAIN = 1e-9
# Choices that the relaxation does not use, but CP-SAT may, for each open flight.
_RUNNERS_UP = 0.2
# A draft that fails so often in a row has a large share of its aircraft dived for again.
_REDIVE_AFTER = 10
_REDIVE_SHARE = 0.45


@dataclass
class _Habit:
    """How one way of drawing neighbourhoods has lately fared."""

    draw: Draw
    size: float = _FIRST_SIZE
    gain: float = 0.0
    seconds: float = 1e-3

    def learn(self, gain: float, seconds: float, finished: bool, flights: int) -> None:
        self.gain, self.seconds = 0.8 * self.gain + gain, 0.8 * self.seconds + seconds
        if not finished:
            self.size = max(2, self.size / _GROWTH**2)
        elif not gain:
            self.size = min(flights, self.size * _GROWTH)


def _fresh_habits(day: Day) -> list[_Habit]:
    return [_Habit(draw, min(_FIRST_SIZE, len(day.origin) / 2 + 1)) for draw in DRAWS]


class Improver:
    """Works on the best plan, and on a `draft`: one that earns more, but still misses aircraft."""

    def __init__(self, day: Day, incumbent: Incumbent, run: Run) -> None:
        self.failures = 0
        self._day, self._incumbent, self._run = day, incumbent, run
        self._guide = Guide(np.zeros_like(day.profit), day.allowed)
        self._draft: Candidate | None = None
        self._price = self._most_price = 0.0
        self._mends = 0
        self._habits = _fresh_habits(day)
        self._lock = threading.Lock()

    def follow(self, guide: Guide) -> None:
        """Starts afresh, since the large gains of the first, poor plans say nothing of what will pay now."""
        self._guide, self._habits, self._mends = guide, _fresh_habits(self._day), 0

    def adopt(self, plan: Plan | None, missing_price: float) -> None:
        """Takes a plan as the best, or as the draft, if it is better than that."""
        if (candidate := self._incumbent.consider(plan)) is not None and candidate.missing.any():
            price = AircraftPrice.thrifty(missing_price)
            with self._lock:
                self._draft = max(filter(None, (candidate, self._draft)), key=lambda it: it.merit(price))
                self._price, self._most_price = missing_price, _MOST_PRICE_RISE * missing_price
                self.failures = 0

    def work(self, rng: np.random.Generator, done: Callable[[], bool]) -> None:
        """Returns once `done`, or if there is no plan to work on."""
        while not (done() or self._run.should_stop()):
            self._incumbent.hand_over_if_due()
            best, draft = self._incumbent.best, self._draft
            if draft and (best is None or (draft.profit > best.profit and rng.random() < _DRAFT_SHARE)):
                self._mend(draft, rng)
            elif best:
                self._try_neighbourhood(best, None, rng)
            else:
                return

    def _mend(self, draft: Candidate, rng: np.random.Generator) -> None:
        day, price = self._day, AircraftPrice.thrifty(self._price)
        with self._lock:
            self._mends += 1
            stuck = self._mends % _REDIVE_AFTER == 0
        if stuck:
            around = Around(day, self._guide, draft, round(_REDIVE_SHARE * len(draft.plan)), rng)
            plan = dive(day, around.some_aircraft() | day.choices_of(draft.plan), price, self._run)
            self._take(draft, plan, price)
        else:
            self._try_neighbourhood(draft, price, rng)
        with self._lock:
            if self._draft and price.of(self._draft.spare) > price.of(draft.spare):
                self._mends = 0
            else:
                self._price = min(self._most_price, self._price * _PRICE_RISE)

    def _try_neighbourhood(
        self, start: Candidate, price: AircraftPrice | None, rng: np.random.Generator
    ) -> None:
        habit, began = self._pick_habit(rng), self._run.seconds
        choices = habit.draw(Around(self._day, self._guide, start, round(habit.size), rng))
        plan, finished = self._solve(choices | self._day.choices_of(start.plan), start, price)
        gain = self._take(start, plan, price)
        if price:
            # A draft's progress is in aircraft; small gains in profit would keep its neighbourhoods small.
            gain = gain / _MOST_PRICE_RISE if gain > (price.missing - price.spare) / 2 else 0.0
        with self._lock:
            habit.learn(gain, self._run.seconds - began, finished, len(start.plan))
            self.failures = 0 if gain else self.failures + 1

    def _pick_habit(self, rng: np.random.Generator) -> _Habit:
        rates = np.sqrt([habit.gain / habit.seconds for habit in self._habits])
        weights = rates + (0.4 * rates.mean() or 1.0)
        return self._habits[rng.choice(len(weights), p=weights / weights.sum())]

    def _solve(
        self, choices: Mask, start: Candidate, price: AircraftPrice | None
    ) -> tuple[Plan | None, bool]:
        """The relaxation narrows the choices, and CP-SAT picks among those. Also says whether it finished."""
        day, run = self._day, self._run
        relaxed = Relaxation(build_network(day, choices, price), run).centre(rough=True)
        merit = start.merit(price)
        if relaxed is None or relaxed.bound <= merit + _NO_GAIN * abs(merit):
            return None, True
        regret = relaxed.regret(choices)
        narrowed = day.choices_of(start.plan) | (relaxed.shares > _USED)
        runners_up = np.sort(regret[choices & ~narrowed])[
            : round(_RUNNERS_UP * len(np.unique(relaxed.network.flight)))
        ]
        narrowed |= regret <= min(runners_up.max(initial=0), relaxed.bound - merit)
        network = build_network(day, narrowed, price)
        found = cpsat.solve(Model(network, start.plan).cp, run, seconds=_CP_SAT_S, workers=1, **LEAN_SEARCH)
        return None if found.values is None else network.plan(found.values), found.optimal

    def _take(self, start: Candidate, plan: Plan | None, price: AircraftPrice | None) -> float:
        """Keeps a neighbourhood's changes, on top of another thread's where both fit. Returns their gain."""
        if plan is None:
            return 0.0
        changed = plan != start.plan
        latest = self._draft if price else self._incumbent.best
        found = self._incumbent.consider(plan) if changed.any() else None
        if found is None or (gain := found.merit(price) - start.merit(price)) <= _NO_GAIN * abs(start.profit):
            return 0.0
        both = None
        if latest is not None and latest is not start:
            both = self._incumbent.consider(np.where(changed, plan, latest.plan))
        with self._lock:
            if price and self._draft:
                draft = max(filter(None, (self._draft, found, both)), key=lambda it: it.merit(price))
                self._draft = draft if draft.missing.any() else None
        return gain
