import pytest

from aerovia.solving.kinds import validate
from aerovia.v1.geo_pb2 import GeoProblem
from aerovia.v1.jobs_pb2 import Problem

ROUTE = {"route": "r", "points": ["GRU", "LIS"]}
HOME = {"place": "Home", "coordinates": "1.5, 2.5"}


@pytest.mark.parametrize(
    ("fields", "paths"),
    [
        ({}, ["routes"]),
        ({"routes": [ROUTE, ROUTE]}, ["routes[1].route"]),
        ({"routes": [{"route": "r", "points": ["GRU"]}]}, ["routes[0].points"]),
        (
            {"routes": [{"route": "r", "points": ["", "Nowhere"]}]},
            ["routes[0].points[0]", "routes[0].points[1]"],
        ),
        ({"routes": [{"route": "r", "points": ["GRU"] * 100_001}]}, ["routes"]),
        ({"routes": [ROUTE], "places": [HOME, HOME]}, ["places[1].place"]),
        ({"routes": [ROUTE], "places": [HOME | {"elevation_ft": float("inf")}]}, ["places[0].elevation_ft"]),
        ({"routes": [ROUTE], "earth_radius_km": 0}, ["earth_radius_km"]),
        ({"routes": [ROUTE], "earth_radius_km": -1}, ["earth_radius_km"]),
        ({"routes": [ROUTE], "earth_radius_km": 6_371_000}, ["earth_radius_km"]),
        ({"matrix": {}}, ["matrix.origins"]),
        (
            {"matrix": {"origins": ["GRU", "GRU"], "destinations": ["?"]}},
            ["matrix.origins[1]", "matrix.destinations[0]"],
        ),
        ({"matrix": {"origins": [str(number) for number in range(501)]}}, ["matrix"]),
    ],
)
def test_each_fault_is_named_by_its_path(fields, paths):
    assert [fault.field for fault in validate(Problem(geo=GeoProblem(**fields))).faults] == paths
