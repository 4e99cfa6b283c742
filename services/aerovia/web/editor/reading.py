"""Reads a page's cells with the reader that files get, and leads each finding back to its cell."""

import json
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from aerovia.cases import Case, CaseError
from aerovia.cases.faults import Remarks, shown
from aerovia.cases.fields.schema import KINDS, tables
from aerovia.cases.formats.cells import Marks, Source, Unreadable
from aerovia.cases.numbers import proofs
from aerovia.cases.reader import CaseFiles
from aerovia.cases.tables.sources import Files
from aerovia.cases.tables.table import Column, Table
from aerovia.cases.templates import case_workbook
from aerovia.kinds import kind_named
from aerovia.v1 import jobs_pb2 as pb
from aerovia.web.editor.labels import with_labels
from aerovia.web.editor.sheets import Cell, Grid, Sheets, holds_numbers
from aerovia.web.errors import bad, finding, invalid
from aerovia.web.work.uploads import Read

Place = dict[str, str | int]
_KEYS = "settings"
# A page shows a unit beside its figure, where a file has it in the name.
_OF_A_FILE, _OF_A_PAGE = "the unit that its name ends in", "the unit that is shown for it"


class _Reading:
    def __init__(self, sheets: Sheets) -> None:
        self._sheets, self._schema = sheets, KINDS[sheets.kind]
        # The reader names a place in words. These are the cells that the words stood for.
        self._places: dict[str, Place] = {}
        self._marks = _marks(sheets)
        self._filled_rows = {name: _filled(grid) for name, grid in sheets.tables.items()}
        self.case: Case | None = None
        self.error = CaseError([])
        try:
            files = CaseFiles(Files(sheets.kind, self._keys(), Remarks()), is_from_page=True)
            self.case = Case(files.draft({}))
        except CaseError as error:
            self.error = error

    def placed(self, text: str) -> Place:
        density = kind_named(self._sheets.kind).density_field
        # The reader blames the first volume, but it is the density that has to be typed.
        if density and f"give {density}" in text:
            return {"key": density, "message": "is needed, above 0, for fuel in litres or gallons"}
        for colon in reversed(list(re.finditer(": ", text[:400]))):
            if (place := self._places.get(text[: colon.start()])) is not None:
                cause = text[colon.end() :]
                message = with_labels(cause.replace(_OF_A_FILE, _OF_A_PAGE), self._schema)
                return {**place, "message": message, "cause": cause}
        return {"message": text}

    def _named(self, words: str, **place: str | int) -> str:
        self._places[words] = place
        return words

    def _keys(self) -> Table:
        source = Source(self._named(_KEYS), self._marks, "")

        def where(name: str) -> str:
            if name in tables(self._schema):
                return self._named(name, table=name)
            return self._named(name, key=name) if name else _KEYS

        def column(name: str, cell: Any) -> Column:
            return Column(name, [cell], source, lambda _: where(shown(name)))

        columns = [column(name, _cell(cell)) for name, cell in self._sheets.keys.items() if cell]
        for name, grid in self._sheets.tables.items():
            if self._filled_rows[name]:
                columns.append(column(name, self._table(name, grid)))
        return Table(source, 1, columns, lambda _, name: where(name))

    def _table(self, title: str, grid: Grid) -> Table:
        source, positions = Source(self._named(title, table=title), self._marks, ""), self._filled_rows[title]

        def where(row: int, name: str) -> str:
            words = f"{title}, row {positions[row] + 1}" + (f", column {name}" if name else "")
            return self._named(words, table=title, row=positions[row], column=name)

        def column(name: str, cells: Sequence[Cell]) -> Column:
            heading = self._named(f"{title}, column {name}", table=title, column=name)
            return Column(name, list(map(_cell, cells)), source, lambda row: where(row, name), heading)

        cells = zip(*(grid.rows[position] for position in positions), strict=True)
        columns = [column(name, each) for name, each in zip(grid.columns, cells, strict=True)]
        return Table(source, len(positions), columns, where)


def _cell(cell: Cell) -> str | Unreadable:
    return cell if isinstance(cell, str) else Unreadable(cell["fault"])


def _filled(grid: Grid) -> list[int]:
    rows = enumerate(grid.rows)
    return [position for position, row in rows if any(not isinstance(c, str) or c.strip() for c in row)]


def _marks(sheets: Sheets) -> Marks:
    """As in YAML: a point is the decimal mark, and `4,327` needs the case's other decimals to have commas."""
    schema = KINDS[sheets.kind]
    cells = [cell for name, cell in sheets.keys.items() if holds_numbers(schema, name)]
    for title, grid in sheets.tables.items():
        for at, name in enumerate(grid.columns):
            if title in tables(schema) and holds_numbers(tables(schema)[title], name):
                cells += [row[at] for row in grid.rows]
    found = proofs({cell for cell in cells if isinstance(cell, str)})
    if sheets.decimal_mark == ",":
        # To this writer `1.500` may well be fifteen hundred.
        return Marks(",", proofs=found)
    return Marks(".", is_defined=True, proofs={".": found["."]} if "." in found else found)


# A request reads its cells, asks the gateway, and most likely comes back to the same child with the answer.
@lru_cache(maxsize=1)
def _reading(body: bytes) -> _Reading:
    return _Reading(Sheets.parse(body))


def read_sheets(body: bytes) -> Read:
    reading = _reading(body)
    if reading.case:
        warnings = [finding("case", warning) for warning in reading.case.warnings]
        return Read(reading.case.problem.SerializeToString(), warnings=warnings)
    problem = reading.error.readable
    faults = [finding("case", fault) for fault in reading.error.faults]
    return Read(problem.SerializeToString() if problem else b"", faults)


def findings(body: bytes, validation: bytes) -> bytes:
    """The reader's faults and warnings and those of a validation, each with its key or cell."""
    reading, found = _reading(body), pb.ValidateProblemResponse.FromString(validation)
    if case := reading.case:
        faults = [f"{case.locate(each.field)}: {each.message}" for each in found.faults]
        warnings = [
            *case.warnings,
            *(f"{case.locate(each.field)}: {each.message}" for each in found.warnings),
        ]
    else:
        faults, warnings = [*reading.error.faults, *reading.error.further_faults(found.faults)], []
    placed = {"faults": list(map(reading.placed, faults)), "warnings": list(map(reading.placed, warnings))}
    return json.dumps(placed).encode()


def workbook(body: bytes) -> bytes:
    reading = _reading(body)
    if not reading.case:
        raise bad(
            "", f"some cells cannot be read, and would be lost; mend them first ({reading.error.faults[0]})"
        )
    try:
        return case_workbook(reading.case)
    except CaseError as error:
        raise invalid([finding("", fault) for fault in error.faults]) from None
