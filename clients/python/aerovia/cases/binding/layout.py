"""Remembers where each field of a problem was written, so that a path leads back to a row and a column."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from aerovia.cases.faults import shown
from aerovia.cases.tables.table import Column, Table

# A table's columns, by the path of their field. Sister units give a field more than one.
Columns: TypeAlias = Mapping[str, list[Column]]
# Follows the place of a table that has only its header.
NO_ROWS = " (the table has no rows)"
_INDEXED = re.compile(r"(.*)\[([0-9]{1,9})\]", re.DOTALL)


@dataclass(frozen=True)
class Origin:
    """The row that a message was read from."""

    table: Table
    row: int
    columns: Columns


@dataclass
class Layout:
    # By the path of a message, with the overrides before what they override.
    _messages: dict[str, list[Origin]] = field(default_factory=dict)
    # By the path of a table: its length, and the origin of each row.
    _tables: dict[str, tuple[int, Callable[[int], Origin]]] = field(default_factory=dict)

    def add_message(self, path: str, origin: Origin) -> None:
        self._messages[path] = [origin, *self._messages.get(path, [])]

    def add_table(self, path: str, size: int, origin: Callable[[int], Origin]) -> None:
        self._tables[path] = (size, origin)

    def forget_table(self, path: str) -> None:
        for found in (self._messages, self._tables):
            for key in [key for key in found if key == path or key.startswith(f"{path}[")]:
                del found[key]

    def copy(self) -> "Layout":
        return Layout(dict(self._messages), dict(self._tables))

    def find(self, path: str) -> tuple[str, bool]:
        """Where a field is, or would be, and whether anything is written there."""
        origins, rest = self._innermost(path)
        name = indexed[1] if (indexed := _INDEXED.fullmatch(rest)) else rest
        for origin in origins:
            for column in origin.columns.get(name, []):
                if column.is_filled(origin.row):
                    return column.where(origin.row), True
                if isinstance(table := column.cells[origin.row], Table):
                    return table.source.name + NO_ROWS, False
        own = origins[-1]
        columns = own.columns.get(name)
        return columns[0].where(own.row) if columns else own.table.where(own.row, shown(rest)), False

    def places_in_row(self, path: str) -> set[str]:
        """The places of a row, such as `legs[2]`, and of its cells. In YAML each may have its own line."""
        origins, rest = self._innermost(path)
        if rest:
            return set()
        own = origins[-1]
        cells = {column.where(own.row) for columns in own.columns.values() for column in columns}
        return {own.table.where(own.row, ""), *cells}

    def _innermost(self, path: str) -> tuple[list[Origin], str]:
        """The origins of the last row on a path, or else of the whole problem, and the rest of the path."""
        parts = path.split(".")
        for cut in range(len(parts), 0, -1):
            prefix = ".".join(parts[:cut])
            if (indexed := _INDEXED.fullmatch(prefix)) and indexed[1] in self._tables:
                size, origin_of = self._tables[indexed[1]]
                if int(indexed[2]) < size:
                    return [*self._messages.get(prefix, []), origin_of(int(indexed[2]))], ".".join(
                        parts[cut:]
                    )
        return self._messages[""], path
