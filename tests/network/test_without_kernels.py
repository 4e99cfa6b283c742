"""Small cases before the kernels are compiled, when HiGHS works alone."""

import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aerovia.cases import read_case
from aerovia.network import search
from aerovia.network.search import race
from aerovia.network.search.plain import PlainModel
from tests.network.builders import random_network, random_uncertain_network, solved
from tests.network.plain_model import plain_optimum
from tests.support import EXAMPLES

# The cost of a plan for offshore-small. In fractions of seats the optimum is 497 less.
KNOWN_COST = 1_966_404_645


@pytest.fixture(autouse=True, scope="module")
def no_kernels():
    def never_compiles(stop, compile_after_s):
        while not stop():
            time.sleep(0.01)

    loader = SimpleNamespace(is_ready=False, wait=never_compiles)
    patient = replace(search.SETTINGS, years_apart_s=200, whole_seats_first_s=200)
    with patch.object(race, "DECOMPOSITION", loader), patch.object(search, "SETTINGS", patient):
        yield


@pytest.fixture(scope="module")
def offshore_small():
    return read_case(EXAMPLES / "offshore-small").problem.network


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.sampled_from([random_network, random_uncertain_network]))
def test_the_optimum_is_that_of_one_plain_model(seed, build):
    problem = build(seed)
    if (optimum := plain_optimum(problem)) is not None:
        outcome = solved(problem, threads=2)
        assert (outcome.objective, outcome.bound) == pytest.approx((optimum, optimum), rel=1e-6, abs=1e-6)


def test_years_that_agree_on_what_to_build_need_no_search_together(offshore_small):
    with patch.object(PlainModel, "solve", side_effect=AssertionError):
        outcome = solved(offshore_small, gap=1e-4, threads=2)
    assert outcome.status == "optimal"
    assert outcome.bound <= KNOWN_COST


@pytest.mark.parametrize("threads", [1, 2])
def test_a_tiny_case_does_not_wait_for_the_compiler(threads):
    problem = read_case(Path(__file__).with_name("faults") / "eight-seats.yaml").problem.network
    assert solved(problem, threads=threads).status == "optimal"
