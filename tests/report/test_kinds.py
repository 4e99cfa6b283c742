"""What each kind's page says."""

import copy
import re

from aerovia.report import render_report
from aerovia.v1 import jobs_pb2 as jobs
from aerovia.v1 import tankering_pb2 as tankering
from tests.report.builders import (
    example,
    mapped_routes,
    one_of,
    renamed,
    shuttle,
    solved,
    unmapped_network,
    words,
)


def page(result):
    return words(render_report(*result))


def test_a_fuel_plan_leads_with_what_to_buy_and_the_saving():
    text = page(one_of("tankering"))
    assert "Buy 224.1 kg at SBGO, 193.1 kg at SBLO and 21.0 kg at SBFL. That saves BRL 44.92" in text
    assert "Cost BRL 1,793.02" in text


def test_the_flight_log_rounds_a_reserve_up_and_a_limit_down():
    # They are 55.54 kg and 248.796 kg.
    assert "SBLO–SBFL 2:01 248.7 248.7 97.8 151.0 55.6 Envelope" in page(one_of("tankering"))


def test_each_legs_take_off_and_landing_are_in_the_envelope():
    html = render_report(*one_of("tankering"))
    assert (html.count(", take-off</title>"), html.count(", landing</title>")) == (4, 4)


def test_a_fuel_plan_is_shown_in_the_users_units():
    problem, job, events = one_of("tankering")
    problem = renamed(problem, {})
    problem.tankering.aircraft.fuel_density_kg_per_l = 0.72
    problem.tankering.display_mass_unit = tankering.MASS_UNIT_LB
    problem.tankering.display_volume_unit = tankering.VOLUME_UNIT_GAL
    problem.tankering.display_arm_unit = tankering.ARM_UNIT_IN
    text = page((problem, job, events))
    assert "Buy 82.3 US gal at SBGO" in text
    assert "SBGO 494.0 82.3 11.793 969.54" in text
    assert "Centre of gravity (in)" in text and not re.search(r"\bkg\b", text)


def test_a_route_plan_owns_up_to_passengers_who_do_not_exist():
    assert "passengers beyond the demand" in page(one_of("routes"))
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


def test_a_timetable_leads_with_the_gain_over_the_plan():
    # 170 more fares of 100, less 2 h 40 min more of the type that costs 1,000 more an hour.
    assert "Change the aircraft on 4 of 6 flights to earn BRL 14,333.33 more than planned." in page(shuttle())


def test_a_flight_in_the_air_at_midnight_goes_on_at_the_start_of_a_daily_chart():
    assert render_report(*shuttle()).count("<title>302:") == 2
    assert render_report(*shuttle(repeats="TIMETABLE_REPEATS_NEVER")).count("<title>302:") == 1


def test_a_network_map_names_every_base():
    problem, job, events = one_of("network")
    names = set(re.findall(r'class="name"[^>]*>([^<]*)', render_report(problem, job, events)))
    assert {row.base for row in problem.network.bases} <= names


def test_a_network_without_coordinates_lists_who_serves_whom():
    text = page(unmapped_network())
    assert "investing in North. The plan costs 30,050.00 in 2030." in text
    assert "North P-1 1 100 1 South P-2 1 100 1" in text


def test_a_networks_penalty_is_kept_apart_from_its_cost():
    problem, job, events = example("offshore-small", opening_penalty=1e7)
    costs, text = job.solution.network.costs, page((problem, job, events))
    assert f"The plan costs BRL {costs.total / 1e6:,.1f} million" in text
    assert f"penalty of BRL {costs.penalty / 1e6:,.1f} million, which is not money spent" in text


def test_a_small_matrix_is_set_out_as_a_grid():
    text = page(solved(jobs.Problem(geo={"matrix": {"origins": ["GRU", "LIS"]}})))
    assert re.search(r"GRU LIS GRU 0.0 7,91\d.\d LIS 7,91\d.\d 0.0", text)


def test_a_network_with_no_demand_has_no_map_and_does_not_blame_its_coordinates():
    problem = renamed(one_of("network")[0], {})
    for row in problem.network.demand:
        row.seats = 0
    text = page(solved(problem))
    assert "Use 0 of the 14 bases" in text and "coordinates" not in text


def test_a_timetable_that_drops_flights_lists_them():
    problem = renamed(shuttle()[0], {})
    for flight in problem.timetable.flights:
        flight.optional, flight.fare = True, 0
    text = page(solved(problem))
    assert "Change, add or drop 6 of 6 flights" in text and "Optional flights left out" in text


def test_a_timetable_that_earns_less_than_an_unflyable_plan_says_why_it_changes():
    problem, job, events = copy.deepcopy(shuttle())
    job.solution.timetable.gain = -350
    job.solution.timetable.planned_fault = "flight '101' is pinned"
    assert "so that the day can be flown. That earns BRL 350.00 less" in page((problem, job, events))
