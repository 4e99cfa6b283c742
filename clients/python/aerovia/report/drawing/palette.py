"""The colours of charts and maps."""

from collections.abc import Iterable
from itertools import cycle

BLUE, ORANGE, GREEN, RED, PURPLE = "#1b5fa6", "#d9730d", "#1f8a5b", "#c4372d", "#7a52b3"
INK, GREY, PALE, GRID, WASH = "#16263a", "#8794a3", "#d5dce4", "#e4e9ef", "#f5f7fa"
PALE_BLUE, PALE_RED = "#cfe0f2", "#f6d9d6"
SEA, LAND, SHORE = "#e6f0f8", "#f8f6ef", "#b3c0cb"

# Neighbours differ in hue, and each is dark enough to carry white text.
SERIES = (
    BLUE, ORANGE, GREEN, RED, PURPLE, "#1499b0", "#8a5a2b", "#d1549b",
    "#7f9414", "#23305e", "#b8930a", "#7d1f4d", "#5f8fe0", "#0d5448", "#e0705f", "#5c6670",
)  # fmt: skip


def colours_for(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(names), cycle(SERIES), strict=False))
