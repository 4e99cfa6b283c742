"""Charts of several named series over the same steps, such as years."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from aerovia.report.content import Chart, Key
from aerovia.report.drawing.canvas import Canvas
from aerovia.report.drawing.palette import PALE, SERIES
from aerovia.report.drawing.plot import Plot, Scale
from aerovia.report.wording import number, shortened

_HEIGHT = 250
_AXIS_WIDTH = 70


def stacked_columns(
    title: str,
    steps: Sequence[str],
    series: Mapping[str, Sequence[float]],
    colours: Mapping[str, str],
    width: float,
) -> Chart:
    layers = _with_the_smallest_merged(series, colours)
    totals = [sum(values[step] for _, values in layers) for step in range(len(steps))]
    plot = _plot(title, steps, totals, width)
    half = min(0.38, len(steps) * 40 / width)
    for step, name in enumerate(steps):
        floor = 0.0
        for key, values in layers:
            if value := values[step]:
                tip = f"{key.text}, {name}: {number(value, 0 if value == round(value) else 1)}"
                corners = plot.at(step - half, floor), plot.at(step + half, floor + value)
                plot.canvas.box(*corners, key.colour, tip)
                floor += value
    return Chart(plot.canvas.svg(), [key for key, _ in layers], title)


def lines(
    title: str,
    steps: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
    colours: Mapping[str, str],
    width: float,
) -> Chart:
    """A line breaks where its series has no value."""
    plot = _plot(title, steps, [value or 0 for values in series.values() for value in values], width)
    for name, values in series.items():
        for given, run in groupby(enumerate(values), key=lambda step: step[1] is not None):
            if given:
                points = [(step, value or 0) for step, value in run]
                plot.line(points, colours[name])
                plot.canvas.dots([plot.at(*point) for point in points], 2.5, colours[name])
    return Chart(plot.canvas.svg(), [Key(shortened(name), colours[name], "line") for name in series], title)


def _plot(title: str, steps: Sequence[str], heights: Sequence[float], width: float) -> Plot:
    return Plot(
        Canvas(width, _HEIGHT, title),
        Scale.of_names(steps, width - _AXIS_WIDTH),
        Scale.covering([0, *heights], whole=all(height == round(height) for height in heights)),
    )


def _with_the_smallest_merged(
    series: Mapping[str, Sequence[float]], colours: Mapping[str, str]
) -> list[tuple[Key, Sequence[float]]]:
    """No two layers share a colour."""
    by_size = sorted((name for name in series if any(series[name])), key=lambda name: -sum(series[name]))
    kept = {colours[name]: name for name in reversed(by_size[: len(SERIES)])}.values()
    layers = [(Key(shortened(name), colours[name]), series[name]) for name in series if name in kept]
    if rest := [series[name] for name in by_size if name not in kept]:
        layers.append((Key(f"{len(rest):,} more", PALE), [sum(step) for step in zip(*rest, strict=True)]))
    return layers
