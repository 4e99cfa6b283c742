"""Reads each flight's times and days as they are written, and settles which cycle the timetable has."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import TypeVar

from aerovia.fleet.clock import WEEKDAYS, BadTime, Moment, is_compact, parse_days, parse_moment
from aerovia.fleet.zones import YEARS
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.timetable_pb2 import (
    TIMETABLE_REPEATS_DAILY,
    TIMETABLE_REPEATS_WEEKLY,
    TimetableFlight,
    TimetableProblem,
    TimetableRepeats,
)

MAX_DAYS = 35
_MAX_OFFSET_MIN = 14 * 60
Value = TypeVar("Value")


@dataclass(frozen=True)
class Written:
    """One row of the flights."""

    row: int
    departure: Moment
    arrival: Moment
    # With Monday as 0. Empty if the row has none, or has a date.
    days: tuple[int, ...]


def read_written(problem: TimetableProblem, findings: Findings) -> list[Written]:
    """The rows whose times and days can be read."""
    texts = [text for flight in problem.flights for text in (flight.departure, flight.arrival)]
    compact = 2 * sum(map(cache(is_compact), texts)) > len(texts)
    parse = cache(partial(parse_moment, compact_column=compact))
    rows = []
    for index, flight in enumerate(problem.flights):
        path = f"flights[{index}]"
        departure, arrival = (_moment(path, flight, end, parse, findings) for end in ("departure", "arrival"))
        days = read_text(f"{path}.days", flight.days, parse_days, findings) if flight.days else ()
        if departure is None or arrival is None or days is None:
            continue
        if days and (departure.day or arrival.day):
            if departure.day is None or days != (departure.day.weekday(),):
                weekday = f", a {WEEKDAYS[departure.day.weekday()]}" if departure.day else ""
                findings.fault(f"{path}.days", f"the times have a date{weekday}; give either dates or days")
                continue
            days = ()
        rows.append(Written(index, departure, arrival, days))
    return rows


def read_text(path: str, text: str, parse: Callable[[str], Value], findings: Findings) -> Value | None:
    try:
        return parse(text)
    except BadTime as cause:
        findings.fault(path, f"{quoted(text)} {cause}" if text else "is required")
        return None


def departure_dates(rows: list[Written]) -> list[date]:
    return sorted({row.departure.day for row in rows if row.departure.day})


def settle_repeats(
    problem: TimetableProblem, rows: list[Written], findings: Findings
) -> TimetableRepeats.ValueType:
    some_days = next((problem.flights[row.row] for row in rows if 0 < len(row.days) < 7), None)
    if some_days and problem.repeats == TIMETABLE_REPEATS_DAILY:
        findings.fault(
            "repeats",
            f"is daily, but flight {quoted(some_days.flight)} flies only on days {quoted(some_days.days)};"
            " set repeats to weekly, or to never if the week is flown once",
        )
    if problem.repeats:
        return problem.repeats
    if any(flight.days for flight in problem.flights):
        return TIMETABLE_REPEATS_WEEKLY
    if len(dates := departure_dates(rows)) >= 3:
        findings.fault(
            "repeats",
            f"is required, as the departures have {len(dates)} dates, from {dates[0]} to {dates[-1]}: set"
            " repeats to never if they are flown once, to weekly if they are a week that repeats, or to daily"
            " to lay them all on one day",
        )
    return TIMETABLE_REPEATS_DAILY


def _moment(
    path: str, flight: TimetableFlight, end: str, parse: Callable[[str], Moment], findings: Findings
) -> Moment | None:
    text, field = getattr(flight, end), f"{end}_utc_offset_min"
    if (moment := read_text(f"{path}.{end}", text, parse, findings)) is None:
        return None
    if flight.HasField(field):  # type: ignore[arg-type]
        if moment.utc_offset_min not in (None, getattr(flight, field)):
            findings.fault(f"{path}.{field}", f"is not the offset that {quoted(text)} gives")
            return None
        moment = replace(moment, utc_offset_min=getattr(flight, field))
    if abs(moment.utc_offset_min or 0) > _MAX_OFFSET_MIN:
        findings.fault(f"{path}.{end}", "is more than 14 hours from UTC")
    elif moment.day and moment.day.year not in YEARS:
        findings.fault(f"{path}.{end}", f"{quoted(text)} must be in the years {YEARS[0]} to {YEARS[-1]}")
    elif (moment.time.days or 0) > MAX_DAYS:
        findings.fault(f"{path}.{end}", f"{quoted(text)} is more than five weeks after the first day")
    else:
        return moment
    return None
