"""What a kind tells the reader, the results and the report. Every member has a default."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, TypeVar

if TYPE_CHECKING:
    from aerovia.cases.binding.draft import Draft
    from aerovia.cases.faults import Remarks
    from aerovia.cases.formats.sheets import Sheet
    from aerovia.cases.tables.table import Column
    from aerovia.report.comparison.summary import Ranking
    from aerovia.report.content import Section, Summary, Table
    from aerovia.results.comparison import Scenario
    from aerovia.v1.jobs_pb2 import Job, Problem

ProblemT = TypeVar("ProblemT")
PlanT = TypeVar("PlanT")


@dataclass(frozen=True)
class Measure:
    """What an objective counts, and which way is better."""

    # As comparison.json gives it.
    name: str
    title: str
    # 1 where more is better, -1 where less is, and 0 where plans cannot be ranked.
    sense: int
    # Completes "No plan ... this one."
    beats: str
    # Completes "This scenario ..."
    leads: str
    # What is counted, in the singular. Empty for money.
    unit: str = ""


COST = Measure("cost", "Cost", -1, "costs less than", "costs the least")
PROFIT = Measure("profit", "Profit", 1, "earns more than", "earns the most")
UNRANKED = Measure("", "Objective", 0, "does better than", "")


class TableFile(Protocol):
    """A table in a format of the kind's own. `settings` is a problem with only the case's plain keys."""

    def keys(self, settings: Any, remarks: "Remarks") -> "list[Column]":
        """What it adds to a case, or else raises `Refusal`."""

    def describe(self, settings: Any) -> tuple[list[str], dict[str, Any]]:
        """What the file holds: as sentences, and for `--json`."""

    def starter(self, settings: Any, remarks: "Remarks") -> "Problem":
        """A case made from the file alone, with gaps for what the file lacks."""


class Kind(Generic[ProblemT, PlanT]):
    """A kind's package is imported whenever one of its cases is read, so it loads its charts late."""

    title: ClassVar[str] = "Plan"
    # The example that `aerovia example <kind>` writes.
    starter: ClassVar[str] = ""
    # The first is the usual one.
    measures: ClassVar[Sequence[Measure]] = (UNRANKED,)
    money_in_millions: ClassVar[bool] = False
    # Whether a plan within half a cent of its bound is called the best, with no gap shown.
    optimal_is_exact: ClassVar[bool] = False
    # Said under every result, with a plan or without.
    cautions: ClassVar[Sequence[str]] = ()

    def measure(self, problem: ProblemT) -> Measure:
        return self.measures[0]

    # Reading a case

    # The trade's word, and the word that field names have for it. It only steers "did you mean".
    jargon: ClassVar[Mapping[str, str]] = {}
    # For a key or column that is no field, what to say in place of "did you mean".
    hints: ClassVar[Mapping[str, str]] = {}
    # The dotted path of the density by which masses of fuel may be written as volumes.
    density_field: ClassVar[str] = ""
    # Text fields that hold a clock time, which a spreadsheet's time cell may fill.
    clock_fields: ClassVar[Sequence[str]] = ()
    # Text fields that carry another system's records, whose spaces and lines are kept.
    verbatim_fields: ClassVar[Sequence[str]] = ()

    def own_table_in(self, path: Path) -> str:
        """The table that a file holds in a format of the kind's own. Empty if it is in no such format."""
        return ""

    def open_table(self, path: Path, remarks: "Remarks") -> TableFile:
        """Called only for a file that `own_table_in` knows. Raises `Refusal` if it cannot be read."""
        raise NotImplementedError

    def why_unused(self, problem: ProblemT, table: str) -> str:
        """Why the rest of a case has no use for a table's file, which is then skipped with a warning."""
        return ""

    def is_fuel(self, field_name: str) -> bool:
        """Whether a field in kg may be written in litres or gallons."""
        return False

    def shown_units(self, problem: ProblemT, path: str) -> list[str]:
        """The sister units, such as `lb`, in which to write a field of a problem that came from no case."""
        return []

    def keep_units(self, draft: "Draft", is_from_page: bool) -> None:
        """Records in the problem the units that a case was written in. The case may have faults."""

    def finish_reading(self, draft: "Draft") -> None:
        """Called once a case has been read without a fault. It may change it, and add remarks."""

    def row_name(self, problem: ProblemT, table: str, position: int) -> str:
        """A row as a report names it, such as `leg 2 (SBLO to SBFL)`. Empty for its number and first cell."""
        return ""

    # Showing a result

    def summarise(self, problem: ProblemT, plan: PlanT) -> "Summary | None":
        """The decision and the money. None gives the objective alone."""
        return None

    def alerts(self, problem: ProblemT, job: "Job") -> list[str]:
        """Warnings about safety, which stand beside the headline. The job may have no plan."""
        return []

    def sections(self, problem: ProblemT, plan: PlanT) -> "list[Section]":
        return []

    # Writing a result. Each table of the solution message is written without being asked for.

    # Every file that the next two may give, so that those of an earlier result can be removed.
    extra_file_names: ClassVar[Sequence[str]] = ()

    def extra_tables(self, problem: ProblemT, plan: PlanT) -> "list[Sheet]":
        """Each becomes a CSV file and a sheet of result.xlsx."""
        return []

    def extra_files(self, problem: ProblemT, plan: PlanT) -> dict[str, bytes]:
        return {}

    # Comparing results

    # What the keys of a scenario's `parts` start with in comparison.csv.
    parts_prefix: ClassVar[str] = ""

    def outline(self, plan: PlanT, scenario: "Scenario") -> None:
        """Adds to a scenario, which already has the usual measure and the plan's own numbers as `parts`."""

    def comparison_tables(self, ranking: "Ranking") -> "list[Table]":
        """How the scenarios differ. `aerovia.report.comparison.details` has the usual tables."""
        return []
