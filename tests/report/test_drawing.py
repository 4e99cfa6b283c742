import re
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aerovia.report.drawing.atlas import Atlas, extent, great_circle
from aerovia.report.drawing.canvas import Canvas
from aerovia.report.drawing.coastline import outlines
from aerovia.report.drawing.palette import SERIES, colours_for
from aerovia.report.drawing.plot import Scale
from aerovia.report.drawing.series import stacked_columns


def is_land(east, north, span):
    crossings = sum(
        (y1 > north) != (y2 > north) and east < x1 + (north - y1) * (x2 - x1) / (y2 - y1)
        for ring in outlines("land", (east - span, north - span, east + span, north + span))
        for (x1, y1), (x2, y2) in pairwise(ring)
    )
    return crossings % 2 == 1


@pytest.mark.parametrize("span", [1, 60])
@pytest.mark.parametrize(
    ("east", "north", "land"),
    [
        (-41.9, -22.2, True),
        (-41.6, -22.5, False),
        (179.3, -16.6, True),
        (-180.7, -16.6, True),
        (182, 67, True),
        (180, 0, False),
        (51, 42, False),
        (100, -85, True),
    ],
)
def test_the_coastline_parts_land_from_sea_at_either_scale_and_across_the_date_line(east, north, land, span):
    assert is_land(east, north, span) == land


def test_a_map_of_both_sides_of_the_date_line_is_narrow():
    taveuni, apia = (179.9, -16.7), (-172.0, -13.8)
    west, _, east, _ = extent([taveuni, apia])
    assert east - west == pytest.approx(8.1)
    atlas = Atlas([taveuni, apia], 400, (200, 300), "")
    xs = [float(x) for x in re.findall(r"([-\d.]+),", atlas.course(great_circle(taveuni, apia)))]
    assert xs == sorted(xs) and xs[0] > 0 and xs[-1] < 400


@given(st.lists(st.tuples(st.floats(-180, 180), st.floats(-90, 90)), min_size=1, max_size=5))
def test_the_extent_holds_every_position(positions):
    west, south, east, north = extent(positions)
    assert all((x - west + 1e-9) % 360 <= east - west + 2e-9 and south <= y <= north for x, y in positions)


def test_antipodes_are_joined_without_a_jump():
    arc = great_circle((10, 0), (-170, 0))
    assert max(abs(a[1] - b[1]) for a, b in pairwise(arc)) < 2


def test_a_label_with_no_room_is_left_out_rather_than_written_over_another():
    canvas = Canvas(300, 200, "")
    placed = [canvas.label((150, 100), f"Place {number}") for number in range(60)]
    assert all(placed[:6]) and not placed[-1]
    assert canvas.svg().count("<text") == sum(placed)


@given(st.lists(st.floats(-1e15, 1e15).map(lambda value: round(value, 6)), max_size=4), st.booleans())
def test_a_scale_holds_its_values_and_has_a_few_distinct_ticks(values, snug):
    scale = Scale.covering(values, snug=snug)
    assert all(-1e-6 <= scale.share(value) <= 1 + 1e-6 for value in values)
    assert 2 <= len(scale.ticks) == len({text for _, text in scale.ticks}) <= 9


def test_more_series_than_colours_are_merged_so_that_the_legend_stays_unambiguous():
    series = {f"base {number}": [number + 1, 1] for number in range(40)}
    legend = stacked_columns("", ["a", "b"], series, colours_for(series), 400).legend
    assert len({key.colour for key in legend}) == len(legend) == len(SERIES) + 1
    assert [key.text for key in legend[-2:]] == ["base 39", "24 more"]
