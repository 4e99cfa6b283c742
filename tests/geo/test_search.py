import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from aerovia.cases import read_case
from aerovia.geo.check import check
from aerovia.geo.earth import Earth
from aerovia.geo.places import Point
from aerovia.solving.errors import BrokenPlan
from aerovia.solving.kinds import validate
from aerovia.solving.solve import solve
from aerovia.v1.geo_pb2 import GeoProblem
from aerovia.v1.jobs_pb2 import Problem
from tests.support import EXAMPLES


def between(start, end, **more):
    places = [
        {"place": name, "latitude": f"{at[0]:.12f}", "longitude": f"{at[1]:.12f}"}
        for name, at in (("A", start), ("B", end))
    ]
    return GeoProblem(places=places, routes=[{"route": "r", "points": ["A", "B"]}], **more)


def measured(problem):
    return solve(Problem(geo=problem)).plan


def test_the_example_has_its_known_distances_and_no_warning():
    problem = read_case(EXAMPLES / "geo-brazil").problem
    outcome = solve(problem)
    *exact, by_codes = [route.distance_km for route in outcome.plan.routes]
    assert exact == pytest.approx([522.077, 354.439, 3037.446, 927.224, 19965.019], abs=5e-4)
    assert by_codes == pytest.approx(7911, abs=2)
    assert (outcome.status, outcome.objective, validate(problem).warnings) == ("optimal", None, [])


def test_a_sphere_gives_the_great_circle_and_its_courses():
    (leg,) = measured(between((0, 0), (45, -90), earth_radius_km=6371)).legs
    assert leg.distance_km == pytest.approx(6371 * math.pi / 2)
    assert leg.distance_nm == pytest.approx(leg.distance_km / 1.852)
    assert (leg.initial_bearing_deg, leg.final_bearing_deg) == pytest.approx((315, 270))


def test_a_matrix_without_destinations_is_square():
    cells = measured(GeoProblem(matrix={"origins": ["GRU", "LIS"]})).matrix
    assert [cell.distance_km for cell in cells] == pytest.approx([0, 7911, 7911, 0], abs=2)


def test_a_matrix_has_a_row_for_each_origin():
    earth, points = Earth(), [Point(0, 0), Point(10, 20), Point(-30, 170)]
    expected = [[earth.distance_km(a, b) for b in points] for a in points[:2]]
    assert earth.matrix_km(points[:2], points).tolist() == expected


POSITIONS = st.tuples(st.floats(-90, 90), st.floats(-180, 180))
NUDGES = st.floats(-1, 1) | st.floats(-1e-6, 1e-6)


@settings(max_examples=200)
@given(POSITIONS, POSITIONS, st.none() | st.just(6371.0))
@example((90, 0), (-90, 0), None)
@example((90, 10), (90, -70), None)
@example((0, 0), (0, 179.5), None)
@example((5, 180), (5, -180), None)
def test_search_and_check_agree_anywhere(start, end, radius):
    (leg,) = measured(between(start, end, earth_radius_km=radius)).legs
    assert 0 <= leg.distance_km <= 20_016


@settings(max_examples=200)
@given(POSITIONS, NUDGES, NUDGES)
def test_search_and_check_agree_on_nearly_antipodal_points(start, north, east):
    end = max(-90, min(90, north - start[0])), (start[1] + east) % 360 - 180
    (leg,) = measured(between(start, end)).legs
    assert 19_800 < leg.distance_km < 20_004


def stretch(plan):
    for row in (plan.legs[0], plan.routes[0]):
        row.distance_km += 0.001
        row.distance_nm += 0.001 / 1.852


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (stretch, "does not end there"),
        (lambda plan: setattr(plan.legs[0], "initial_bearing_deg", 12), "does not end there"),
        (lambda plan: setattr(plan.legs[0], "final_bearing_deg", 12), "another course"),
        (lambda plan: setattr(plan.matrix[1], "distance_nm", 1), "disagree"),
        (lambda plan: setattr(plan.matrix[1], "distance_km", math.nan), "disagree"),
        (lambda plan: setattr(plan.matrix[0], "final_bearing_deg", 360), "out of range"),
        (lambda plan: setattr(plan.routes[0], "distance_km", 1), "sum of its legs"),
        (lambda plan: setattr(plan.locations[0], "latitude_deg", 1), "locations"),
        (lambda plan: plan.routes.pop(), "routes"),
        (lambda plan: plan.legs.pop(), "legs"),
        (lambda plan: plan.matrix.pop(), "matrix"),
    ],
)
def test_the_check_catches_a_wrong_figure(damage, complaint):
    problem = between((3.44, -76.52), (-3.79, 103.54), matrix={"origins": ["A", "B"]})
    plan = measured(problem)
    damage(plan)
    with pytest.raises(BrokenPlan, match=complaint):
        check(problem, plan)


def test_the_check_catches_a_true_geodesic_that_is_not_the_shortest():
    # This near the antipode, a path towards a pole beats the one along the equator.
    problem = between((0, 0), (0, 179.5))
    plan = measured(problem)
    for row in (plan.legs[0], plan.routes[0]):
        row.distance_km = 6378.137 * math.radians(179.5)
        row.distance_nm = row.distance_km / 1.852
    plan.legs[0].initial_bearing_deg = plan.legs[0].final_bearing_deg = 90
    with pytest.raises(BrokenPlan, match="not the shortest"):
        check(problem, plan)
