"""Turns the rows and names of a problem into points."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from aerovia.geo.airports import Airport, find_airport
from aerovia.geo.coordinates import (
    LATITUDE,
    LONGITUDE,
    Axis,
    BadCoordinate,
    is_shorthand,
    parse_angle,
    parse_pair,
    parse_shorthand,
)
from aerovia.geo.point import Point
from aerovia.geo.swaps import warn_if_swapped
from aerovia.solving.findings import Findings, join, quoted

__all__ = ["Gazetteer", "Point", "has_position", "read_point", "validate_points", "warn_if_swapped"]

MAX_PLACES = 100_000
# Every radius in use lies well inside these; one in metres or miles does not.
_EARTH_RADII_KM = (6000, 7000)
_ELEVATIONS_FT = (-1500, 30_000)
_SAME_AIRPORT_DEG = 0.5
_LIST_GAP = re.compile(r"[-,/ ]+")
_WRITTEN_POSITION = re.compile(r"^[NS] ?[0-9].{0,40}[EWLO] ?[0-9]|^[0-9].{0,40}[NS].{0,40}[0-9].{0,3}[EWLO]$")


def has_position(row: Any) -> bool:
    return bool(row.latitude or row.longitude or row.coordinates)


def read_point(row: Any, path: str = "", findings: Findings | None = None) -> Point | None:
    """The position in a row's `latitude` and `longitude`, or `coordinates`. None if absent or faulty."""
    findings = findings or Findings()
    if not has_position(row):
        return None
    given = "elevation_ft" in row.DESCRIPTOR.fields_by_name and row.HasField("elevation_ft")
    elevation_ft = row.elevation_ft if given else None
    if not row.coordinates:
        latitude, longitude = (_read_angle(row, axis, path, findings) for axis in (LATITUDE, LONGITUDE))
        return None if latitude is None or longitude is None else Point(latitude, longitude, elevation_ft)
    if row.latitude or row.longitude:
        findings.fault(join(path, "coordinates"), "give either this or latitude and longitude, not both")
        return None
    pair = _read_pair(row.coordinates, join(path, "coordinates"), findings)
    return Point(*pair, elevation_ft) if pair else None


def _read_pair(text: str, path: str, findings: Findings) -> tuple[float, float] | None:
    try:
        return parse_pair(text)
    except BadCoordinate as cause:
        findings.fault(path, f"{quoted(text)} {cause}")
        return None


def _read_name(name: str, path: str, findings: Findings) -> tuple[float, float] | None:
    """A position that is its own name."""
    if not is_shorthand(name):
        return _read_pair(name, path, findings) if _WRITTEN_POSITION.search(name) else None
    try:
        return parse_shorthand(name)
    except BadCoordinate as cause:
        findings.fault(path, f"{quoted(name)} {cause}")
        return None


def _read_angle(row: Any, axis: Axis, path: str, findings: Findings) -> float | None:
    text = getattr(row, axis.name)
    try:
        return parse_angle(text, axis)
    except BadCoordinate as cause:
        findings.fault(join(path, axis.name), f"{quoted(text)} {cause}" if text else "is required")
        return None


def validate_points(table: str, rows: Iterable[Any], findings: Findings) -> None:
    """Reads the position of each row that has one, and warns of those that look swapped."""
    by_path = {f"{table}[{index}]": row for index, row in enumerate(rows)}
    warn_if_swapped({path: read_point(row, path, findings) for path, row in by_path.items()}, findings)


class Gazetteer:
    """Looks a name up in the problem's places, then among ICAO codes, then among IATA codes.

    As in a flight plan, a position with its hemispheres, such as `2228S04003W`, is its own name, and so is
    an oceanic shorthand such as `5390N`.
    """

    def __init__(self, problem: Any, findings: Findings | None = None) -> None:
        """With `findings`, also validates the problem's `places` and `earth_radius_km`."""
        self._places: dict[str, Point | None] = {}
        if findings and not findings.at_most("places", len(problem.places), MAX_PLACES, "places"):
            self._places = dict.fromkeys(row.place for row in problem.places)
        else:
            points = {
                f"places[{index}]": _read_place(row, f"places[{index}]", findings)
                for index, row in enumerate(problem.places)
            }
            self._places = {row.place: at for row, at in zip(problem.places, points.values(), strict=True)}
            if findings:
                findings.names("places", problem.places, "place")
                warn_if_swapped(points, findings)
        if findings:
            _validate_radius(problem, findings)
        self._places_in_capitals = {name.upper(): name for name in self._places}

    def find(self, name: str) -> Point | None:
        if name in self._places:
            return self._places[name]
        if airport := find_airport(name):
            return airport.point
        pair = _read_name(name, "", Findings())
        return Point(*pair) if pair else None

    def airport(self, name: str) -> Airport | None:
        """The airport that a name is read as the code of, if it is."""
        return None if name in self._places else find_airport(name)

    def describe(self, name: str) -> str:
        """For a message: a code as the airport that it was found to be."""
        airport = self.airport(name)
        return f"{airport.name} ({airport.whereabouts})" if airport else quoted(name)

    def require(self, path: str, name: str, findings: Findings) -> Point | None:
        """Like `find`, with a fault for an unknown name. A faulty place has had its fault already."""
        point = self.find(name)
        if name in self._places:
            return point
        namesake = self._places_in_capitals.get(name.upper())
        if point is not None:
            if namesake:
                findings.warn(path, f"{quoted(name)} is read as an airport code, not as {quoted(namesake)}")
        elif meant := namesake or _code_meant(name):
            findings.fault(
                path, f"{quoted(name)} is not in places or the airport codes; did you mean {quoted(meant)}?"
            )
        elif is_shorthand(name) or _WRITTEN_POSITION.search(name):
            _read_name(name, path, findings)
        elif len(parts := _LIST_GAP.split(name, 20)) > 1 and all(map(self.find, parts)):
            findings.fault(path, f"{quoted(name)} is read as one name; separate names with semicolons")
        else:
            findings.known(path, name, self._places, "places or the airport codes")
        return point


def _code_meant(name: str) -> str | None:
    """The code in capitals, or with the K under which a small US field such as O69 is listed."""
    codes = [name.upper(), *(["K" + name.upper()] if any(map(str.isdigit, name)) else [])]
    return next(filter(find_airport, codes), None)


def _read_place(row: Any, path: str, findings: Findings | None) -> Point | None:
    if has_position(row):
        point = read_point(row, path, findings)
        if point and findings:
            _compare_with_airport(row.place, point, path, findings)
    elif airport := find_airport(row.place):
        given = row.HasField("elevation_ft")
        point = replace(airport.point, elevation_ft=row.elevation_ft) if given else airport.point
    else:
        point = None
        if findings:
            findings.fault(join(path, "latitude"), "is required, with longitude, unless coordinates is given")
    lowest, highest = _ELEVATIONS_FT
    if findings and math.isfinite(row.elevation_ft) and not lowest <= row.elevation_ft <= highest:
        findings.warn(join(path, "elevation_ft"), f"no ground is at {row.elevation_ft:,.0f} ft")
    return point


def _compare_with_airport(name: str, point: Point, path: str, findings: Findings) -> None:
    """A place may share a code by chance, so only the marks of a slip are worth a warning."""
    airport = find_airport(name)
    if airport is None:
        return
    true = airport.point.latitude_deg, airport.point.longitude_deg
    north, east = point.latitude_deg, point.longitude_deg
    if math.dist((north, east), true) < 2 * _SAME_AIRPORT_DEG:
        return
    if math.dist((east, north), true) < _SAME_AIRPORT_DEG:
        findings.warn(path, f"latitude and longitude look swapped: {name} is at {true[0]:.2f}, {true[1]:.2f}")
    elif math.dist((abs(north), abs(east)), (abs(true[0]), abs(true[1]))) < _SAME_AIRPORT_DEG:
        findings.warn(path, f"a sign or hemisphere looks wrong: {name} is at {true[0]:.2f}, {true[1]:.2f}")


def _validate_radius(problem: Any, findings: Findings) -> None:
    radius, (least, most) = problem.earth_radius_km, _EARTH_RADII_KM
    # `Findings.numbers` refuses a radius that is negative or not finite.
    if problem.HasField("earth_radius_km") and 0 <= radius < math.inf and not least <= radius <= most:
        findings.fault(
            "earth_radius_km", f"must be from {least:,} to {most:,} km, not {radius:g}; the mean is 6,371"
        )
