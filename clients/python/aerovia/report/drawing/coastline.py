"""Land and borders anywhere on the earth, from Natural Earth. `tools/derive_coastline.py` makes the file."""

import json
import math
import zipfile
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from itertools import accumulate
from typing import Any

from aerovia.report.drawing.canvas import XY, Box

_FINE_BELOW_DEG = 30


def outlines(layer: str, view: Box) -> Iterator[list[XY]]:
    """The `land` or `borders` that reach into a view: west, south, east, north. Longitudes may pass 180."""
    west, south, east, north = view
    level = _level("fine" if max(east - west, north - south) < _FINE_BELOW_DEG else "coarse")
    steps = level["steps"]
    for (left, bottom, right, top), eastward, northward in level[layer]:
        if top < south * steps or bottom > north * steps:
            continue
        for turn in range(
            math.ceil((west - right / steps) / 360), math.floor((east - left / steps) / 360) + 1
        ):
            points = zip(accumulate(eastward), accumulate(northward), strict=True)
            yield [(x / steps + 360 * turn, y / steps) for x, y in points]


@cache
def _level(name: str) -> dict[str, Any]:
    with files(__package__).joinpath("coastline.zip").open("rb") as file, zipfile.ZipFile(file) as archive:
        return json.loads(archive.read(f"{name}.json"))
