"""Benders cuts: bounds on a year's running cost that are linear in the projects that stand.

Give a seat to each unit any worth w[u], and each base any duals on its seats and its parking. By Lagrangian
duality no plan costs less than the worth of all seats, less what each open base could gain:

    cost >= sum_u demand[u] w[u] - sum_b open[b] gain[b] - sum_e built[e] (its added limits at b's duals)
    gain[b] = sum_u demand[u] max(0, w[u] - price of b's best arc to u) + b's limits at its duals

So a cut is true however roughly its duals are found. They are found for projects that stand by a fraction,
which lets a base fly that fraction of each unit's seats (Fischetti, Ljubić and Sinnl, 2016).
"""

from typing import NamedTuple

import numpy as np

from aerovia.network.search.arcs import Arcs
from aerovia.network.search.fastmath import allocating, inner
from aerovia.network.search.settings import Settings
from aerovia.solving.arrays import Bools, Floats, Ints

SEATS, PARKING = 0, 1
_SHUT = 1e-7
_LINE_SEARCH_STEPS = 9
# A dual's step starts at this share of a typical price, or of the dual, and adapts to its gradient's sign.
_FIRST_STEP, _FIRST_STEP_SHARE, _LONGER, _SHORTER = 0.005, 0.2, 1.5, 0.45
_CLOSE_ENOUGH = 1e-5
# In the cost of a typical helicopter's year.
_CLOSE_ENOUGH_GAIN = 1e-3


class Cut(NamedTuple):
    """In the arcs' unit of money: cost >= constant - savings . standing."""

    constant: float
    savings: Floats


class _Subproblem(NamedTuple):
    cost: Floats  # By fleet and unit, as in `Arcs`.
    share: Floats
    hire: Floats  # By type.
    demand: Floats
    most_worth: float  # The price of an unserved seat.
    # By SEATS or PARKING, and base: the limits of a base that is wholly open.
    least: Floats
    most: Floats


class CutMaker:
    """Different years' cuts may be made at the same time."""

    def __init__(self, arcs: Arcs, settings: Settings) -> None:
        instance = arcs.instance
        self._arcs, self._steps = arcs, settings.dual_ascent_steps
        self._demand = instance.demand / arcs.seats_unit
        # Letting seats go unserved at a high price is a relaxation, and keeps the cuts' figures moderate.
        self._most_worth = min(
            instance.unserved_cost * arcs.seats_unit / arcs.money_unit, settings.most_worth
        )
        self._duals = np.zeros((*instance.weight.shape, 2, instance.bases))
        self._limit_units = np.array([[arcs.seats_unit], [1.0]])
        self._added = (
            np.array([instance.projects.more_seats, instance.projects.more_parking]) / self._limit_units
        )

    def start_from(self, t: int, duals: Floats) -> None:
        """The year's next ascent starts from these, by future, limit and base.

        The ascent moves each dual alone, so it stalls where those of several full bases must rise together.
        """
        instance = self._arcs.instance
        has_most = np.isfinite([instance.max_seats[t], instance.parking[t]])
        self._duals[t] = np.clip(duals, -self._most_worth, self._most_worth * has_most)

    def cut_at(self, t: int, standing: Floats, allowed: Bools) -> Cut:
        """The cut that is highest, or nearly, where the projects stand by these fractions.

        It holds only where no other bases are open than those `allowed`.
        """
        arcs, instance = self._arcs, self._arcs.instance
        bases, base_of = instance.bases, instance.projects.base
        is_open = standing[:bases].copy()
        least = np.array([instance.min_seats[t] / arcs.seats_unit, np.zeros(bases)])
        own = np.array([instance.max_seats[t], instance.parking[t]]) / self._limit_units
        added = np.array([np.bincount(base_of, limit * standing) for limit in self._added])
        most = np.maximum(own + added / np.maximum(is_open, _SHUT), least)
        own[np.isinf(own)] = 0
        hire = arcs.hire[: len(instance.hire)]
        constant, savings = 0.0, np.zeros(len(standing))
        for demand, duals, probability in zip(
            self._demand[t], self._duals[t], instance.probability, strict=True
        ):
            subproblem = _Subproblem(arcs.cost, arcs.share, hire, demand, self._most_worth, least, most)
            worth = _find_worth(subproblem, is_open, duals, self._steps)
            gains, best_duals = _least_gains(subproblem, worth, duals, allowed)
            on_most, on_least = np.maximum(best_duals, 0), np.minimum(best_duals, 0)
            constant += probability * float(worth @ demand)
            savings += probability * (on_most[:, base_of] * self._added).sum(axis=0)
            savings[:bases] += probability * (gains + (on_most * own + on_least * least).sum(axis=0))
        return Cut(constant, savings)


@allocating
def _find_worth(problem: _Subproblem, is_open: Floats, duals: Floats, steps: int) -> Floats:
    """Improves `duals` in place by gradient ascent with sign-adapted steps.

    Returns each unit's worth at the best.
    """
    units, active, count = len(problem.demand), np.empty(len(is_open), np.int64), 0
    for b in range(len(is_open)):
        if is_open[b] > _SHUT:
            active[count], count = b, count + 1
    price, share = np.empty((count, units)), np.empty((count, units))
    worth, best_worth, best_value = np.empty(units), np.empty(units), -np.inf
    used, last_gradient, step = np.empty((2, count)), np.empty((2, count)), np.empty((2, count))
    for limit in range(2):
        for a in range(count):
            last_gradient[limit, a] = 0.0
            step[limit, a] = max(_FIRST_STEP, _FIRST_STEP_SHARE * abs(duals[limit, active[a]]))
    for _ in range(steps):
        value = _fill_cheapest_first(problem, is_open, active[:count], duals, price, share, worth, used)
        uncertainty = 0.0
        for limit in range(2):
            for a in range(count):
                b = active[a]
                dual = duals[limit, b]
                least, most = is_open[b] * problem.least[limit, b], is_open[b] * problem.most[limit, b]
                wanted = most if dual > 0 else least if dual < 0 else min(max(used[limit, a], least), most)
                gradient = used[limit, a] - wanted
                value -= dual * wanted
                if abs(gradient) > 1e-9:
                    if last_gradient[limit, a] != 0:
                        step[limit, a] *= _LONGER if gradient * last_gradient[limit, a] > 0 else _SHORTER
                    moved = dual + (step[limit, a] if gradient > 0 else -step[limit, a])
                    moved = min(max(moved, -problem.most_worth), problem.most_worth)
                    duals[limit, b] = 0.0 if moved * dual < 0 else moved
                    uncertainty += abs(gradient) * step[limit, a]
                last_gradient[limit, a] = gradient
        if value > best_value:
            best_value, worth, best_worth = value, best_worth, worth
        if uncertainty <= _CLOSE_ENOUGH * abs(best_value):
            break
    return best_worth


@inner
def _fill_cheapest_first(
    problem: _Subproblem,
    is_open: Floats,
    active: Ints,
    duals: Floats,
    price: Floats,
    share: Floats,
    worth: Floats,
    used: Floats,
) -> float:
    """Serves each unit from its cheapest bases at these duals. Its worth is the last price that it pays.

    Fills in `worth`, and the seats and work `used` at each active base. Returns the cost at these prices.
    """
    types, units = len(problem.hire), len(worth)
    for a in range(len(active)):
        b = active[a]
        used[SEATS, a] = used[PARKING, a] = 0.0
        for u in range(units):
            price[a, u] = np.inf
        for kind in range(types):
            costs, shares = problem.cost[b * types + kind], problem.share[b * types + kind]
            time_price, seat_price = problem.hire[kind] + duals[PARKING, b], duals[SEATS, b]
            for u in range(units):
                offer = costs[u] + shares[u] * time_price + seat_price
                share[a, u] = shares[u] if offer < price[a, u] else share[a, u]
                price[a, u] = offer if offer < price[a, u] else price[a, u]
    value = 0.0
    for u in range(units):
        left, paid = (1.0 if problem.demand[u] > 0 else 0.0), 0.0
        while left > 10 * _SHUT:
            cheapest, paid = -1, problem.most_worth
            for a in range(len(active)):
                cheapest = a if price[a, u] < paid else cheapest
                paid = price[a, u] if price[a, u] < paid else paid
            part = left if cheapest < 0 else min(left, is_open[active[cheapest]])
            left, value = left - part, value + part * problem.demand[u] * paid
            if cheapest >= 0:
                used[SEATS, cheapest] += part * problem.demand[u]
                used[PARKING, cheapest] += part * problem.demand[u] * share[cheapest, u]
                price[cheapest, u] = np.inf
        worth[u] = paid
    return value


@allocating
def _least_gains(problem: _Subproblem, worth: Floats, duals: Floats, allowed: Bools) -> tuple[Floats, Floats]:
    """For each base, the duals that make its gain least, and what its seats gain at them."""
    bases = duals.shape[1]
    gains, best_duals, scratch = np.empty(bases), np.empty((2, bases)), np.empty((2, len(worth)))
    dearest = 1.0
    for u in range(len(worth)):
        dearest = max(dearest, worth[u])
    for b in range(bases):
        gains[b] = best_duals[SEATS, b] = best_duals[PARKING, b] = 0.0
        if not allowed[b]:
            continue
        best = free = _gain(problem, worth, b, 0.0, 0.0, scratch)
        if duals[SEATS, b] != 0 or duals[PARKING, b] != 0:
            trial = _gain(problem, worth, b, duals[SEATS, b], duals[PARKING, b], scratch)
            best = trial if trial[0] < best[0] else best
        for limit in range(2):
            used = free[2] if limit == SEATS else free[3]
            if problem.least[limit, b] <= used <= problem.most[limit, b]:
                continue
            # The gain is convex in the dual, so each step tries where the tangents at the two ends meet.
            sign = 1.0 if used > problem.most[limit, b] else -1.0
            wanted = problem.most[limit, b] if sign > 0 else problem.least[limit, b]
            near, far, size = (0.0, free[0], sign * (wanted - used)), (0.0, 0.0, 0.0), 0.2 * dearest
            for _ in range(_LINE_SEARCH_STEPS):
                trial = _gain(problem, worth, b, sign * size * (1 - limit), sign * size * limit, scratch)
                best = trial if trial[0] < best[0] else best
                slope = sign * (wanted - (trial[2] if limit == SEATS else trial[3]))
                if slope < 0:
                    near = size, trial[0], slope
                else:
                    far = size, trial[0], slope
                if far[0] == 0:
                    size = min(3 * size, problem.most_worth)
                else:
                    size = (far[1] - near[1] + near[2] * near[0] - far[2] * far[0]) / (near[2] - far[2])
                    could_gain = best[0] - (near[1] + near[2] * (size - near[0]))
                    if not near[0] < size < far[0] or could_gain < _CLOSE_ENOUGH_GAIN:
                        break
        gains[b], best_duals[SEATS, b], best_duals[PARKING, b] = best[1], best[4], best[5]
    return gains, best_duals


@inner
def _gain(
    problem: _Subproblem, worth: Floats, b: int, seats_dual: float, parking_dual: float, scratch: Floats
) -> tuple[float, float, float, float, float, float]:
    """A base's gain with its limits and without, the seats and work that it then takes, and the two duals."""
    types, margin, share = len(problem.hire), scratch[0], scratch[1]
    for u in range(len(worth)):
        margin[u] = share[u] = 0.0
    for kind in range(types):
        costs, shares = problem.cost[b * types + kind], problem.share[b * types + kind]
        time_price = problem.hire[kind] + parking_dual
        for u in range(len(worth)):
            offer = worth[u] - costs[u] - shares[u] * time_price - seats_dual
            share[u] = shares[u] if offer > margin[u] else share[u]
            margin[u] = offer if offer > margin[u] else margin[u]
    gain = seats = work = 0.0
    for u in range(len(worth)):
        gain += problem.demand[u] * margin[u]
        seats += problem.demand[u] if margin[u] > 0 else 0.0
        work += problem.demand[u] * share[u]
    of_limits = seats_dual * (problem.most[SEATS, b] if seats_dual > 0 else problem.least[SEATS, b])
    of_limits += parking_dual * problem.most[PARKING, b] if parking_dual > 0 else 0.0
    return gain + of_limits, gain, seats, work, seats_dual, parking_dual
