"""Cuts on long routes, the tree and sifting, each against exhaustive search or a complete list."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aerovia.fleet.routes.answer import answer
from aerovia.fleet.routes.instance.tables import instance_of, on_board
from aerovia.fleet.routes.search import solve as solve_routes
from aerovia.fleet.routes.search.kernels import LONG_LOADS
from aerovia.fleet.routes.search.relaxation.bound import Bound, lagrangian
from aerovia.fleet.routes.search.relaxation.generation import ColumnGeneration
from aerovia.fleet.routes.search.relaxation.master import Master
from aerovia.fleet.routes.search.relaxation.sifting import sweep
from aerovia.fleet.routes.search.settings import Settings
from aerovia.fleet.routes.search.tree.best_first import Tree
from aerovia.solving.run import Limits, Run
from aerovia.solving.search.incumbent import Incumbent
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.routes_cases import route_network
from tests.routes.builders import (
    BY_DESTINATION,
    JET,
    SEATS,
    candidates,
    four_airports,
    network,
    relaxed,
    tiny_networks,
)
from tests.routes.exhaustive import optimum

SIFTING = Settings(most_listed=0, working_list_size=40, rounds_between_sweeps=3)


@pytest.fixture(scope="module", autouse=True)
def long_loads():
    return LONG_LOADS.result()


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([(3, 5), (3, 3), (4, 2)]), st.sampled_from([-np.inf, 8.0]))
def test_a_long_route_gets_the_best_of_all_loads_whatever_they_are_worth(long_loads, seed, size, floor):
    (legs, seats), rng = size, np.random.default_rng(seed)
    riding = on_board(legs)
    steps = rng.integers(1, 20, (len(riding), seats)) * (rng.random((len(riding), seats)) < 0.5) / 7
    up_to = np.pad(steps.cumsum(axis=1), [(0, 0), (1, 0)])
    rides = np.arange(len(riding))
    loads = np.indices([seats + 1] * len(riding)).reshape(len(riding), -1).T
    best = up_to[rides, loads[(loads @ riding).max(axis=1) <= seats]].sum(axis=1).max()

    worth, load = long_loads.best_loads(
        up_to, rides[None], np.array([legs]), np.array([seats]), np.array([floor])
    )
    assert best <= worth[0] + 1e-12 <= max(best, floor) + 1e-6
    assert (load @ riding).max() <= seats
    if best > floor:
        assert up_to[rides, load[0]].sum() == pytest.approx(best)


def test_cuts_rule_out_a_fraction_of_a_second_flight_of_three_legs():
    # 1.2 flights each way would earn 1,200, one earns 1,000, and two earn 400.
    problem = network({"AD": 120, "DA": 120}, {"AB": 2, "BC": 1, "CD": 2}, max_legs=3)
    master = relaxed(problem, 30)
    assert Bound.of(master, master.pricing()).value == pytest.approx(1000, abs=2)


@pytest.mark.slow
@settings(max_examples=15)
@given(tiny_networks())
def test_no_bound_with_cuts_on_three_legs_is_below_exhaustive_search(problem):
    problem.max_legs, problem.demand_limit = 3, 0
    best, master = optimum(problem), Master.start(candidates(problem))
    for _ in range(6):
        assert Bound.of(master, master.pricing()).value >= best - 1e-9
        master = master.refined(steps=60)


def grown(problem, most_nodes=2000):
    """The run, and the tree's bound after each node. Only the tree itself finds plans."""
    run, master = Run(Problem(routes=problem), Limits(600, gap=0)), relaxed(problem, 3)
    with Incumbent(run, answer) as best:
        tree = Tree(master, Bound.of(master, master.pricing()), best)
        bounds, rng = [tree.bound], np.random.default_rng(0)
        while len(bounds) < most_nodes and tree.solve_a_node(rng, lambda: False):
            bounds.append(tree.bound)
    return run, bounds


@settings(max_examples=25)
@given(tiny_networks())
def test_the_tree_never_passes_the_optimum_of_exhaustive_search(problem):
    best = optimum(problem)
    if best > 0:
        _, bounds = grown(problem)
        assert min(bounds) >= best - 1e-9


@pytest.mark.parametrize(("objective", "demand_limit"), list(product([0, SEATS], [0, BY_DESTINATION])))
def test_the_tree_alone_ends_at_the_optimum(objective, demand_limit):
    problem = network(
        {"AB": 5, "BA": 1, "AC": 4, "CA": 3, "BC": 2, "CB": 5},
        {"AB": 1, "BC": 1.2, "AC": 1.7},
        [{**JET, "count": 2, "seats": 3, "cost_per_hour": 9, "block_hours": 3.1}],
        {name: {"max_movements": 5} for name in "ABC"},
        max_legs=2,
        objective=objective,
        demand_limit=demand_limit,
    )
    run, bounds = grown(problem)
    assert (run.objective, bounds[-1]) == pytest.approx([optimum(problem)] * 2)


def test_branching_takes_four_airports_from_the_published_linear_bound_to_the_optimum():
    run, bounds = grown(four_airports())
    assert bounds[1] == pytest.approx(5365.79, abs=0.5)
    assert (run.objective, bounds[-1]) == pytest.approx((5300, 5300))


@pytest.mark.parametrize(("max_legs", "block_hours", "objective"), [(2, None, 0), (3, 7, 0), (2, 7, SEATS)])
@pytest.mark.parametrize("rounds", [1, 8])
def test_a_sweep_gives_the_bound_of_the_complete_list(max_legs, block_hours, objective, rounds):
    problem = route_network(7, seed=5, max_legs=max_legs).routes
    problem.objective = objective
    if block_hours:
        problem.aircraft[1].block_hours = block_hours
    master = replace(relaxed(problem, rounds), settings=SIFTING)
    found = sweep(master, lambda: False)
    assert lagrangian(master, found.surplus) == pytest.approx(Bound.of(master, master.pricing()).value)
    assert np.count_nonzero(found.candidates.legs > 1) <= SIFTING.working_list_size
    assert np.count_nonzero(found.candidates.legs == 1) == 3 * 7 * 6


@settings(max_examples=10)
@given(tiny_networks())
def test_no_bound_from_sifting_is_below_exhaustive_search(problem):
    problem.max_legs, problem.demand_limit = max(problem.max_legs, 2), 0
    run = Run(Problem(routes=problem), Limits(600))
    generation = ColumnGeneration(
        instance_of(problem), run, replace(SIFTING, working_list_size=1, bound_steps=40)
    )
    for _ in range(10):
        generation.tighten()
    assert run.bound >= optimum(problem) - 1e-9


@pytest.mark.slow
def test_a_search_by_sifting_closes_in_and_can_be_taken_over():
    problem = route_network(7, seed=5)
    first, second = (Run(problem, Limits(300, gap=gap, threads=2)) for gap in (0.2, 0.05))
    solve_routes(problem.routes, first, replace(SIFTING, working_list_size=100))
    second.offer(first.plan)
    solve_routes(problem.routes, second, replace(SIFTING, working_list_size=100))
    assert second.proven
    assert any(len(row.stops) == 3 for row in second.plan.routes)
