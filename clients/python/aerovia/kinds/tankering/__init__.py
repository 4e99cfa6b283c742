"""Fuel plans."""

import re
from types import MappingProxyType
from typing import TYPE_CHECKING

from aerovia.kinds.interface import COST, Kind
from aerovia.v1 import tankering_pb2 as pb
from aerovia.v1.tankering_pb2 import TankeringProblem, TankeringSolution

if TYPE_CHECKING:
    from aerovia.cases.binding.draft import Draft
    from aerovia.report.comparison.summary import Ranking
    from aerovia.report.content import Section, Summary, Table
    from aerovia.v1.jobs_pb2 import Job

_FUEL = re.compile(r"(?<!zero_)fuel|tank|uplift|burn|^price|from_kg")
_MAX_ALERTS = 5
_TAILWIND = "give a tailwind as a negative headwind_kt"
_TONNES = "masses are in kg or lb, so multiply tonnes by 1,000"


class Tankering(Kind[TankeringProblem, TankeringSolution]):
    title = "Fuel plan"
    starter = "seneca-route"
    measures = (COST,)
    optimal_is_exact = True
    cautions = ("This does not replace the approved flight manual.",)
    density_field = "aircraft.fuel_density_kg_per_l"

    jargon = MappingProxyType(
        {"ias": "speed", "cas": "speed", "fbo": "supplier", "lemac": "mac_leading_edge"}
    )
    hints = MappingProxyType(
        {
            "tailwind": _TAILWIND,
            "tailwind_kt": _TAILWIND,
            "wind_kt": "give the wind's component against the flight as headwind_kt",
            "winds": "give winds by altitude as the two lists wind_altitudes_ft and headwinds_kt",
            "flight_level": "write it as altitude_ft: FL280",
            "trip_fuel_t": _TONNES,
            "payload_t": _TONNES,
        }
    )

    def is_fuel(self, field_name: str) -> bool:
        return bool(_FUEL.search(field_name))

    def _is_carried(self, path: str) -> bool:
        """Whether a field is of fuel on board or fuel burned, and not of its sale."""
        name = path.rpartition(".")[2]
        is_quantity = name.endswith(("_kg", "_kg_per_h")) and not path.startswith("price")
        return is_quantity and self.is_fuel(name)

    def shown_units(self, problem: TankeringProblem, path: str) -> list[str]:
        chosen: tuple[str, ...] = (
            pb.MassUnit.Name(problem.display_mass_unit),
            pb.VolumeUnit.Name(problem.display_volume_unit),
            pb.ArmUnit.Name(problem.display_arm_unit),
        )
        if self._is_carried(path):
            fuel = pb.FuelUnit.Name(problem.display_fuel_unit)
            chosen = (fuel,) if problem.display_fuel_unit else chosen[:1]
        words = (name.rpartition("_")[2].lower() for name in chosen)
        return [word for word in words if word not in ("unspecified", "kg", "m")]

    def row_name(self, problem: TankeringProblem, table: str, position: int) -> str:
        if table != "legs" or position >= len(problem.legs):
            return ""
        leg = problem.legs[position]
        ends = f" ({leg.origin[:40]} to {leg.destination[:40]})" if leg.origin and leg.destination else ""
        return f"leg {position + 1}{ends}"

    def alerts(self, problem: TankeringProblem, job: "Job") -> list[str]:
        warnings = [f"Safety warning: {text}" for text in job.solution.tankering.safety_warnings]
        if len(warnings) <= _MAX_ALERTS:
            return warnings
        more = len(warnings) - _MAX_ALERTS + 1
        return [
            *warnings[: _MAX_ALERTS - 1],
            f"There are {more} more safety warnings: do not fly on this plan until all are settled.",
        ]

    def keep_units(self, draft: "Draft", is_from_page: bool) -> None:
        from aerovia.kinds.tankering.display_units import keep_display_units, keep_fuel_unit

        keep_display_units(draft, self.density_field)
        # A file must give the problem that it gave 0.1.0, or an older gateway would refuse it, and so would
        # any gateway that has its request id.
        if is_from_page:
            keep_fuel_unit(draft, self._is_carried)

    def summarise(self, problem: TankeringProblem, plan: TankeringSolution) -> "Summary":
        from aerovia.kinds.tankering.summary import summarise

        return summarise(problem, plan)

    def sections(self, problem: TankeringProblem, plan: TankeringSolution) -> "list[Section]":
        from aerovia.kinds.tankering.sections import sections

        return sections(problem, plan)

    def comparison_tables(self, ranking: "Ranking") -> "list[Table]":
        from aerovia.report.comparison.details import money_parts

        return [
            money_parts(
                ranking, {"fuel_cost": "Fuel", "fees": "Fees", "carbon_cost": "Carbon", "time_cost": "Time"}
            )
        ]


KIND = Tankering()
