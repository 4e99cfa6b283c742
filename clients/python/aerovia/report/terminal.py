"""The short form of a report, for a terminal. Users' text goes in as `Text`, so it is never read as markup."""

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from aerovia.report import outcome
from aerovia.report.content import Key, Summary, Table
from aerovia.report.wording import printable, shortened
from aerovia.v1.jobs_pb2 import Job, Problem

_MAX_ROWS = 14
_TONES = {"good": "bold green", "fair": "bold yellow", "bad": "bold red"}


def summary(problem: Problem, job: Job) -> RenderableType:
    _, case = outcome.kind_of(problem)
    return _shown(case.name, outcome.summarise(problem, job), outcome.verdict(problem, job), _MAX_ROWS)


def _shown(title: str, summary: Summary, verdict: outcome.Verdict, most_rows: int) -> RenderableType:
    parts: list[RenderableType] = [_text(shortened(title, 200), "dim")] if title else []
    parts += [_text(summary.headline, "bold"), Text()]
    if summary.figures:
        figures = Grid.grid(padding=(0, 2))
        for figure in summary.figures:
            figures.add_row(_text(figure.label), _text(figure.value, "bold"), _text(figure.note, "dim"))
        parts += [figures, Text()]
    if summary.table and summary.table.rows:
        parts += [*_table(summary.table, most_rows), Text()]
    parts.append(
        _text(f"{verdict.badge}. ", _TONES[verdict.tone]) + Text(printable(verdict.text), "not bold default")
    )
    return Group(*parts, *(_text(caution, "yellow") for caution in summary.cautions))


def _table(table: Table, most_rows: int) -> list[RenderableType]:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    shown = [index for index, cell in enumerate(table.rows[0]) if isinstance(cell, str | Key)]
    for index in shown:
        column = table.columns[index]
        # A figure is never cut or folded: the words give way.
        widest = max(len(str(row[index])) for row in table.rows) if column.align == "right" else None
        grid.add_column(_text(column.title), justify=column.align, overflow="fold", min_width=widest)
    for row in table.rows[:most_rows]:
        grid.add_row(*(_text(shortened(getattr(row[i], "text", str(row[i])), 120)) for i in shown))
    more = max(0, len(table.rows) - most_rows) + table.rows_left_out
    return [grid, _text(f"and {more:,} more", "dim")] if more else [grid]


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
