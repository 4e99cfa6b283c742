"""Makes a leg of each flight on each of its days, and puts all their times on one clock."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from aerovia.fleet.clock import DAY_MIN, WEEK_MIN, Moment, format_time
from aerovia.fleet.timetable.instance.written import (
    MAX_DAYS,
    Written,
    departure_dates,
    read_written,
    settle_repeats,
)
from aerovia.fleet.timetable.instance.zones import ANY_DATE, read_zones
from aerovia.fleet.zones import read_date
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.timetable_pb2 import (
    TIMETABLE_REPEATS_DAILY,
    TIMETABLE_REPEATS_WEEKLY,
    TimetableProblem,
    TimetableRepeats,
)

_PERIODS_MIN = {TIMETABLE_REPEATS_DAILY: DAY_MIN, TIMETABLE_REPEATS_WEEKLY: WEEK_MIN}


@dataclass(frozen=True, slots=True)
class Leg:
    """A row of the flights on one of its days. Times are minutes after the midnight of the start date."""

    row: int
    flight: str
    origin: str
    destination: str
    local_departure: int
    local_arrival: int
    # On the one clock, and not yet wrapped into the cycle.
    departure: int
    block: int


@dataclass(frozen=True)
class Times:
    repeats: TimetableRepeats.ValueType
    clock: str
    start: date
    # Whether `start` comes from the problem, and is no stand-in.
    is_dated: bool
    # Whether legs are told apart by the day on which they leave.
    has_days: bool
    # In the problem's order. Faulty rows have none.
    legs: list[Leg]

    @property
    def period(self) -> int:
        """The minutes of the cycle, or 0 if nothing repeats."""
        return _PERIODS_MIN.get(self.repeats, 0)

    def date_of(self, leg: Leg) -> date:
        return self.start + timedelta(days=leg.local_departure // DAY_MIN)

    def wrapped(self, minutes: int) -> int:
        return minutes % self.period if self.period else minutes


def read_times(problem: TimetableProblem, findings: Findings) -> Times:
    rows = read_written(problem, findings)
    repeats, dates = settle_repeats(problem, rows, findings), departure_dates(rows)
    given = read_date("date", problem.date, findings) or next(iter(dates), None)
    base = given or ANY_DATE
    is_week = repeats == TIMETABLE_REPEATS_WEEKLY or (
        repeats != TIMETABLE_REPEATS_DAILY and any(row.days for row in rows)
    )
    start = base - timedelta(days=base.weekday() if is_week else 0)
    calendar = _Calendar(problem, rows, start, base, given, findings)
    clock, clock_offset = calendar.busiest_clock(rows)
    if repeats in _PERIODS_MIN:
        calendar.warn_of_clock_changes(_PERIODS_MIN[repeats])

    # A week in which no row names a day of its own is one day's flights, flown on all seven.
    blank_is_daily = is_week and (
        any(row.days for row in rows)
        or not (dates or any((row.departure.time.days or 0) > 1 for row in rows))
    )
    legs: list[Leg] = []
    for row in rows:
        if row.departure.day:
            days: tuple[int, ...] = ((row.departure.day - start).days,)
        elif is_week and row.days:
            days = row.days
        else:
            days = tuple(range(7)) if blank_is_daily and not row.arrival.day else ((base - start).days,)
        legs += calendar.legs(row, days, clock_offset)
    has_days = is_week or (bool(dates) and repeats != TIMETABLE_REPEATS_DAILY)
    return Times(repeats, clock, start, given is not None, has_days, legs)


class _Calendar:
    """Converts local minutes after the midnight of the start date."""

    def __init__(
        self,
        problem: TimetableProblem,
        rows: list[Written],
        start: date,
        base: date,
        given: date | None,
        findings: Findings,
    ) -> None:
        self._flights, self._findings = problem.flights, findings
        self._start, self._base, self._midnight = start, base, datetime.combine(start, time())
        wanted: dict[str, str] = {}
        has_offsets = False
        for row in rows:
            for field, moment in (("origin", row.departure), ("destination", row.arrival)):
                if moment.utc_offset_min is not None:
                    has_offsets = True
                elif airport := getattr(problem.flights[row.row], field):
                    wanted.setdefault(airport, f"flights[{row.row}].{field}")
        self._zones = read_zones(problem, wanted, has_offsets, given, findings)
        self._is_local = self._zones is not None or has_offsets

    def busiest_clock(self, rows: list[Written]) -> tuple[str, int]:
        """The name and offset of the clock of the airport with the most departures."""
        if not self._is_local:
            return "", 0
        zones, departures = {}, Counter[str]()
        for row in rows:
            origin = self._flights[row.row].origin
            if zone := self._zone(origin, row.departure):
                zones[origin] = zone
                departures[origin] += len(row.days) or 1
        offset = self._offset(zones[departures.most_common(1)[0][0]], DAY_MIN // 2) if zones else 0
        return timezone(timedelta(minutes=offset)).tzname(None), offset

    def warn_of_clock_changes(self, period: int) -> None:
        for airport, zone in (self._zones or {}).items():
            if self._offset(zone, -1) != self._offset(zone, period + DAY_MIN // 2):
                cycle = "day" if period == DAY_MIN else "week"
                cause = f"the clocks change at {quoted(airport)} around this {cycle}"
                self._findings.warn("date", f"{cause}, so its times may not suit a timetable that repeats")
                return

    def legs(self, row: Written, days: tuple[int, ...], clock_offset: int) -> Iterator[Leg]:
        flight, path = self._flights[row.row], f"flights[{row.row}]"
        here, there = self._zone(flight.origin, row.departure), self._zone(flight.destination, row.arrival)
        if here is None or there is None or not self._is_near(path, row):
            return
        for day in days:
            local_departure = DAY_MIN * day + row.departure.time.minutes
            leaves = self._utc(f"{path}.departure", here, local_departure, bool(row.days))
            local_arrival = self._local_arrival(row, day, leaves, there)
            block = self._utc(f"{path}.arrival", there, local_arrival, bool(row.days)) - leaves
            if block <= 0:
                aside = ", once both are in UTC" if self._is_local else ""
                self._findings.fault(f"{path}.arrival", f"must be after the departure{aside}")
                return
            ends = flight.flight, flight.origin, flight.destination
            yield Leg(row.row, *ends, local_departure, local_arrival, leaves + clock_offset, block)

    def _is_near(self, path: str, row: Written) -> bool:
        for end, moment in (("departure", row.departure), ("arrival", row.arrival)):
            if moment.day and abs((moment.day - self._base).days) > MAX_DAYS + 1:
                self._findings.fault(
                    f"{path}.{end}", f"{moment.day} is more than five weeks from {self._base}"
                )
                return False
        return True

    def _local_arrival(self, row: Written, day: int, leaves: int, zone: tzinfo) -> int:
        def is_too_early(local: int) -> bool:
            return local - self._offset(zone, local) < leaves

        arrival = row.arrival
        if arrival.day:
            return DAY_MIN * (arrival.day - self._start).days + arrival.time.minutes
        if arrival.time.days is None:
            local = arrival.time.minute_of_day + DAY_MIN * (leaves // DAY_MIN - 1)
            while is_too_early(local):
                local += DAY_MIN
            return local
        # A mark counts from the timetable's date. After a dated departure, one that cannot counts from that.
        from_base = DAY_MIN * (self._base - self._start).days + arrival.time.minutes
        if row.departure.day and arrival.time.days > 0 and not is_too_early(from_base):
            return from_base
        return DAY_MIN * day + arrival.time.minutes

    def _zone(self, airport: str, moment: Moment) -> tzinfo | None:
        if moment.utc_offset_min is not None:
            return timezone(timedelta(minutes=moment.utc_offset_min))
        return UTC if self._zones is None else self._zones.get(airport)

    def _offset(self, zone: tzinfo, local: int, fold: int = 0) -> int:
        moment = self._midnight + timedelta(minutes=local)
        offset = zone.utcoffset(moment.replace(fold=1) if fold else moment)
        return round(offset.total_seconds() / 60) if offset else 0

    def _utc(self, path: str, zone: tzinfo, local: int, is_pattern: bool) -> int:
        """A time that the clocks skip is a fault, but for a pattern of days, which suits other weeks."""
        before, after = self._offset(zone, local), self._offset(zone, local, fold=1)
        if before == after:
            return local - before
        day, minute = divmod(local, DAY_MIN)
        when = f"{format_time(minute)} on {self._start + timedelta(days=day)}"
        if before > after:
            self._findings.warn(path, f"{when} comes twice in {zone}; it is read as the first")
        elif is_pattern:
            self._findings.warn(
                path, f"there is no {when} in {zone}; it is read as before the clocks go forward"
            )
        else:
            self._findings.fault(path, f"there is no {when} in {zone}: the clocks go forward")
        return local - before
