"""The time zone of each airport, and the date that settles daylight saving."""

import re
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from aerovia.geo.airports import find_airport
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.timetable_pb2 import TimetableProblem

_OFFSET = re.compile(r"(?:UTC|GMT|Z)|(?:UTC|GMT)? ?([+-])(\d{1,2})(?::?([0-5]\d))?", re.ASCII)
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:[ T]00:00(?::00)?)?", re.ASCII)
_GREATEST_OFFSET = timedelta(hours=14)
# Earlier zones have offsets that are not whole minutes.
_YEARS = range(1973, 2200)
# Stands in where no zone has daylight saving, so that any day will do.
_ANY_DATE = date(2000, 1, 10)


def read_date(problem: TimetableProblem, findings: Findings) -> date:
    if not problem.date:
        return _ANY_DATE
    match = _DATE.fullmatch(problem.date.strip())
    try:
        day = date.fromisoformat(match[1] if match else "")
    except ValueError:
        findings.fault("date", f"{quoted(problem.date)} is not a date; write it as 2027-03-28")
        return _ANY_DATE
    if day.year not in _YEARS:
        findings.fault("date", f"must be in the years {_YEARS[0]} to {_YEARS[-1]}, not {day.year}")
        return _ANY_DATE
    return day


def read_zones(problem: TimetableProblem, findings: Findings) -> dict[str, tzinfo] | None:
    """The zones of the airports flown to, but for faulty ones. None if all times are on one clock."""
    given = {
        row.airport: _read_zone(f"airports[{index}].time_zone", row.time_zone, findings)
        for index, row in enumerate(problem.airports)
        if row.time_zone
    }
    if not (problem.local_times if problem.HasField("local_times") else given):
        if not problem.HasField("local_times"):
            _warn_if_times_may_be_local(problem, findings)
        return None

    zones = {}
    for airport, path in first_mentions(problem).items():
        zone = given[airport] if airport in given else _zone_of_code(airport, path, problem, findings)
        if zone is not None:
            zones[airport] = zone
    if not problem.date and any(isinstance(zone, ZoneInfo) for zone in zones.values()):
        findings.fault("date", "is required with local times, to settle daylight saving")
    return zones


def first_mentions(problem: TimetableProblem) -> dict[str, str]:
    """The airports that the flights name, each with the path of its first mention."""
    paths: dict[str, str] = {}
    for index, flight in enumerate(problem.flights):
        for field, airport in (("origin", flight.origin), ("destination", flight.destination)):
            if airport and airport not in paths:
                paths[airport] = f"flights[{index}].{field}"
    return paths


def _warn_if_times_may_be_local(problem: TimetableProblem, findings: Findings) -> None:
    noon = datetime.combine(read_date(problem, Findings()), time(12))
    by_offset = {
        _named_zone(known.time_zone).utcoffset(noon): airport
        for airport in first_mentions(problem)
        if (known := find_airport(airport)) and known.time_zone
    }
    if len(by_offset) > 1:
        one, other, *_ = map(quoted, by_offset.values())
        findings.warn(
            "local_times",
            f"is not given, so times are read on one clock, though {one} and {other} keep different times;"
            " set it to yes if times are local, or to no if they are not",
        )
    elif problem.date and not by_offset:
        findings.warn("date", "has no effect, as no airport has a time zone")


def _zone_of_code(airport: str, path: str, problem: TimetableProblem, findings: Findings) -> tzinfo | None:
    known = find_airport(airport)
    if known and problem.local_times and known.time_zone:
        return _named_zone(known.time_zone)
    remedy = ", or set local_times to use that of its code" if known and not problem.local_times else ""
    findings.fault(
        path, f"times are local, but {quoted(airport)} has no time zone; give it in airports{remedy}"
    )
    return None


def _read_zone(path: str, text: str, findings: Findings) -> tzinfo | None:
    text = text.strip()
    if match := _OFFSET.fullmatch(text.upper().replace("−", "-")):
        offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
        if offset <= _GREATEST_OFFSET:
            return timezone(-offset if match[1] == "-" else offset)
        findings.fault(path, f"{quoted(text)} is more than 14 hours from UTC")
        return None
    names = _zone_names()
    name = names.get(text.lower().replace(" ", "_"), text)
    table = "the time zones (such as America/Sao_Paulo or UTC-03:00)"
    return _named_zone(name) if findings.known(path, name or " ", names.values(), table) else None


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in files("tzdata").joinpath("zones").read_text().split()}


@cache
def _named_zone(name: str) -> ZoneInfo:
    # The package's rules rather than the machine's, so that the gateway and every worker agree.
    with files("tzdata").joinpath("zoneinfo", *name.split("/")).open("rb") as file:
        return ZoneInfo.from_file(file, key=name)
