"""Small cases with many bases, each by the whole search and by the decomposition alone."""

from contextlib import nullcontext
from pathlib import Path

import pytest

from aerovia.cases import read_case
from benchmarks.network_cases import small_case, warehouses, with_sites
from tests.network.builders import decomposition_alone, random_network, random_uncertain_network, solved
from tests.network.plain_model import plain_optimum
from tests.support import EXAMPLES, outside_case

FAULTS = Path(__file__).with_name("faults")


def fault(name):
    return read_case(FAULTS / f"{name}.yaml").problem.network


def test_a_base_one_seat_short_is_named_before_any_search():
    outcome = solved(fault("one-seat-short"))
    assert outcome.status == "infeasible"
    assert all(words in outcome.reason for words in ("'Island'", "'Remote'", "4,999", "5,000"))


def test_a_base_one_helicopter_short_is_named_among_many():
    problem = fault("one-seat-short")
    problem.bases[0].ClearField("max_seats")
    problem.bases[0].parking = 1
    problem.demand[0].seats = 15_000
    for method in (nullcontext, decomposition_alone):
        with method():
            assert (
                "reach 'Remote' cannot fly all their seats, given parking of 1 at 'Island'"
                in solved(problem).reason
            )


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("name", "optimum"), [("eight-seats", 601_628), ("useless-bases", 11_186)])
def test_a_tiny_case_with_twenty_bases_is_proven(name, optimum, threads):
    outcome = solved(fault(name), threads=threads)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum, abs=0.5))


# The plain model proves these quickly.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5])
def test_a_small_case_with_up_to_sixty_bases_costs_what_the_plain_model_says(seed):
    problem = small_case(seed).network
    del problem.futures[:]
    problem.last_year = 2030
    assert solved(problem, threads=2).objective == pytest.approx(plain_optimum(problem), rel=1e-6)


def test_the_decomposition_and_the_plain_model_agree_on_thirty_warehouses():
    problem = warehouses(seed=1, bases=30, units=40, spare=4).network
    with decomposition_alone():
        alone = solved(problem)
    assert alone.status == "optimal"
    with decomposition_alone(
        most_plain_flows=10**6, head_start_s_per_flow=0, first_decomposition_turn_s=0, first_plain_turn_s=200
    ):
        assert solved(problem).objective == pytest.approx(alone.objective, rel=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_two_coasts_in_one_case_cost_what_the_plain_model_says(seed):
    problem, other = random_uncertain_network(seed), random_network(seed + 100)
    problem.ClearField("max_open_bases")
    problem.unserved_cost_per_seat = 400
    for row in (*other.bases, *other.units, *other.distances, *other.demand):
        for field in {"base", "unit"} & set(row.DESCRIPTOR.fields_by_name):
            setattr(row, field, f"other {getattr(row, field)}")
    for table in ("bases", "units", "distances", "demand"):
        getattr(problem, table).extend(getattr(other, table))
    with decomposition_alone():
        outcome = solved(problem)
    optimum = plain_optimum(problem)
    assert outcome.status == ("infeasible" if optimum is None else "optimal")
    assert outcome.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.slow
def test_the_decomposition_meets_the_published_optimum_for_fifty_warehouses():
    with decomposition_alone():
        outcome = solved(read_case(outside_case("orlib-cap111")).problem.network)
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(826_124.713, abs=2e-3))


@pytest.mark.slow
def test_a_coast_with_fifty_bases_and_twenty_years_is_within_half_a_percent():
    outcome = solved(
        with_sites(read_case(EXAMPLES / "offshore-full").problem, 1, 50).network, gap=0.005, threads=2
    )
    assert outcome.status == "optimal"
    # More sites cannot make the best plan dearer than that of the 14 bases.
    assert outcome.bound <= 18_628.3e6
