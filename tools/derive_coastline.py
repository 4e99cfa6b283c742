"""Derives the reports' coastlines and borders from Natural Earth, as npm's world-atlas package ships it.

npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
python tools/derive_coastline.py package
"""

import json
import math
import sys
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

TARGET = Path(__file__).parent.parent / "clients/python/aerovia/report/drawing/coastline.zip"
# For each level of detail: its source, and the steps to a degree that it is simplified and rounded to.
LEVELS = {"fine": ("countries-10m.json", 200), "coarse": ("countries-50m.json", 25)}
CREDIT = """Made with Natural Earth (naturalearthdata.com), version 4.1.0, which is in the public domain.
Simplified from the world-atlas package, whose licence follows.

"""

Line = list[tuple[float, float]]


def main(package: Path) -> None:
    members = {"CREDIT": CREDIT + (package / "LICENSE").read_text()}
    for level, (source, steps) in LEVELS.items():
        members[f"{level}.json"] = json.dumps(_level(package / source, steps), separators=(",", ":"))
    with zipfile.ZipFile(TARGET, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 9)


def _level(source: Path, steps: int) -> dict[str, Any]:
    topology = json.loads(source.read_text())
    arcs = [_decoded(arc, topology["transform"]) for arc in topology["arcs"]]
    shores = [
        _closed(_unwrapped([at for arc in ring for at in (arcs[arc] if arc >= 0 else arcs[~arc][::-1])]))
        for ring in _rings(topology["objects"]["land"])
    ]
    uses = Counter(max(arc, ~arc) for ring in _rings(topology["objects"]["countries"]) for arc in ring)
    borders = [_unwrapped(arcs[arc]) for arc, count in uses.items() if count > 1]
    return {
        "steps": steps,
        "land": [packed for shore in shores if (packed := _packed(shore, steps, least=4))],
        "borders": [packed for border in borders if (packed := _packed(border, steps, least=2))],
    }


def _rings(collection: dict[str, Any]) -> Iterator[list[int]]:
    for shape in collection["geometries"]:
        for polygon in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            yield from polygon


def _decoded(arc: list[list[int]], transform: dict[str, list[float]]) -> Line:
    (x_scale, y_scale), (west, south) = transform["scale"], transform["translate"]
    xs, ys = (accumulate(column) for column in zip(*arc, strict=True))
    return [(x * x_scale + west, y * y_scale + south) for x, y in zip(xs, ys, strict=True)]


def _unwrapped(line: Line) -> Line:
    """Lets longitudes run past 180, so that no line jumps at the date line."""
    result = line[:1]
    for x, y in line[1:]:
        result.append((x + 360 * round((result[-1][0] - x) / 360), y))
    return result


def _closed(ring: Line) -> Line:
    """Antarctica's shore goes round the world, and is closed through the pole."""
    if abs(ring[0][0] - ring[-1][0]) < 180:
        return ring
    return [*ring, (ring[-1][0], -90), (ring[0][0], -90), ring[0]]


def _packed(line: Line, steps: int, least: int) -> list[list[int]] | None:
    """The bounds (west, south, east, north), then the steps east and the steps north."""
    points = [(round(x * steps), round(y * steps)) for x, y in _simplified(line, 1 / steps)]
    if len(points) < least:
        return None
    xs, ys = zip(*points, strict=True)
    moves = [[column[0], *(b - a for a, b in pairwise(column))] for column in (xs, ys)]
    return [[min(xs), min(ys), max(xs), max(ys)], *moves]


def _simplified(line: Line, tolerance: float) -> Line:
    """Douglas and Peucker's method."""
    kept, spans = {0, len(line) - 1}, [(0, len(line) - 1)]
    while spans:
        first, last = spans.pop()
        offsets = ((_offset(line[at], line[first], line[last]), at) for at in range(first + 1, last))
        offset, farthest = max(offsets, default=(0, 0))
        if offset > tolerance:
            kept.add(farthest)
            spans += [(first, farthest), (farthest, last)]
    return [line[at] for at in sorted(kept)]


def _offset(point: tuple[float, float], start: tuple[float, float], end: tuple[float, float]) -> float:
    cross = (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
    length = math.dist(start, end)
    return abs(cross) / length if length > 1e-9 else math.dist(point, start)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
