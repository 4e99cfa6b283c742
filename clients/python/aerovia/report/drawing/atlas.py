"""A map that frames given positions, on either side of the date line."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from aerovia.report.drawing.canvas import XY, Box, Canvas, trace
from aerovia.report.drawing.coastline import outlines
from aerovia.report.drawing.palette import INK, LAND, PALE, SEA, SHORE
from aerovia.report.drawing.plot import round_step
from aerovia.report.wording import number
from aerovia.v1.common_pb2 import Location

# Longitude and latitude, in degrees.
Position = tuple[float, float]

CREDIT = "Coastlines from Natural Earth."

_KM_PER_DEG = 111.2
_LEAST_SPAN_DEG = 1.0
# Over more degrees of latitude than this, or nearer a pole, no one scale is true enough to show.
_SCALE_BAR_BELOW_DEG = 35
_SCALE_BAR_TO_LATITUDE_DEG = 78
_ARC_STEP_DEG = 1.5
_OFF_FRAME_PX = 3


def positions_of(locations: Iterable[Location]) -> dict[str, Position]:
    return {row.place: (row.longitude_deg, row.latitude_deg) for row in locations}


def great_circle(start: Position, end: Position) -> list[Position]:
    a, b = _direction(start), _direction(end)
    if math.dist(a, b) < math.radians(_ARC_STEP_DEG):
        return [start, end]
    x, y, z = (p + q for p, q in zip(a, b, strict=True))
    if math.hypot(x, y, z) < 1e-9:
        # Between antipodes every way is as short as another.
        x, y, z = _direction((start[0], start[1] + 90))
    middle = math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))
    return great_circle(start, middle) + great_circle(middle, end)[1:]


def _direction(position: Position) -> tuple[float, float, float]:
    east, north = map(math.radians, position)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


def extent(positions: Iterable[Position]) -> Box:
    """West, south, east and north of the narrowest view of them all. East may pass 180."""
    longitudes, latitudes = (sorted(column) for column in zip(*positions, strict=True))
    east, west = max(pairwise([*longitudes, longitudes[0] + 360]), key=lambda gap: gap[1] - gap[0])
    return west - 360, latitudes[0], east, latitudes[-1]


class Atlas:
    """An equirectangular map, true to scale along its middle."""

    def __init__(
        self,
        positions: Iterable[Position],
        width: float,
        heights: tuple[float, float],
        description: str,
        margin: float = 46,
    ) -> None:
        west, south, east, north = extent(positions)
        self._centre = (west + east) / 2, (south + north) / 2
        self._squeeze = max(0.3, math.cos(math.radians(self._centre[1])))
        across, up = max((east - west) * self._squeeze, _LEAST_SPAN_DEG), max(north - south, _LEAST_SPAN_DEG)
        fitting = min((width - 2 * margin) / across, (heights[1] - 2 * margin) / up)
        # Never so small that the world would be seen twice, unless its height demands it.
        self._px_per_deg = max(fitting, min(width / 360 / self._squeeze, heights[1] / up))
        height = min(max(heights[0], up * self._px_per_deg + 2 * margin), heights[1])
        self.canvas = Canvas(width, round(height), description)
        self._draw_backdrop()

    def at(self, position: Position) -> XY:
        return self._projected((_beside(position[0], self._centre[0]), position[1]))

    def course(self, positions: Sequence[Position]) -> str:
        """Path data for a line, which goes on from the other edge if it leaves by one."""
        line = [(_beside(positions[0][0], self._centre[0]), positions[0][1])]
        for east, north in positions[1:]:
            line.append((_beside(east, line[-1][0]), north))
        turns = sorted({round((self._centre[0] - east) / 360) for east, _ in line})
        return "".join(trace(self._projected((x + 360 * turn, y)) for x, y in line) for turn in turns)

    def _projected(self, position: Position) -> XY:
        return (
            self.canvas.width / 2 + (position[0] - self._centre[0]) * self._px_per_deg * self._squeeze,
            self.canvas.height / 2 - (position[1] - self._centre[1]) * self._px_per_deg,
        )

    def _draw_backdrop(self) -> None:
        canvas, (east, north) = self.canvas, self._centre
        across, up = canvas.width / 2 / self._px_per_deg / self._squeeze, canvas.height / 2 / self._px_per_deg
        view = east - across, north - up, east + across, north + up
        land, borders = ("".join(map(self._framed, outlines(layer, view))) for layer in ("land", "borders"))
        canvas.box((0, 0), (canvas.width, canvas.height), SEA)
        # The fill goes over the stroke, and so hides the seam where Antarctica meets itself.
        canvas.shape(
            "path",
            d=land,
            fill=LAND,
            fill_rule="evenodd",
            stroke=SHORE,
            stroke_width=1.6,
            paint_order="stroke",
        )
        canvas.shape("path", d=borders, stroke=PALE, stroke_width=0.8)
        for pole, edge in ((90, 0), (-90, canvas.height)):
            if view[1] < pole < view[3]:
                canvas.box((0, self._projected((east, pole))[1]), (canvas.width, edge), "#fff")
        canvas.shape("rect", width=canvas.width, height=canvas.height, stroke=PALE, stroke_width=2)
        if 2 * up < _SCALE_BAR_BELOW_DEG and abs(north) + up < _SCALE_BAR_TO_LATITUDE_DEG:
            self._draw_scale_bar()

    def _framed(self, outline: Sequence[Position]) -> str:
        """Presses what lies outside flat against a frame just out of sight, and drops what is too fine."""
        least, right, bottom = (
            -_OFF_FRAME_PX,
            *(n + _OFF_FRAME_PX for n in (self.canvas.width, self.canvas.height)),
        )
        kept: list[XY] = []
        for x, y in map(self._projected, outline):
            x, y = min(max(x, least), right), min(max(y, least), bottom)
            if len(kept) > 1 and (x == kept[-1][0] == kept[-2][0] or y == kept[-1][1] == kept[-2][1]):
                kept[-1] = x, y
            elif not kept or abs(x - kept[-1][0]) + abs(y - kept[-1][1]) > 1.2:
                kept.append((x, y))
        return trace(kept) if len(kept) > 2 else ""

    def _draw_scale_bar(self) -> None:
        px_per_km = self._px_per_deg / _KM_PER_DEG
        km = round_step(45 / px_per_km)
        right, y = self.canvas.width - 14, self.canvas.height - 14
        left = right - km * px_per_km
        self.canvas.line([(left, y - 4), (left, y), (right, y), (right, y - 4)], INK)
        self.canvas.text((left - 6, y - 2), f"{number(km)} km", 1)
        self.canvas.reserve((left, y - 6, right, y + 2))


def _beside(longitude: float, other: float) -> float:
    return longitude + 360 * round((other - longitude) / 360)
