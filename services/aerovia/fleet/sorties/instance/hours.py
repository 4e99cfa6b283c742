"""The problem's clock times, as minutes from midnight."""

from dataclasses import dataclass
from typing import Any

from aerovia.fleet.clock import BadTime, parse_time
from aerovia.fleet.zones import read_date, read_zone
from aerovia.geo.daylight import daylight_min
from aerovia.geo.offshore import Positions
from aerovia.solving.findings import Findings, join, quoted
from aerovia.v1.sorties_pb2 import SortiesProblem

# Stands for a time, a duration or a count that has no limit. Sums of a few still fit 32 bits.
NO_LIMIT = 10**8


@dataclass(frozen=True, slots=True)
class Window:
    """Both ends are included."""

    start: int = 0
    end: int = NO_LIMIT

    def __and__(self, other: "Window") -> "Window":
        return Window(max(self.start, other.start), min(self.end, other.end))

    @property
    def is_empty(self) -> bool:
        return self.start > self.end


def read_time(row: Any, field: str, default: int, path: str = "", findings: Findings | None = None) -> int:
    """`default` stands for a time that is not given, or is faulty."""
    if not (text := getattr(row, field)):
        return default
    try:
        if (minutes := parse_time(text).minutes) < 0:
            raise BadTime("is before the day that is planned")
    except BadTime as cause:
        if findings:
            findings.fault(join(path, field), f"{quoted(text)} {cause}")
        return default
    return minutes


def read_window(row: Any, start: str, end: str, path: str = "", findings: Findings | None = None) -> Window:
    window = Window(read_time(row, start, 0, path, findings), read_time(row, end, NO_LIMIT, path, findings))
    if findings and window.is_empty:
        cause = f"{quoted(getattr(row, end))} is before {start}, {quoted(getattr(row, start))}"
        findings.fault(join(path, end), f"{cause}; write a time on the next day as 00:20+1")
    return window


def read_daylight(problem: SortiesProblem, positions: Positions, findings: Findings) -> dict[str, Window]:
    """By base. Empty unless the problem has a sound date and time zone."""
    day = read_date("date", problem.date, findings)
    zone = read_zone("time_zone", problem.time_zone, findings) if problem.time_zone else None
    if day is None or zone is None:
        return {}
    return {
        base: Window(*(int(min(max(edge, 0), NO_LIMIT)) for edge in daylight_min(point, day, zone)))
        for base, point in positions.bases.items()
    }
