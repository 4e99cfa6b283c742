"""Copies a case, as a start for a user's own."""

import errno
import os
import shutil
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any

import yaml

from aerovia.cases.binding.draft import Draft
from aerovia.cases.binding.values import is_verbatim
from aerovia.cases.faults import Remarks, quoted
from aerovia.cases.fields.comments import comment, input_note, is_required
from aerovia.cases.fields.plain import cells_at, plain, values_at
from aerovia.cases.fields.schema import KINDS, Schema, Target, is_map, is_table, leaves, targets, yearly_field
from aerovia.cases.fields.schema import tables as tables_of
from aerovia.cases.fields.units import spellings
from aerovia.cases.formats import WORKBOOKS
from aerovia.cases.formats.sheets import Header, Sheet, Value, write_csv
from aerovia.cases.formats.workbooks import MAX_SHEET_ROWS, workbook_bytes
from aerovia.cases.reader import Case, CaseError, read_case
from aerovia.kinds import kind_named
from aerovia.v1.jobs_pb2 import Problem

_KEY_HEADERS = (
    Header("key", "A setting of the case. Nested ones are dotted.", is_text=True),
    Header(
        "value", "Leave it empty for the default. Each table has a sheet, in which grey columns are optional."
    ),
    Header("note", "Not read."),
)


def copy_case(source: str | os.PathLike[str], destination: str | os.PathLike[str]) -> None:
    """Writes a case as one workbook, if `destination` ends in .xlsx, or else as a folder.

    Raises FileExistsError rather than overwrite a file or add to another case.
    """
    source, destination = Path(source), Path(destination)
    if source.is_dir() and destination.suffix.lower() not in WORKBOOKS:
        files = [path for path in sorted(source.iterdir()) if path.is_file()]
        _make_room(destination, [path.name for path in files])
        for path in files:
            shutil.copyfile(path, destination / path.name)
    else:
        _write(read_case(source)._draft, destination)


def write_problem(problem: Problem, destination: Path) -> None:
    """As `copy_case`, for a problem that came from no case."""
    _write(_draft_of(problem), destination)


def _write(draft: Draft, destination: Path) -> None:
    if destination.suffix.lower() in WORKBOOKS:
        if destination.suffix.lower() != ".xlsx":
            raise CaseError([f"{destination.name}: a workbook is written as .xlsx"])
        content = _workbook(draft)
        _make_room(destination.parent, [destination.name], shared=True)
        destination.write_bytes(content)
        return
    keys, *tables = _sheets(draft)
    tables = [table for table in tables if table.rows]
    _make_room(destination, ["case.yaml", *(f"{table.title}.csv" for table in tables)])
    given = {key: value for key, value, *_ in keys.rows if value not in (None, "")}
    (destination / "case.yaml").write_text(
        yaml.safe_dump(given, allow_unicode=True, sort_keys=False), "utf-8"
    )
    for table in tables:
        write_csv(destination / f"{table.title}.csv", table)


def case_workbook(case: Case) -> bytes:
    """A case as one workbook, in the units that it was written in, with a note on each column."""
    return _workbook(case._draft)


def problem_workbook(problem: Problem) -> bytes:
    """As `case_workbook`, in the units that the problem's results are shown in."""
    return _workbook(_draft_of(problem))


def case_sheets(case: Case) -> list[Sheet]:
    """The sheets of `case_workbook`: the keys, then each table."""
    return _sheets(case._draft)


def problem_sheets(problem: Problem) -> list[Sheet]:
    return _sheets(_draft_of(problem))


def _draft_of(problem: Problem) -> Draft:
    name = problem.WhichOneof("kind") or ""
    kind, draft = kind_named(name), Draft(name, 0.0, Remarks(), problem)
    if kind.density_field:
        draft.density_kg_per_l = attrgetter(kind.density_field)(draft.message)
    rows = {"": KINDS[name], **{f"{table}.": row for table, row in tables_of(KINDS[name]).items()}}
    for scope, row in rows.items():
        for leaf in leaves(row):
            shown = kind.shown_units(draft.message, scope + leaf.path)
            usable = [
                unit for unit in spellings(leaf.field) if draft.density_kg_per_l or not unit.density_power
            ]
            unit = max(usable, key=lambda unit: sum(map(unit.mentions, shown)))
            if unit != leaf.unit:
                draft.units[scope + leaf.path] = unit
    return draft


def _workbook(draft: Draft) -> bytes:
    sheets = _sheets(draft)
    if long := [sheet.title for sheet in sheets if len(sheet.rows) > MAX_SHEET_ROWS]:
        raise CaseError([f"{long[0]}: has more rows than a sheet can hold"])
    return workbook_bytes(sheets, rounds_for_display=False)


def _make_room(folder: Path, names: Sequence[str], shared: bool = False) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for path in folder.iterdir():
        if path.name.lower() in map(str.lower, names) or (not shared and path.stem.lower() == "case"):
            raise FileExistsError(errno.EEXIST, "it is there already, and is left as it is", str(path))


def _sheets(draft: Draft) -> list[Sheet]:
    """The keys, then the tables that the case has, then those that it could have."""
    schema, case = draft.message.DESCRIPTOR, plain(draft.message)
    keys: list[Sequence[Value]] = [("kind", draft.kind, comment(schema))]
    for header, [value] in _columns(draft, schema, [case], ""):
        keys.append((header.name, "" if value is None and header.is_text else value, header.note))
    tables = [
        _table(draft, target, *values_at([case], target))
        for target in targets(schema)
        if is_table(target.field)
    ]
    return [Sheet("case", _KEY_HEADERS, keys), *sorted(tables, key=lambda table: not table.rows)]


def _table(draft: Draft, target: Target, rows: list[dict[str, Any]] | None) -> Sheet:
    schema = target.field.message_type
    columns = _columns(draft, schema, rows or [], f"{target.path}.")
    if rows and yearly_field(schema):
        columns = _by_year(columns, yearly_field(schema).name)
    headers = [header for header, _ in columns]
    about = f"{comment(target.field)} {comment(schema)}"
    headers[0] = replace(headers[0], note=f"{headers[0].note}\n\nThis sheet: {about}")
    return Sheet(target.path, headers, list(zip(*(cells for _, cells in columns), strict=True)))


def _columns(
    draft: Draft, schema: Schema, rows: list[dict[str, Any]], scope: str
) -> list[tuple[Header, list[Value]]]:
    """Each field in the unit that it was written in, with those in use first."""
    columns: list[tuple[Header, list[Value]]] = []
    for leaf in leaves(schema):
        target = replace(leaf, unit=draft.units.get(scope + leaf.path, leaf.unit))
        field, factor = target.field, target.unit.factor(draft.density_kg_per_l or 1.0)
        is_text = field.type == field.TYPE_STRING or (field.is_repeated and not is_map(field))
        cells: dict[str, list[Any]]
        if is_map(field):
            maps = [value or {} for value in values_at(rows, target)]
            names = dict.fromkeys(name for each in maps for name in each)
            cells = {f"{target.name}.{name}": [each.get(name) for each in maps] for name in names}
            cells = cells or {f"#{target.name}.NAME": [None] * len(rows)}
        else:
            _refuse_semicolons(rows, target)
            # A default that the case leaves out stays out.
            is_written = (
                field.has_presence or scope + leaf.path in draft.units or any(values_at(rows, target))
            )
            cells = {target.name: cells_at(rows, target) if is_written else [None] * len(rows)}
        for name, values in cells.items():
            values = [None if value == "" else _as_written(value, factor) for value in values]
            is_needed = len(target.fields) == 1 and is_required(field)
            is_unused = all(value is None for value in values) and not is_needed
            columns.append((Header(name, input_note(target), is_text, is_unused, is_verbatim(field)), values))
    return sorted(columns, key=lambda column: column[0].is_unused)


def _refuse_semicolons(rows: list[dict[str, Any]], target: Target) -> None:
    if target.field.is_repeated:
        for item in (item for items in values_at(rows, target) for item in items or ()):
            if ";" in str(item):
                raise CaseError([f"{target.name}: {quoted(item)} has a semicolon, so a cell cannot list it"])


def _as_written(value: Any, factor: float) -> Any:
    if factor == 1 or value is None:
        return value
    return float(f"{value / factor:.15g}")


def _by_year(columns: list[tuple[Header, list[Value]]], quantity: str) -> list[tuple[Header, list[Value]]]:
    """The table with a column for each year, if its rows run through the same years again and again."""
    named = {header.name: (header, cells) for header, cells in columns}
    (_, years), (header, values) = named.pop("year"), named.pop(quantity)
    period = list(dict.fromkeys(years))
    step = len(period)
    is_regular = years == period * (len(years) // step) and all(
        cells[offset::step] == cells[::step] for _, cells in named.values() for offset in range(step)
    )
    if (
        not is_regular
        or None in values
        or not all(isinstance(year, int) and 0 <= year < 10_000 for year in period)
    ):
        return columns
    note = f"{header.note}\nAdd a column for each further year."
    yearly = [(Header(str(year), note), values[offset::step]) for offset, year in enumerate(period)]
    others = [(each, cells[::step]) for each, cells in named.values()]
    return sorted([*others, *yearly], key=lambda column: column[0].is_unused)
