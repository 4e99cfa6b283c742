"""A pair of axes on a canvas."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from aerovia.report.drawing.canvas import XY, Canvas, trace
from aerovia.report.drawing.lettering import fitted, width_of
from aerovia.report.drawing.palette import GREY, GRID
from aerovia.report.wording import number


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 and so on, or of their tenths, that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]]
    title: str = ""

    @classmethod
    def covering(
        cls,
        values: Iterable[float],
        title: str = "",
        ticks: int = 6,
        margin: float = 0,
        snug: bool = False,
        whole: bool = False,
    ) -> "Scale":
        """Ends on round numbers unless it is `snug`. With `whole`, no tick is a fraction."""
        values = list(values) or [0]
        low, high = min(values), max(values)
        if high - low <= 1e-9 * abs(high):
            low, high = (low - abs(low) / 100, high + abs(high) / 100) if high else (0, 1)
        low, high = low - margin * (high - low), high + margin * (high - low)
        step = max(round_step((high - low) / ticks), whole)
        if not snug:
            low, high = step * math.floor(low / step), step * math.ceil(high / step)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        steps = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
        return cls(low, high, [(count * step, number(count * step, decimals)) for count in steps], title)

    @classmethod
    def of_names(cls, names: Sequence[str], width: float) -> "Scale":
        """The names stand at 0, 1, 2 and so on. Where they would crowd, every second or fifth is written."""
        widest = max(map(width_of, names), default=0) + 8
        every = int(round_step(max(1, widest * len(names) / width)))
        return cls(-0.5, len(names) - 0.5, list(enumerate(names))[::every])

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


class Plot:
    def __init__(self, canvas: Canvas, x: Scale, y: Scale) -> None:
        self.canvas, self.x, self.y = canvas, x, y
        self.left = max((width_of(text) for _, text in y.ticks), default=0) + 10
        self.right = canvas.width - 16
        self.top = 30 if y.title else 10
        self.bottom = canvas.height - (42 if x.title else 24)
        canvas.text((0, 8), fitted(y.title, canvas.width), 0)
        canvas.text(((self.left + self.right) / 2, canvas.height - 8), x.title)
        for value, text in y.ticks:
            canvas.line([self.at(x.low, value), self.at(x.high, value)], GRID)
            canvas.text((self.left - 7, self.at(x.low, value)[1]), text, 1)
        canvas.line([(self.left, self.bottom), (self.right, self.bottom)], GREY)
        for value, text in x.ticks:
            across, half = self.at(value, y.low)[0], width_of(text) / 2
            canvas.line([(across, self.bottom), (across, self.bottom + 4)], GREY)
            canvas.text((max(half, min(across, canvas.width - half)), self.bottom + 15.5), text)

    def at(self, x: float, y: float) -> XY:
        return (
            self.left + self.x.share(x) * (self.right - self.left),
            self.bottom - self.y.share(y) * (self.bottom - self.top),
        )

    def line(self, points: Iterable[XY], colour: str, width: float = 2, dashed: bool = False) -> None:
        self.canvas.line([self.at(*point) for point in points], colour, width, dashed)

    def area(self, points: Iterable[XY], fill: str, outline: str = "") -> None:
        data = trace(self.at(*point) for point in points) + "Z"
        self.canvas.shape("path", d=data, fill=fill, fill_opacity=0.6, stroke=outline, stroke_width=1.5)
