import threading
from dataclasses import replace

import numpy as np
import pytest

from aerovia.fleet.timetable.instance import read_instance
from aerovia.fleet.timetable.search import stages, warm_up
from aerovia.fleet.timetable.search.annealing import annealed_plan
from aerovia.fleet.timetable.search.root import roots
from aerovia.fleet.timetable.search.swaps import anneal
from aerovia.solving.run import Limits, Run
from aerovia.solving.search.loader import KernelLoader
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.timetable_cases import generate, generate_week


def annealed(instance, seed=0):
    return annealed_plan(instance, 600, np.random.default_rng(seed), lambda: False)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: generate(200, 5, seed),
        lambda seed: generate(200, 5, seed, daily=False),
        lambda seed: generate_week(700, 4, seed),
        lambda seed: generate_week(700, 4, seed, weekly=False),
    ],
)
def test_a_fleet_with_no_spare_aircraft_gets_a_plan_near_the_bound(make, seed):
    problem = make(seed)
    for row in problem.flights[::10]:
        row.barred_aircraft.append("T01" if row.planned_aircraft != "T01" else "T02")
    instance = read_instance(problem)
    plan = annealed(instance, seed)
    assert instance.keeps_rules(plan)
    assert not instance.missing(plan).any()
    root = next(roots(instance, Run(Problem(timetable=problem), Limits(120))))
    assert instance.profit_of(plan) > 0.95 * root.relaxed.bound


def test_a_fleet_that_is_too_small_gets_no_plan():
    instance = read_instance(generate(200, 5, 1))
    assert annealed(replace(instance, count=instance.count // 2)) is None


def test_warming_up_compiles_the_very_loop_that_searches_use():
    warm_up()
    annealed(read_instance(generate(60, 3, 1)))
    assert len(anneal.signatures) == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_can_be_cancelled_while_the_loop_is_compiled(monkeypatch, threads):
    cancelled, search_has_ended = threading.Event(), threading.Event()
    loader = KernelLoader(lambda: cancelled.set() or search_has_ended.wait(120))
    monkeypatch.setattr(stages, "ANNEALING", loader)
    monkeypatch.setattr(stages, "_is_worth_annealing", lambda _: True)
    monkeypatch.setattr(stages._Search, "_relax", lambda _: cancelled.wait(120))
    problem = generate(200, 5, 1)
    for row in problem.flights:
        row.ClearField("planned_aircraft")
    try:
        stages.solve(problem, Run(Problem(timetable=problem), Limits(600, threads=threads), stop=cancelled))
        assert cancelled.is_set() and not loader.is_ready
    finally:
        search_has_ended.set()
