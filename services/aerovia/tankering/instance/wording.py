"""Limits and quantities as a message gives them: in the planner's words and units."""

from aerovia.v1 import tankering_pb2 as pb

_KG_PER_LB = 0.45359237
# Each unit's name, and its size in kg or in litres.
_FUEL_MASSES = {pb.FUEL_UNIT_KG: ("kg", 1.0), pb.FUEL_UNIT_LB: ("lb", _KG_PER_LB)}
_FUEL_VOLUMES = {pb.FUEL_UNIT_L: ("L", 1.0), pb.FUEL_UNIT_GAL: ("US gal", 3.785411784)}
_LIMITS_OF_FUEL = (pb.FUEL_LIMIT_TANK, pb.FUEL_LIMIT_TAKEOFF_FUEL, pb.FUEL_LIMIT_MAX_UPLIFT)
# Each unit's name, its size in metres, and the decimals that it is shown to.
_ARM_UNITS = {
    pb.ARM_UNIT_IN: ("in", 0.0254, 2),
    pb.ARM_UNIT_FT: ("ft", 0.3048, 3),
    pb.ARM_UNIT_MM: ("mm", 0.001, 1),
}

LIMITS = {
    pb.FUEL_LIMIT_TANK: "the tank capacity",
    pb.FUEL_LIMIT_TAKEOFF_MASS: "the take-off mass limit",
    pb.FUEL_LIMIT_LANDING_MASS: "the landing mass limit",
    pb.FUEL_LIMIT_TAKEOFF_FUEL: "the limit on take-off fuel",
    pb.FUEL_LIMIT_ENVELOPE: "the centre-of-gravity envelope",
    pb.FUEL_LIMIT_BURN_CURVE: "the heavy end of the burn curve",
    pb.FUEL_LIMIT_MAX_UPLIFT: "the greatest purchase",
    pb.FUEL_LIMIT_RAMP_MASS: "the ramp mass limit",
    pb.FUEL_LIMIT_TAKEOFF_ENVELOPE: "the take-off envelope",
    pb.FUEL_LIMIT_LANDING_ENVELOPE: "the landing envelope",
    pb.FUEL_LIMIT_CRUISE_TABLE: "the range of masses in the cruise table",
}


def mass(problem: pb.TankeringProblem, kg: float) -> str:
    in_pounds = problem.display_mass_unit == pb.MASS_UNIT_LB
    return f"{_figure(kg / _KG_PER_LB, 2)} lb" if in_pounds else f"{_figure(kg, 2)} kg"


def is_fuel_by_volume(problem: pb.TankeringProblem) -> bool:
    return problem.display_fuel_unit in _FUEL_VOLUMES and 1e-6 < problem.aircraft.fuel_density_kg_per_l < 1e6


def fuel(problem: pb.TankeringProblem, kg: float) -> str:
    if is_fuel_by_volume(problem):
        name, litres = _FUEL_VOLUMES[problem.display_fuel_unit]
        return f"{_figure(kg / problem.aircraft.fuel_density_kg_per_l / litres, 2)} {name}"
    if problem.display_fuel_unit in _FUEL_MASSES:
        name, size_kg = _FUEL_MASSES[problem.display_fuel_unit]
        return f"{_figure(kg / size_kg, 2)} {name}"
    return mass(problem, kg)


def excess(problem: pb.TankeringProblem, limit: int, kg: float) -> str:
    """Over a limit of mass, either fuel or load may be shed, so both units are given."""
    as_fuel, as_mass = fuel(problem, kg), mass(problem, kg)
    return as_fuel if limit in _LIMITS_OF_FUEL or as_fuel == as_mass else f"{as_mass} ({as_fuel} of fuel)"


def arm(problem: pb.TankeringProblem, metres: float) -> str:
    name, size_m, decimals = _ARM_UNITS.get(problem.display_arm_unit, ("m", 1.0, 3))
    return f"{_figure(metres / size_m, decimals)} {name}"


def duration(hours: float) -> str:
    whole, minutes = divmod(round(hours * 60, 1), 60)
    return f"{whole:,.0f} h {minutes:g} min" if whole else f"{_figure(hours * 60, 1)} min"


def _figure(number: float, decimals: int) -> str:
    """A small excess must not read as none."""
    if 0 < abs(number) < 10**-decimals:
        return f"{number:.2g}"
    return f"{number:,.{decimals}f}".rstrip("0").rstrip(".")
