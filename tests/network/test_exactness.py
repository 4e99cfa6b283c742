from contextlib import nullcontext

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aerovia.cases import read_case
from aerovia.network.instance import build_instance
from aerovia.network.search.arcs import build_arcs
from aerovia.network.search.master.cuts import CutMaker
from aerovia.network.search.period import simplex
from aerovia.network.search.period.lp import empty_basis, start
from aerovia.network.search.period.model import Period, PeriodModel
from aerovia.network.search.period.totals import totals_to_branch_on
from aerovia.network.search.period.tree import FleetTree
from aerovia.network.search.settings import Settings
from benchmarks.network_baselines import summed
from benchmarks.network_cases import generate, with_futures, with_sites
from tests.network.builders import decomposition_alone, random_network, random_uncertain_network, solved
from tests.network.plain_model import plain_optimum
from tests.support import EXAMPLES

seeds = st.integers(0, 10**6)


def assert_matches_plain_model(problem, threads=1):
    outcome, optimum = solved(problem, threads=threads), plain_optimum(problem)
    if optimum is None:
        assert outcome.status == "infeasible"
        assert len(outcome.reason.split()) >= 8
    else:
        assert outcome.status == "optimal"
        assert outcome.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)


@settings(max_examples=40, deadline=None)
@given(seeds, st.integers(1, 2), st.sampled_from([random_network, random_uncertain_network]))
def test_the_optimum_is_that_of_one_plain_model(seed, threads, build):
    assert_matches_plain_model(build(seed), threads)


@settings(max_examples=50, deadline=None)
@given(seeds, st.sampled_from([random_network, random_uncertain_network]), st.sampled_from([0, 10]))
def test_the_decomposition_alone_finds_the_same_optimum(seed, build, most_timed_projects):
    with decomposition_alone(most_timed_projects=most_timed_projects):
        assert_matches_plain_model(build(seed))


@settings(max_examples=15, deadline=None)
@given(seeds, st.sampled_from([decomposition_alone, nullcontext]))
def test_a_search_stopped_at_a_wide_gap_brackets_the_optimum(seed, method):
    problem = random_uncertain_network(seed)
    with method():
        outcome, optimum = solved(problem, gap=0.1), plain_optimum(problem)
    assert (outcome.plan is None) == (optimum is None)
    if optimum is not None:
        assert outcome.bound - 1e-4 <= optimum <= outcome.objective + 1e-4


def test_timing_by_table_and_by_branching_agree_on_a_generated_coast():
    problem = with_futures(
        generate(seed=4, scale=0.15, bases=6, years=3), seed=1, futures=2, expansions=2
    ).network
    problem.discount_rate = 0.08
    with decomposition_alone():
        by_table = solved(problem, gap=1e-3, threads=2)
    with decomposition_alone(most_timed_projects=0):
        by_branching = solved(problem, gap=1e-3)
    assert by_table.status == by_branching.status == "optimal"
    assert max(by_table.bound, by_branching.bound) <= min(by_table.objective, by_branching.objective)


@settings(max_examples=10, deadline=None)
@given(seeds, st.sampled_from([0, 1, 1000]))
def test_a_cut_made_anywhere_from_any_duals_is_below_the_cost_everywhere(seed, spread):
    problem = with_futures(generate(seed % 5, scale=0.05, bases=6, years=1), seed, futures=2, expansions=4)
    arcs, random = build_arcs(build_instance(problem.network)), np.random.default_rng(seed)
    prerequisite = arcs.instance.projects.prerequisite
    cut_maker = CutMaker(arcs, Settings())
    cut_maker.start_from(0, random.normal(0, spread, (2, 2, arcs.instance.bases)))
    cut = cut_maker.cut_at(0, random.random(len(prerequisite)), prerequisite >= 0)
    for built in random.random((10, len(prerequisite))) < 0.7:
        for project, earlier in enumerate(prerequisite):
            built[project] &= built[earlier]
        costs = [FleetTree(Period(arcs, 0, future, built), Settings()).root_bound for future in range(2)]
        assert (
            arcs.money_unit * (cut.constant - cut.savings @ built)
            <= (1 + 1e-9) * arcs.instance.probability @ costs
        )


def test_a_cut_from_exact_duals_is_tight_where_the_ascent_falls_short():
    problem = with_sites(read_case(EXAMPLES / "offshore-full").problem, seed=4, bases=50)
    arcs, t = build_arcs(build_instance(problem.network)), 10
    built = np.isin(np.arange(50), [1, 3, 4, 5, 6, 9, 12, 16, 26, 28, 36, 41, 47, 48])
    tree, cut_maker = FleetTree(Period(arcs, t, 0, built), Settings()), CutMaker(arcs, Settings())

    def cut_value():
        cut = cut_maker.cut_at(t, built.astype(float), np.ones(50, bool))
        return arcs.money_unit * (cut.constant - cut.savings @ built)

    assert cut_value() < 0.9999 * tree.root_bound
    cut_maker.start_from(t, tree.root_duals()[None])
    assert cut_value() == pytest.approx(tree.root_bound, rel=Settings().cut_tolerance)


def test_the_totals_branched_on_are_whole_and_join_fleets():
    arcs = build_arcs(build_instance(generate(seed=1, scale=0.2, years=1).network))
    lp = PeriodModel(Period(arcs, 0, 0, np.ones(14, bool), keeps_min_seats=False)).lp
    root = empty_basis(lp, 0)
    assert start(lp, root) and simplex.solve(lp, root, simplex.workspace(root), 1e6)[1]
    weights, _ = totals_to_branch_on(lp, root, Settings())
    assert (weights == np.round(weights)).all()
    assert np.count_nonzero(weights, axis=1).max() > 2


def test_a_long_coast_with_work_for_few_helicopters_is_proven():
    outcome = solved(generate(seed=1, scale=0.05, years=2).network, gap=1e-4)
    assert outcome.status == "optimal"
    assert max(row.count for row in outcome.plan.fleet) <= 2


def test_a_generated_coast_costs_what_the_summed_single_model_says():
    problem, reports = generate(seed=2, scale=0.1, bases=4, years=2), []
    summed(problem, 100, 1, lambda *report: reports.append(report))
    assert solved(problem.network, gap=1e-4).objective == pytest.approx(reports[-1][0], rel=3e-4)
