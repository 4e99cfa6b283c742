"""Collects everything that is wrong with a problem, so that a user can mend it in one go."""

import difflib
import math
from collections.abc import Collection, Iterable

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from aerovia.v1.common_pb2 import Finding

MAX_KEPT = 1000
# Past this, sums and products lose the precision that plans are checked to.
MAX_MAGNITUDE = 1e15
_MAX_NAMES_COMPARED = 5000
_MAX_HINTS = 50


def join(path: str, field: str) -> str:
    return f"{path}.{field}" if path else field


def quoted(text: str) -> str:
    """A user's text, made safe and short enough to stand in a message."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listed(items: Iterable[str], separator: str = ", ", most: int = 8) -> str:
    """The first few for a message, and how many more there are."""
    items = list(items)
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return separator.join(items[:most] + rest)


class Findings:
    """Faults, which refuse a problem, and warnings, which do not. Paths look like `legs[2].origin`."""

    def __init__(self) -> None:
        self.faults: list[Finding] = []
        self.warnings: list[Finding] = []

    def fault(self, path: str, message: str) -> None:
        if len(self.faults) < MAX_KEPT:
            self.faults.append(Finding(field=path, message=message))

    def warn(self, path: str, message: str) -> None:
        if len(self.warnings) < MAX_KEPT:
            self.warnings.append(Finding(field=path, message=message))

    def require(self, path: str, row: Message, *fields: str) -> bool:
        """Whether every field is given: set if it is optional, and otherwise not empty."""
        missing = [field for field in fields if not _is_given(row, field)]
        for field in missing:
            self.fault(join(path, field), "is required")
        return not missing

    def positive(self, path: str, row: Message, *fields: str) -> None:
        """Refuses a given zero. `numbers` has already refused what is negative."""
        for field in fields:
            if _is_given(row, field) and getattr(row, field) == 0:
                self.fault(join(path, field), "must be more than 0")

    def names(self, table: str, rows: Iterable[Message], field: str) -> dict[str, int]:
        """The row of each name in a table's key column, which must be filled and unique."""
        index: dict[str, int] = {}
        for position, row in enumerate(rows):
            name = getattr(row, field)
            if not name:
                self.fault(f"{table}[{position}].{field}", "is required")
            elif index.setdefault(name, position) != position:
                self.fault(f"{table}[{position}].{field}", f"{quoted(name)} is listed twice")
        return index

    def known(self, path: str, name: str, names: Collection[str], table: str) -> bool:
        """Whether a reference is to one of the names of `table`."""
        if name in names:
            return True
        if not name:
            self.fault(path, "is required")
            return False
        affordable = len(self.faults) < _MAX_HINTS and len(names) <= _MAX_NAMES_COMPARED
        nearest = difflib.get_close_matches(name[:200], names, n=1) if affordable else []
        hint = f"; did you mean {quoted(nearest[0])}?" if nearest else ""
        self.fault(path, f"{quoted(name)} is not in {table}{hint}")
        return False

    def at_most(self, path: str, size: float, limit: int, what: str) -> bool:
        """Whether a table, or the model that it implies, is within a stated limit."""
        if size > limit:
            self.fault(path, f"{size:,.0f} {what} are more than the limit of {limit:,}")
        return size <= limit

    def numbers(
        self, message: Message, path: str = "", signed: Collection[str] = (), skip: Collection[str] = ()
    ) -> None:
        """Refuses, at any depth, unknown enum values and numbers that are not finite or are negative.

        Fields named in `signed` may be negative. Those in `skip` are left to the caller, who can go
        through a very long table faster.
        """
        for field, value in message.ListFields():
            if field.type == FieldDescriptor.TYPE_STRING or field.name in skip:
                continue
            here = join(path, field.name)
            if field.message_type and field.message_type.GetOptions().map_entry:
                items = [(f"{here}.{key}", item) for key, item in sorted(value.items())]
            elif field.is_repeated:
                items = [(f"{here}[{position}]", item) for position, item in enumerate(value)]
            else:
                items = [(here, value)]
            for item_path, item in items:
                if isinstance(item, Message):
                    self.numbers(item, item_path, signed, skip)
                elif field.enum_type and item not in field.enum_type.values_by_number:
                    self.fault(item_path, f"{item} is not a known choice")
                elif not isinstance(item, str):
                    self._number(item_path, item, field.name in signed or field.name == "elevation_ft")

    def _number(self, path: str, value: float, signed: bool) -> None:
        if not math.isfinite(value):
            self.fault(path, f"must be a finite number, not {value}")
        elif value < 0 and not signed:
            self.fault(path, f"must not be negative, but is {value:g}")
        elif abs(value) > MAX_MAGNITUDE:
            self.fault(path, f"{value:g} is larger than the limit of {MAX_MAGNITUDE:g}")


def _is_given(row: Message, field: str) -> bool:
    if row.DESCRIPTOR.fields_by_name[field].has_presence:
        return row.HasField(field)
    return bool(getattr(row, field))
