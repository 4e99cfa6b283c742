"""Quantities in the units that the case was written in. No reserve is rounded down, and no limit up."""

import math

from aerovia.report.wording import number
from aerovia.v1 import tankering_pb2 as pb

_KG_PER_LB = 0.45359237
_L_PER_GAL = 3.785411784
# Each unit's name, its size in metres, and its decimals.
ARM_UNITS = {
    pb.ARM_UNIT_IN: ("in", 0.0254, 2),
    pb.ARM_UNIT_FT: ("ft", 0.3048, 2),
    pb.ARM_UNIT_MM: ("mm", 0.001, 0),
}
_MOST_DECIMALS = 3
# In the last digit shown: what is this close to a round figure differs only by a conversion or a tolerance.
_NOISE = 1e-3
_TENTHS_BELOW_KG = 1000


class Unit:
    def __init__(self, name: str, size: float, decimals: int) -> None:
        """`size` is one of this unit in the API's unit."""
        self.name, self.size, self._decimals = name, size, decimals

    def titled(self, title: str) -> str:
        return f"{title} ({self.name})"

    def nearest(self, value: float) -> str:
        return number(value / self.size, self._decimals)

    def up(self, value: float) -> str:
        return self._shown(math.ceil(self._steps(value) - _NOISE))

    def down(self, value: float) -> str:
        return self._shown(math.floor(self._steps(value) + _NOISE))

    def at_least(self, value: float, reserve: float) -> str:
        """A figure that meets its reserve is never shown below it."""
        return self._shown(max(round(self._steps(value)), math.ceil(self._steps(reserve) - _NOISE)))

    def at_most(self, value: float, limit: float) -> str:
        """A figure that keeps to its limit is never shown above it."""
        return self._shown(min(round(self._steps(value)), math.floor(self._steps(limit) + _NOISE)))

    def between(self, value: float, least: float, most: float) -> str:
        """Rounded up, or down if that would pass `most`. Where neither will do, with more decimals."""
        if math.ceil(self._steps(value) - _NOISE) <= self._steps(most) + _NOISE:
            return self.up(value)
        if (
            math.floor(self._steps(value) + _NOISE) >= self._steps(least) - _NOISE
            or self._decimals >= _MOST_DECIMALS
        ):
            return self.down(value)
        return Unit(self.name, self.size, self._decimals + 1).between(value, least, most)

    def _steps(self, value: float) -> float:
        return value / self.size * 10**self._decimals

    def _shown(self, steps: int) -> str:
        return number(steps / 10**self._decimals, self._decimals)


class Units:
    def __init__(self, problem: pb.TankeringProblem) -> None:
        decimals = 1 if problem.aircraft.tank_kg < _TENTHS_BELOW_KG else 0
        pounds = problem.display_mass_unit == pb.MASS_UNIT_LB
        kg, lb = Unit("kg", 1, decimals), Unit("lb", _KG_PER_LB, decimals)
        self.mass = lb if pounds else kg
        # A centre of gravity is shown in this unit, measured from `datum_m`.
        self.balance, self.datum_m = Unit(*ARM_UNITS.get(problem.display_arm_unit, ("m", 1, 3))), 0.0
        if chord_m := problem.aircraft.mac_length_m:
            self.balance, self.datum_m = Unit("%MAC", chord_m / 100, 1), problem.aircraft.mac_leading_edge_m
        density = problem.aircraft.fuel_density_kg_per_l
        volumes = {
            pb.VOLUME_UNIT_L: Unit("L", density, decimals),
            pb.VOLUME_UNIT_GAL: Unit("US gal", density * _L_PER_GAL, decimals),
        }
        self.volume = volumes.get(problem.display_volume_unit) if density else None
        fuels = {pb.FUEL_UNIT_KG: kg, pb.FUEL_UNIT_LB: lb}
        if density:
            fuels |= {
                pb.FUEL_UNIT_L: volumes[pb.VOLUME_UNIT_L],
                pb.FUEL_UNIT_GAL: volumes[pb.VOLUME_UNIT_GAL],
            }
        # Of fuel on board and fuel burned.
        self.fuel = fuels.get(problem.display_fuel_unit, self.mass)
        self.sold_by = self.volume or self.fuel
        # A fueller's meter counts volume, even where the price is by mass.
        usual = volumes[pb.VOLUME_UNIT_GAL if pounds else pb.VOLUME_UNIT_L]
        self.pumped = self.sold_by if self.sold_by not in (kg, lb) or not density else usual
        each = self.pumped
        self.density = f"{each.size / self.mass.size:.3g} {self.mass.name} per {each.name}" if density else ""

    def price(self, per_kg: float) -> str:
        price = per_kg * self.sold_by.size
        return number(price, 3 if price < 100 else 2)
