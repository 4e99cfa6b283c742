"""Time zones as people name them, and the date on which they are read."""

import re
from datetime import date, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from aerovia.solving.findings import Findings, quoted

_OFFSET = re.compile(r"(?:UTC|GMT|Z)|(?:UTC|GMT)? ?([+-])(\d{1,2})(?::?([0-5]\d))?", re.ASCII)
_GREATEST_OFFSET = timedelta(hours=14)
ISO_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:[ T]00:00(?::00)?)?", re.ASCII)
# Earlier zones have offsets that are not whole minutes.
YEARS = range(1973, 2200)


def read_zone(path: str, text: str, findings: Findings) -> tzinfo | None:
    """A name such as `America/Manaus`, or a fixed offset. None, with a fault, if it is neither."""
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
    return named_zone(name) if findings.known(path, name or " ", names.values(), table) else None


def read_date(path: str, text: str, findings: Findings) -> date | None:
    """The day that settles daylight saving. None if it is not given, or, with a fault, is no date."""
    if not text:
        return None
    match = ISO_DATE.fullmatch(text.strip())
    try:
        day = date.fromisoformat(match[1] if match else "")
    except ValueError:
        findings.fault(path, f"{quoted(text)} is not a date; write it as 2027-03-28")
        return None
    if day.year not in YEARS:
        findings.fault(path, f"must be in the years {YEARS[0]} to {YEARS[-1]}, not {day.year}")
        return None
    return day


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in files("tzdata").joinpath("zones").read_text().split()}


@cache
def named_zone(name: str) -> ZoneInfo:
    # The package's rules rather than the machine's, so that the gateway and every worker agree.
    with files("tzdata").joinpath("zoneinfo", *name.split("/")).open("rb") as file:
        return ZoneInfo.from_file(file, key=name)
