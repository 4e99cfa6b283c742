"""Writes tables as CSV files and as workbooks, in which users' text stays text."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias
from xml.sax.saxutils import escape

from aerovia.cases.grids import letters
from aerovia.cases.limits import MAX_CELL_CHARACTERS

Value: TypeAlias = str | int | float | None

# A sheet has room for this many under its header.
MAX_SHEET_ROWS = 1_048_575
# Longer text is wrapped.
_PROSE_CHARACTERS = 80

# A spreadsheet set for Brazil splits a line at semicolons, so a formula could also start after one.
_FORMULA_START = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=\s*[-+=@])")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SHEET_PART = re.compile(r"xl/worksheets/sheet([0-9]+)\.xml")


@dataclass(frozen=True)
class Header:
    name: str
    note: str = ""
    # Formats the whole column as text, so that a spreadsheet leaves 0755 and 1-2 as they are typed.
    is_text: bool = False
    is_unused: bool = False


@dataclass(frozen=True)
class Sheet:
    title: str
    headers: Sequence[Header]
    rows: Sequence[Sequence[Value]]


def write_csv(path: Path, sheet: Sheet) -> None:
    texts = _CsvTexts()
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(texts[header.name] for header in sheet.headers)
        writer.writerows(map(texts.__getitem__, row) for row in sheet.rows)


class _CsvTexts(dict[Value, str]):
    def __missing__(self, value: Value) -> str:
        if isinstance(value, str):
            text = value if _PLAIN_NUMBER.fullmatch(value) else _FORMULA_START.sub("'", value)
        else:
            text = "" if value is None else f"{value + 0.0:.15g}"
        self[value] = text
        return text


def workbook_bytes(sheets: Sequence[Sheet], rounds_for_display: bool) -> bytes:
    """openpyxl lays out the workbook, its styles and notes. It is slow with cells, so they are spliced in."""
    from openpyxl import Workbook

    book = Workbook()
    cells = _CellsXml(_styles(book.worksheets[0]), rounds_for_display)
    book.remove(book.worksheets[0])
    for sheet in sheets:
        _lay_out(book.create_sheet(sheet.title), sheet)
    shell, filled = io.BytesIO(), io.BytesIO()
    book.save(shell)
    with (
        zipfile.ZipFile(shell) as source,
        zipfile.ZipFile(filled, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as out,
    ):
        for name in source.namelist():
            content = source.read(name)
            if part := _SHEET_PART.fullmatch(name):
                content = _spliced(content.decode(), sheets[int(part[1]) - 1], cells).encode()
            out.writestr(name, content)
    return filled.getvalue()


def _styles(scratch: Any) -> dict[str, int]:
    """Registers each style with the workbook, through a cell of a sheet that is not kept."""
    from openpyxl.styles import Alignment, Font, PatternFill

    def heading(ink: str, paper: str) -> dict[str, Any]:
        font = Font(name="Calibri", size=11, bold=True, color=ink)
        return {"font": font, "fill": PatternFill("solid", fgColor=paper), "number_format": "@"}

    looks = {
        "header": heading("FFFFFF", "1F3A5F"),
        "unused header": heading("595959", "E7E9EC"),
        "text": {"number_format": "@"},
        "prose": {"alignment": Alignment(wrap_text=True, vertical="top"), "quotePrefix": True},
        "large": {"number_format": "#,##0.00"},
        "small": {"number_format": "0.00####"},
        "count": {"number_format": "#,##0"},
    }
    styles = {}
    for row, (name, look) in enumerate(looks.items(), 1):
        cell = scratch.cell(row, 1)
        for attribute, value in look.items():
            setattr(cell, attribute, value)
        styles[name] = cell.style_id
    return styles


def _lay_out(page: Any, sheet: Sheet) -> None:
    from openpyxl.comments import Comment

    page.freeze_panes = "A2"
    if not sheet.rows:
        page.sheet_properties.tabColor = "D0D3D8"
    for position, header in enumerate(sheet.headers):
        samples = [row[position] for row in sheet.rows[:200] if position < len(row)]
        widths = [len(f"{value:,.2f}" if isinstance(value, float) else str(value or "")) for value in samples]
        column = page.column_dimensions[letters(position)]
        column.width = min(max([len(header.name), 7, *widths]) + 3, _PROSE_CHARACTERS)
        if header.is_text:
            column.number_format = "@"
        if header.note:
            lines = sum(len(line) // 45 + 1 for line in header.note.splitlines())
            page.cell(1, position + 1).comment = Comment(header.note, "Aerovia", 30 + 19 * lines, 340)


def _spliced(xml: str, sheet: Sheet, cells: "_CellsXml") -> str:
    starts = [f'<c r="{letters(position)}' for position in range(len(sheet.headers))]
    headers = "".join(
        f'{start}1"{cells.header(header)}' for start, header in zip(starts, sheet.headers, strict=True)
    )
    rows = [f'<row r="1">{headers}</row>']
    for number, row in enumerate(sheet.rows, 2):
        filled = [
            f'{start}{number}"{cells[value]}'
            for start, value in zip(starts, row, strict=False)
            if value is not None
        ]
        rows.append(f'<row r="{number}">{"".join(filled)}</row>')
    before, after = re.split(r"<sheetData ?/>|<sheetData>.*</sheetData>", xml)
    extent = f'<dimension ref="A1:{letters(len(starts) - 1)}{len(rows)}"'
    return f"{re.sub('<dimension ref=[^ />]*', extent, before)}<sheetData>{''.join(rows)}</sheetData>{after}"


class _CellsXml(dict[Value, str]):
    """Each value's cell, from just after its reference."""

    def __init__(self, styles: dict[str, int], rounds_for_display: bool) -> None:
        self._styles = styles
        self._rounds = rounds_for_display

    def header(self, header: Header) -> str:
        return self._text(header.name, "unused header" if header.is_unused else "header")

    def __missing__(self, value: Value) -> str:
        if isinstance(value, str):
            xml = self._text(value, "prose" if len(value) > _PROSE_CHARACTERS or "\n" in value else "text")
        elif value is None or not math.isfinite(value):
            xml = "/>"
        else:
            xml = f"{self._number_style(value)}><v>{value!r}</v></c>"
        self[value] = xml
        return xml

    def _number_style(self, value: float) -> str:
        # Years are left without a thousands mark.
        if not self._rounds or (value == int(value) and abs(value) < 10_000):
            return ""
        style = "count" if value == int(value) else "large" if abs(value) >= 100 else "small"
        return f' s="{self._styles[style]}"'

    def _text(self, text: str, style: str) -> str:
        safe = escape(_NOT_IN_XML.sub(lambda odd: f"_x{ord(odd[0]):04X}_", text[:MAX_CELL_CHARACTERS]))
        content = f' t="inlineStr"><is><t xml:space="preserve">{safe}</t></is></c>' if text else "/>"
        return f' s="{self._styles[style]}"{content}'
