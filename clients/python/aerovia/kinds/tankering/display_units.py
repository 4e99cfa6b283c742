"""Results are shown in the units that the case was written in."""

from collections.abc import Callable

from aerovia.cases.binding.draft import Draft
from aerovia.cases.fields.schema import choices
from aerovia.v1 import tankering_pb2 as pb

# The words that count towards each display unit. The first is the default, and wins a tie.
_DISPLAY_UNITS = {
    "display_mass_unit": ("kg", "lb"),
    "display_volume_unit": ("", "l", "gal"),
    "display_arm_unit": ("m", "in", "ft", "mm"),
}
_FUEL_UNITS = {"kg": pb.FUEL_UNIT_KG, "lb": pb.FUEL_UNIT_LB, "l": pb.FUEL_UNIT_L, "gal": pb.FUEL_UNIT_GAL}


def keep_display_units(draft: Draft, density_field: str) -> None:
    """Has results shown in the units that most fields were written in, unless the case says otherwise."""
    message = draft.message
    # A density in kg per litre is the API's own, so it does not show that anyone thinks in litres.
    units = [unit for path, unit in draft.units.items() if path != density_field or unit.size != 1]
    # Altitudes are in feet too, and say nothing of arms.
    arms = [unit for path, unit in draft.units.items() if path.endswith("_m")]
    for name, words in _DISPLAY_UNITS.items():
        field = message.DESCRIPTOR.fields_by_name.get(name)
        counted = arms if name == "display_arm_unit" else units
        commonest = max(words, key=lambda word: sum(unit.mentions(word) for unit in counted))
        if field and not getattr(message, name) and commonest != words[0]:
            numbers = {word: number for number, word in choices(field).items()}
            setattr(message, name, numbers[commonest])


def keep_fuel_unit(draft: Draft, is_carried: Callable[[str], bool]) -> None:
    """Fuel may be sold by the litre and planned in kg, so only what is carried or burned counts."""
    trip = draft.message
    units = [unit for path, unit in draft.units.items() if is_carried(path)]
    of_masses = "lb" if trip.display_mass_unit == pb.MASS_UNIT_LB else "kg"
    commonest = max((of_masses, *_FUEL_UNITS), key=lambda word: sum(unit.mentions(word) for unit in units))
    if not trip.display_fuel_unit and commonest != of_masses:
        trip.display_fuel_unit = _FUEL_UNITS[commonest]
