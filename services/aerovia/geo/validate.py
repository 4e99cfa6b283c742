"""Refuses a malformed geo problem."""

from collections.abc import Sequence

from aerovia.geo.places import Gazetteer
from aerovia.solving.findings import Findings, quoted
from aerovia.v1.geo_pb2 import GeoMatrix, GeoProblem

MAX_ROUTE_POINTS = 100_000
MAX_MATRIX_CELLS = 250_000


def validate(problem: GeoProblem, findings: Findings) -> None:
    findings.numbers(problem, skip=("routes",))
    gazetteer = Gazetteer(problem, findings)
    if not problem.routes and not problem.HasField("matrix"):
        findings.fault("routes", "is required unless there is a matrix")
    points = sum(max(1, len(route.points)) for route in problem.routes)
    if findings.at_most("routes", points, MAX_ROUTE_POINTS, "points"):
        _validate_routes(problem, gazetteer, findings)
    if problem.HasField("matrix"):
        _validate_matrix(problem.matrix, gazetteer, findings)


def _validate_routes(problem: GeoProblem, gazetteer: Gazetteer, findings: Findings) -> None:
    findings.names("routes", problem.routes, "route")
    for row, route in enumerate(problem.routes):
        if len(route.points) < 2:
            findings.fault(f"routes[{row}].points", f"needs two points or more, but has {len(route.points)}")
        for position, name in enumerate(route.points):
            gazetteer.require(f"routes[{row}].points[{position}]", name, findings)


def _validate_matrix(matrix: GeoMatrix, gazetteer: Gazetteer, findings: Findings) -> None:
    cells = len(matrix.origins) * len(matrix.destinations or matrix.origins)
    if findings.require("matrix", matrix, "origins") and findings.at_most(
        "matrix", cells, MAX_MATRIX_CELLS, "distances"
    ):
        _validate_side("matrix.origins", matrix.origins, gazetteer, findings)
        _validate_side("matrix.destinations", matrix.destinations, gazetteer, findings)


def _validate_side(path: str, names: Sequence[str], gazetteer: Gazetteer, findings: Findings) -> None:
    seen: set[str] = set()
    for position, name in enumerate(names):
        if name in seen:
            findings.fault(f"{path}[{position}]", f"{quoted(name)} is listed twice")
        else:
            gazetteer.require(f"{path}[{position}]", name, findings)
        seen.add(name)
