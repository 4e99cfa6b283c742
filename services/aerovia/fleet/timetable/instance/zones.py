"""The time zone of each airport, and the date that settles daylight saving."""

from datetime import date, datetime, time, tzinfo
from zoneinfo import ZoneInfo

from aerovia.fleet.zones import ISO_DATE, named_zone, read_zone
from aerovia.geo.airports import find_airport
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.timetable_pb2 import TIMETABLE_REPEATS_WEEKLY, TimetableProblem

# A Monday, which stands in where no zone has daylight saving, so that any day will do.
ANY_DATE = date(2000, 1, 10)


def read_zones(
    problem: TimetableProblem, wanted: dict[str, str], has_offsets: bool, day: date | None, findings: Findings
) -> dict[str, tzinfo] | None:
    """The zones of the `wanted` airports, but for faulty ones. None if their times are on one clock.

    An airport is wanted, at the path given, if one of its times has no offset from UTC of its own.
    """
    given = {
        row.airport: read_zone(f"airports[{index}].time_zone", row.time_zone, findings)
        for index, row in enumerate(problem.airports)
        if row.time_zone
    }
    if not (problem.local_times if problem.HasField("local_times") else given or has_offsets):
        if not problem.HasField("local_times"):
            _warn_if_times_may_be_local(problem, day or ANY_DATE, findings)
        return None

    zones = {}
    for airport, path in wanted.items():
        zone = given[airport] if airport in given else _zone_of_code(airport, path, problem, findings)
        if zone is not None:
            zones[airport] = zone
    if not (problem.date or day) and any(isinstance(zone, ZoneInfo) for zone in zones.values()):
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


def _warn_if_times_may_be_local(problem: TimetableProblem, day: date, findings: Findings) -> None:
    noon = datetime.combine(day, time(12))
    by_offset = {
        named_zone(known.time_zone).utcoffset(noon): airport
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
    elif problem.date and not by_offset and not _has_calendar(problem):
        findings.warn("date", "has no effect, as no airport has a time zone")


def _has_calendar(problem: TimetableProblem) -> bool:
    """Whether the date says which days are flown."""
    return problem.repeats == TIMETABLE_REPEATS_WEEKLY or any(
        row.days or ISO_DATE.match(row.departure) for row in problem.flights
    )


def _zone_of_code(airport: str, path: str, problem: TimetableProblem, findings: Findings) -> tzinfo | None:
    known = find_airport(airport)
    if known and problem.local_times and known.time_zone:
        return named_zone(known.time_zone)
    remedy = ", or set local_times to use that of its code" if known and not problem.local_times else ""
    findings.fault(
        path, f"times are local, but {quoted(airport)} has no time zone; give it in airports{remedy}"
    )
    return None
