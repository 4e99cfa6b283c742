"""What a routes page says."""

from tests.kinds.routes.samples import mapped_routes
from tests.report.builders import example, one_of, page, renamed, solved


def test_a_route_plan_owns_up_to_passengers_who_do_not_exist():
    assert "passengers beyond the demand" in page(one_of("routes"))
    assert "limits only the total that arrives at each airport" in page(one_of("routes"))
    assert "beyond" not in page(example("routes-four-airports", demand_limit="pair", max_legs=1))


def test_a_route_plan_for_seats_leads_with_passengers():
    problem, job, events = example("routes-four-airports", objective="seats", max_legs=1)
    assert f"to carry {job.objective:,.0f} passengers." in page((problem, job, events))


def test_routes_are_on_a_map_only_where_their_airports_have_positions():
    assert "Natural Earth" in page(mapped_routes())
    assert "Not a map" in page(one_of("routes"))


def test_a_route_plan_that_flies_nothing_says_so():
    problem = renamed(one_of("routes")[0], {})
    problem.routes.aircraft[0].cost_per_hour = 1e6
    assert "This plan flies no route" in page(solved(problem))
