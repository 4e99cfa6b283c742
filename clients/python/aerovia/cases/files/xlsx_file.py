"""Reads a workbook's cells.

openpyxl's streaming reader shows neither merged cells nor formulas that lack a value, and takes several
times as long, so the sheets' XML is read here.
"""

import datetime
import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from functools import lru_cache
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ExpatError

from aerovia.cases.cells import Cell, Grid, Marks, Merged, Source, Unreadable
from aerovia.cases.faults import Refusal, shown
from aerovia.cases.files.xlsx_formats import BUILT_IN, Meaning, iso_moment, meaning
from aerovia.cases.files.xlsx_parts import Package
from aerovia.cases.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_TABLES

_NOT_WORKED_OUT = Unreadable(
    "is a formula that was never worked out; open the workbook in a spreadsheet and save it again"
)
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")
_RANGE = re.compile(r"([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)")
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ParseError, ExpatError, LookupError, ValueError, OverflowError),
)


def parse_xlsx(data: bytes, name: str) -> dict[str, Grid]:
    """Each sheet by its title, except those whose title starts with #."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refusal(f"{name}: has a password or is in the old .xls format; save it as a plain .xlsx")
    try:
        return _Workbook(Package(data, name), name).sheets()
    except _DAMAGE as error:
        raise Refusal(f"{name}: is damaged, or is not an .xlsx workbook") from error


class _Workbook:
    def __init__(self, package: Package, name: str) -> None:
        self._package = package
        self._name = name
        self._strings: list[str] = []
        self._meanings: dict[str | None, Meaning] = {}
        self._awaits_calculation = False
        self._cells = 0

    def sheets(self) -> dict[str, Grid]:
        main = dict(self._package.links("").values())["officeDocument"]
        links = self._package.links(main)
        epoch, sheets = datetime.date(1899, 12, 30), []
        for tag, element in self._package.elements(main, "workbookPr", "sheet", "calcPr"):
            if tag == "sheet":
                [link] = (value for key, value in element.items() if key.endswith("}id"))
                sheets.append((element.attrib["name"], *links[link]))
            elif element.get("date1904") in ("1", "true"):
                epoch = datetime.date(1904, 1, 1)
            elif element.get("fullCalcOnLoad") in ("1", "true"):
                self._awaits_calculation = True
        if len(sheets) > MAX_TABLES:
            raise Refusal(f"{self._name}: has more than the limit of {MAX_TABLES} sheets")
        parts = dict(links.values())
        if "sharedStrings" in parts:
            self._strings = [_text(item) for _, item in self._package.elements(parts["sharedStrings"], "si")]
        if "styles" in parts:
            self._read_formats(parts["styles"], epoch)
        return {
            title: self._sheet(title, part)
            for title, kind, part in sheets
            if kind == "worksheet" and not title.lstrip().startswith("#")
        }

    def _read_formats(self, part: str, epoch: datetime.date) -> None:
        codes = dict(BUILT_IN)
        for tag, element in self._package.elements(
            part, "numFmts", "cellStyleXfs", "cellXfs", "cellStyle", "dxf"
        ):
            if tag == "numFmts":
                codes |= {int(item.attrib["numFmtId"]): item.attrib["formatCode"][:255] for item in element}
            elif tag == "cellXfs":
                for style, item in enumerate(element):
                    if found := meaning(codes.get(int(item.get("numFmtId", 0)), ""), epoch):
                        self._meanings[str(style)] = found

    def _sheet(self, title: str, part: str) -> Grid:
        grid = Grid(Source(f"{self._name}, sheet {shown(title)}", Marks(), "row"), [], [])
        number = 0
        for count, (tag, element) in enumerate(self._package.elements(part, "row", "mergeCell")):
            if count > MAX_ROWS:
                raise Refusal(f"{grid.source.name}: has more than the limit of {MAX_ROWS:,} rows")
            if tag == "mergeCell":
                self._merge(grid, element.attrib["ref"])
                continue
            number = int(element.get("r", number + 1))
            row = self._row(element)
            if len(row) > MAX_COLUMNS:
                raise Refusal(f"{grid.source.at(number)}: has more than the limit of {MAX_COLUMNS:,} columns")
            if row:
                self._count(len(row))
                grid.rows.append(row)
                grid.numbers.append(number)
        return grid

    def _row(self, element: Element) -> list[Cell]:
        row: list[Cell] = []
        namespace = element.tag.removesuffix("row")
        value_tag, formula_tag, inline_tag = namespace + "v", namespace + "f", namespace + "is"
        column = -1
        for cell in element:
            reference = cell.get("r")
            column = _column(reference.rstrip("0123456789")) if reference else column + 1
            if not len(cell):
                continue
            kind, text = cell.get("t", "n"), cell.findtext(value_tag)
            value: Cell
            if (
                (not text or text == "0")
                and cell.find(formula_tag) is not None
                and self._lacks_value(kind, text)
            ):
                value = _NOT_WORKED_OUT
            elif kind == "inlineStr" and (inline := cell.find(inline_tag)) is not None:
                value = _text(inline)
            elif not text:
                continue
            elif kind == "n":
                value = float(text)
                if dress := self._meanings.get(cell.get("s", "0")):
                    value = dress(value)
            else:
                value = self._typed(kind, text)
            if column != len(row):
                if column < len(row):
                    raise ValueError("the cells are out of order")
                row += [None] * (column - len(row))
            row.append(value)
        return row

    def _lacks_value(self, kind: str, text: str | None) -> bool:
        # Libraries that cannot calculate store nothing, or store 0 and ask for a calculation on opening.
        return self._awaits_calculation if text == "0" else text is None or kind != "str"

    def _typed(self, kind: str, text: str) -> Cell:
        match kind:
            case "s":
                return self._strings[int(text)]
            case "b":
                return "TRUE" if text in ("1", "true") else "FALSE"
            case "e":
                return Unreadable(f"holds the error {shown(text)}")
            case "d":
                return iso_moment(text)
        return _unescaped(text)

    def _merge(self, grid: Grid, cells: str) -> None:
        if not (corners := _RANGE.fullmatch(cells)):
            return
        left, right = _column(corners[1]), min(_column(corners[3]), MAX_COLUMNS - 1)
        top, bottom = bisect_left(grid.numbers, int(corners[2])), bisect_right(grid.numbers, int(corners[4]))
        if top >= bottom or grid.numbers[top] != int(corners[2]) or left > right:
            return
        if left >= len(grid.rows[top]) or (value := grid.rows[top][left]) is None:
            return
        self._count((bottom - top) * (right + 1))
        covered = Merged(cells)
        for position in range(top, bottom):
            row = grid.rows[position]
            row += [None] * (right + 1 - len(row))
            row[left : right + 1] = [covered] * (right + 1 - left)
            row[left] = value if position == top else Merged(cells, value)

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > MAX_CELLS:
            raise Refusal(f"{self._name}: has more than the limit of {MAX_CELLS:,} cells")


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """A string's runs, without any phonetic guide."""
    runs = [part for child in item for part in (child if child.tag.endswith("}r") else [child])]
    return _unescaped("".join(run.text or "" for run in runs if run.tag.endswith("}t")))


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
