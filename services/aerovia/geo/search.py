"""Measures the routes and the matrix. There is nothing to choose, so the first answer is the last."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

from aerovia.geo.earth import KM_PER_NM, Earth
from aerovia.geo.places import Gazetteer, Point
from aerovia.solving.run import Run
from aerovia.v1.geo_pb2 import GeoProblem, GeoSolution


def solve(problem: GeoProblem, run: Run) -> None:
    earth, points = Earth.of(problem), _points_used(problem)
    solution = GeoSolution(locations=[point.location(name) for name, point in points.items()])
    legs = _measured([leg for route in problem.routes for leg in pairwise(route.points)], points, earth)
    for route in problem.routes:
        km = sum(solution.legs.add(route=route.route, **next(legs)).distance_km for _ in route.points[1:])
        solution.routes.add(route=route.route, distance_km=km, distance_nm=km / KM_PER_NM)
    origins, destinations = problem.matrix.origins, problem.matrix.destinations
    for cell in _measured(list(product(origins, destinations or origins)), points, earth):
        solution.matrix.add(**cell)
    run.offer(solution)


def _points_used(problem: GeoProblem) -> dict[str, Point]:
    gazetteer = Gazetteer(problem)
    names = [name for route in problem.routes for name in route.points]
    names += [*problem.matrix.origins, *problem.matrix.destinations]
    return {name: point for name in dict.fromkeys(names) if (point := gazetteer.find(name))}


def _measured(
    pairs: Sequence[tuple[str, str]], points: Mapping[str, Point], earth: Earth
) -> Iterator[dict[str, Any]]:
    figures = earth.legs([points[start] for start, _ in pairs], [points[end] for _, end in pairs])
    for (start, end), km, initial, final in zip(pairs, *(column.tolist() for column in figures), strict=True):
        yield {
            "origin": start,
            "destination": end,
            "distance_km": km,
            "distance_nm": km / KM_PER_NM,
            "initial_bearing_deg": initial,
            "final_bearing_deg": final,
        }
