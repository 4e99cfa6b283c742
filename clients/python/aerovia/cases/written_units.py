"""Tankering's volumes and display units: the two places where a unit as written outlives its column."""

from aerovia.cases.draft import Draft
from aerovia.cases.schema import choices

DENSITY = "aircraft.fuel_density_kg_per_l"
# The words that count towards each display unit. The first is the default, and wins a tie.
_DISPLAY_UNITS = {
    "display_mass_unit": ("kg", "lb"),
    "display_volume_unit": ("", "l", "gal"),
    "display_arm_unit": ("m", "in"),
}


def density_of(draft: Draft) -> float:
    """0 where none is given, or none that a volume could be converted by."""
    density = draft.message.aircraft.fuel_density_kg_per_l
    return density if 1e-6 < density < 1e6 else 0.0


def keep_display_units(draft: Draft) -> None:
    """Has results shown in the units that most fields were written in, unless the case says otherwise."""
    message = draft.message
    # A density in kg per litre is the API's own, so it does not show that anyone thinks in litres.
    units = [unit for path, unit in draft.units.items() if path != DENSITY or unit.size != 1]
    for name, words in _DISPLAY_UNITS.items():
        field = message.DESCRIPTOR.fields_by_name.get(name)
        commonest = max(words, key=lambda word: sum(unit.mentions(word) for unit in units))
        if field and not getattr(message, name) and commonest != words[0]:
            numbers = {word: number for number, word in choices(field).items()}
            setattr(message, name, numbers[commonest])
