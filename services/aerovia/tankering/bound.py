"""The global bound: a dynamic programme over the fuel on board, from the last stop back to the first.

The cost of the rest of the trip is kept as a piecewise linear function of the fuel, with no grid, so every
fee, bracket, altitude and stretch of the envelope is weighed for every quantity. Which quantities can be
flown is exact. So is their cost, except on a curved flight, which is replaced by lines on its cheaper side.

Windows are widened by the trip's rounding. A plan that fits exactly is then never lost to rounding, and
pieces with no length can be dropped.
"""

import math
from collections.abc import Callable, Iterator, Mapping

from aerovia.tankering.figures import Trip
from aerovia.tankering.mesh import Mesh
from aerovia.tankering.pieces import Pieces, clipped, lowest, lowest_of_parallel, value_at
from aerovia.tankering.plan import Choice
from aerovia.tankering.prices import Purchase
from aerovia.tankering.roots import last_where
from aerovia.tankering.windows import Window

# Stops that sell only one fixed quantity can double the pieces each time. This caps the memory.
MAX_PIECES = 2_000_000
_SAME_COST = 1e-6


class OutOfReach(Exception):
    """The programme was stopped, or outgrew its memory."""


class CostToGo:
    """With `priced` false everything is free, and the cheapest choices are the baseline's."""

    def __init__(
        self,
        trip: Trip,
        windows: list[list[Window]],
        meshes: Mapping[Window, Mesh],
        should_stop: Callable[[], bool],
        priced: bool = True,
    ) -> None:
        self._trip, self._windows, self._meshes, self._should_stop = trip, windows, meshes, should_stop
        self._priced = priced
        self._size = 0
        # The cost from the start of each window's taxi onward, by take-off fuel.
        self._onward: dict[Window, Pieces] = {}
        by_arrival: Pieces = [(-math.inf, math.inf, 0.0, 0.0)]
        for options in reversed(windows):
            for window in options:
                self._onward[window] = self._counted(self._before_flight(window, by_arrival))
            by_arrival = lowest(
                self._counted(self._before_purchase(window, purchase))
                for window in options
                for purchase in self._purchases(window)
            )
        # Infinite if the trip is impossible.
        self.bound = value_at(by_arrival, trip.problem.initial_fuel_kg)

    def cheapest_choices(self) -> list[Choice]:
        """Choices that can be flown and that the programme finds cheapest. A tie goes to the least fuel."""
        choices = []
        arrival_kg = self._trip.problem.initial_fuel_kg
        for options in self._windows:
            candidates = [
                candidate for window in options for candidate in self._candidates(window, arrival_kg)
            ]
            least = min(cost for cost, _ in candidates)
            tied = (choice for cost, choice in candidates if cost <= least + _SAME_COST)
            choice = min(tied, key=lambda choice: choice.takeoff_kg)
            choices.append(choice)
            arrival_kg = choice.window.flight.landing(choice.takeoff_kg)
        return choices

    def _candidates(self, window: Window, arrival_kg: float) -> Iterator[tuple[float, Choice]]:
        # The fuel carried forward may round to just outside the piece that it was chosen for.
        margin = self._trip.rounding_kg / 4
        for purchase, offered in zip(self._purchases(window), window.purchases, strict=True):
            low, high = window.takeoff_range(purchase, arrival_kg)
            for start, end, slope, intercept in clipped(self._onward[window], low - margin, high + margin):
                for fuel in (min(max(start, low), end), max(min(end, high), start)):
                    bill = purchase.fee + purchase.price_per_kg * (fuel + window.leg.taxi_kg - arrival_kg)
                    yield bill + slope * fuel + intercept, Choice(window, offered, fuel)

    def _before_flight(self, window: Window, by_landing: Pieces) -> Pieces:
        flight, mesh, rounding = window.flight, self._meshes[window], self._trip.rounding_kg
        carbon = self._trip.carbon_price_per_kg if self._priced else 0.0
        ends = {
            flight.landing(fuel): fuel for fuel in (window.least_kg - rounding, window.most_kg + rounding)
        }

        def takeoff(landing_kg: float) -> float:
            if landing_kg not in ends:
                ends[landing_kg] = flight.takeoff_leaving(landing_kg)
            return ends[landing_kg]

        # Still lines in the landing fuel, but over ranges of take-off fuel.
        ranges = [(takeoff(a), takeoff(b), slope, level) for a, b, slope, level in clipped(by_landing, *ends)]
        onward: Pieces = []
        for start, end, slope, intercept in mesh.split(ranges) if self._priced else ranges:
            if start >= end:
                continue
            # Carbon is paid on the take-off fuel and refunded on what is left of it.
            worth = slope - carbon
            anchor, other = mesh.anchor_first(start, end)
            rise = flight.bounding_slopes(anchor, other)[worth < 0] if worth else 0.0
            intercept += worth * (flight.landing(anchor) - rise * anchor) + carbon * window.leg.taxi_kg
            onward.append((start, end, worth * rise + carbon, intercept))
        return onward

    def _before_purchase(self, window: Window, purchase: Purchase) -> Pieces:
        """The cost by arrival fuel, on these terms. On each piece it pays to buy the least or the most."""
        leg, flight, mesh = window.leg, window.flight, self._meshes[window]
        least_kg, most_kg, price, fee = purchase
        # Pieces must be finite. More than the tanks hold is as good as no limit.
        capped, most_kg = most_kg <= leg.tank_kg, min(most_kg, 2 * leg.tank_kg)
        buying_least: Pieces = []
        buying_most: Pieces = []
        filling_to_an_end: Pieces = []
        for start, end, slope, intercept, by_share in self._split_by_floor(window, least_kg):
            # With the bill, the cost is: marginal * take-off fuel + fixed - price * arrival fuel.
            marginal, fixed = slope + price, intercept + fee + price * leg.taxi_kg
            fullest_start, fullest_end = (
                fuel + leg.taxi_kg - (leg.share_uplift(flight, fuel) if by_share else least_kg)
                for fuel in (start, end)
            )
            emptiest_start, emptiest_end = start + leg.taxi_kg - most_kg, end + leg.taxi_kg - most_kg
            if marginal < 0:
                filling_to_an_end.append((emptiest_end, fullest_end, -price, fixed + marginal * end))
                if capped:
                    shifted = fixed + marginal * (most_kg - leg.taxi_kg)
                    buying_most.append((emptiest_start, emptiest_end, slope, shifted))
                continue
            filling_to_an_end.append((emptiest_start, fullest_start, -price, fixed + marginal * start))
            anchor, other = mesh.anchor_first(start, end) if by_share else (start, end)
            # A line that never overstates the take-off fuel which an arrival fuel leads to.
            rise = (
                1 - leg.min_uplift_share * (1 - flight.bounding_slopes(anchor, other)[1]) if by_share else 1
            )
            offset = anchor - (fullest_start if anchor == start else fullest_end) / rise
            buying_least.append(
                (fullest_start, fullest_end, marginal / rise - price, fixed + marginal * offset)
            )
        return lowest([buying_least, buying_most, lowest_of_parallel(filling_to_an_end)])

    def _split_by_floor(
        self, window: Window, least_kg: float
    ) -> list[tuple[float, float, float, float, bool]]:
        """The onward cost, with whether the share of the burn asks for more than the terms' own least."""
        leg, onward = window.leg, self._onward[window]
        if not (leg.min_uplift_share and onward):
            return [(*piece, False) for piece in onward]
        turn = last_where(
            lambda fuel: leg.share_uplift(window.flight, fuel) <= least_kg, onward[0][0], onward[-1][1]
        )
        below = [(*piece, False) for piece in clipped(onward, -math.inf, turn)]
        return below + [(*piece, True) for piece in clipped(onward, turn, math.inf)]

    def _purchases(self, window: Window) -> list[Purchase]:
        if self._priced:
            return window.purchases
        return [purchase._replace(price_per_kg=0.0, fee=0.0) for purchase in window.purchases]

    def _counted(self, pieces: Pieces) -> Pieces:
        self._size += len(pieces)
        if self._size > MAX_PIECES or self._should_stop():
            raise OutOfReach
        return pieces
