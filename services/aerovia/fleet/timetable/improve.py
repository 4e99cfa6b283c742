"""Improves plans one neighbourhood at a time, on any number of threads."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.timetable.figures import AircraftPrice, Day, Mask, Plan
from aerovia.fleet.timetable.incumbent import Candidate, Incumbent
from aerovia.fleet.timetable.model import LEAN_SEARCH, Model
from aerovia.fleet.timetable.neighbourhoods import DRAWS, Around, Draw, Guide
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.pull import Aim, toward_the_fleet
from aerovia.fleet.timetable.relaxation import USED, Relaxation, Relaxed
from aerovia.solving.run import Run

_FIRST_SIZE = 250
_GROWTH = 1.08
_CP_SAT_S = 0.6
# Choices for each flight, on average, that a neighbourhood and a pull consider.
_WIDTH = 6
_PULL_WIDTH = 4
# The share of the neighbourhoods that go to the draft, while there is also a best plan.
_DRAFT_SHARE = 0.85
_NO_GAIN = 1e-9
# Choices that the relaxation does not use, but CP-SAT may, for each open flight.
_RUNNERS_UP = 0.2
# The pull on a draft, in mean regrets. It is aimed anew after so many neighbourhoods, and a little harder.
_PULL = 1.6
_MENDS_PER_PULL = 7
_PULL_RISE = 1.12
_MOST_PULL_RISE = 10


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
        self._root: Relaxed | None = None
        self._aim = self._draft_aim = Aim(day, Guide(np.zeros_like(day.profit), day.allowed))
        self._draft: Candidate | None = None
        self._missing_price, self._rise = 0.0, 1.0
        self._mends_until_pull = 0
        self._habits, self._draft_habits = _fresh_habits(day), _fresh_habits(day)
        self._lock = threading.Lock()

    def follow(self, root: Relaxed) -> None:
        """Starts afresh, since the large gains of the first, poor plans say nothing of what will pay now."""
        day = self._day
        self._root, self._aim = root, Aim(day, Guide(root.shares, root.likely(day.allowed, _WIDTH)))
        self._habits, self._draft_habits = _fresh_habits(day), _fresh_habits(day)

    def adopt(self, plan: Plan | None, missing_price: float) -> None:
        """Takes a plan as the best, or as the draft, if it is better than that."""
        if (candidate := self._incumbent.consider(plan)) is not None and candidate.missing.any():
            with self._lock:
                self._draft_aim = replace(self._aim, price=AircraftPrice.thrifty(missing_price))
                self._draft = max(filter(None, (candidate, self._draft)), key=self._draft_aim.merit)
                self._missing_price, self._rise = missing_price, 1.0
                self.failures = self._mends_until_pull = 0

    def work(self, rng: np.random.Generator, done: Callable[[], bool]) -> None:
        """Returns once `done`, or if there is no plan to work on."""
        while not (done() or self._run.should_stop()):
            self._incumbent.hand_over_if_due()
            best, draft = self._incumbent.best, self._draft
            if draft and (best is None or (draft.profit > best.profit and rng.random() < _DRAFT_SHARE)):
                self._mend(draft, rng)
            elif best:
                self._try_neighbourhood(best, self._aim, self._habits, rng)
            else:
                return

    def _mend(self, draft: Candidate, rng: np.random.Generator) -> None:
        with self._lock:
            due = self._mends_until_pull == 0
            self._mends_until_pull -= 1
        if due:
            self._draft_aim = self._pull(draft) or self._draft_aim
            self._mends_until_pull = _MENDS_PER_PULL
        else:
            self._try_neighbourhood(draft, self._draft_aim, self._draft_habits, rng)

    def _pull(self, draft: Candidate) -> Aim | None:
        root, allowed = self._root, self._day.allowed
        if root is None:
            return None
        pull = self._rise * _PULL * (float(root.regret(allowed)[allowed].mean()) or 1.0)
        price = self._rise * self._missing_price
        self._rise = min(_MOST_PULL_RISE, self._rise * _PULL_RISE)
        return toward_the_fleet(
            self._aim, draft.plan, root.likely(allowed, _PULL_WIDTH), pull, price, self._run
        )

    def _try_neighbourhood(
        self, start: Candidate, aim: Aim, habits: list[_Habit], rng: np.random.Generator
    ) -> None:
        habit, began = _pick_habit(habits, rng), self._run.seconds
        choices = habit.draw(Around(self._day, aim.guide, start, round(habit.size), rng))
        plan, finished = self._solve(choices | self._day.choices_of(start.plan), start, aim)
        gain = self._take(start, plan, aim)
        with self._lock:
            habit.learn(gain, self._run.seconds - began, finished, len(start.plan))
            # A pull always offers some gain, which must not put off the exact search for ever.
            self.failures = 0 if gain and not aim.price else self.failures + 1

    def _solve(self, choices: Mask, start: Candidate, aim: Aim) -> tuple[Plan | None, bool]:
        """The relaxation narrows the choices, and CP-SAT picks among those. Also says whether it finished."""
        day, run = aim.day, self._run
        relaxed = Relaxation(build_network(day, choices, aim.price), run).centre(rough=True)
        merit = aim.merit(start)
        if relaxed is None or relaxed.bound <= merit + _NO_GAIN * abs(merit):
            return None, True
        regret = relaxed.regret(choices)
        narrowed = day.choices_of(start.plan) | (relaxed.shares > USED)
        runners_up = np.sort(regret[choices & ~narrowed])[
            : round(_RUNNERS_UP * len(np.unique(relaxed.network.flight)))
        ]
        narrowed |= regret <= min(runners_up.max(initial=0), relaxed.bound - merit)
        network = build_network(day, narrowed, aim.price)
        found = cpsat.solve(Model(network, start.plan).cp, run, seconds=_CP_SAT_S, workers=1, **LEAN_SEARCH)
        return None if found.values is None else network.plan(found.values), found.optimal

    def _take(self, start: Candidate, plan: Plan | None, aim: Aim) -> float:
        """Keeps a neighbourhood's changes, on top of another thread's where both fit. Returns their gain."""
        if plan is None:
            return 0.0
        changed = plan != start.plan
        latest = self._draft if aim.price else self._incumbent.best
        found = self._incumbent.consider(plan) if changed.any() else None
        if found is None or (gain := aim.merit(found) - aim.merit(start)) <= _NO_GAIN * abs(start.profit):
            return 0.0
        both = None
        if latest is not None and latest is not start:
            both = self._incumbent.consider(np.where(changed, plan, latest.plan))
        with self._lock:
            if aim.price and self._draft:
                draft = max(filter(None, (self._draft, found, both)), key=self._draft_aim.merit)
                self._draft = draft if draft.missing.any() else None
        return gain


def _pick_habit(habits: list[_Habit], rng: np.random.Generator) -> _Habit:
    rates = np.sqrt([habit.gain / habit.seconds for habit in habits])
    weights = rates + (0.4 * rates.mean() or 1.0)
    return habits[rng.choice(len(weights), p=weights / weights.sum())]
