from dataclasses import replace

import numpy as np
import pytest

from aerovia.fleet.timetable.answer import Answers
from aerovia.fleet.timetable.figures import read_day
from aerovia.fleet.timetable.improve import Improver
from aerovia.fleet.timetable.incumbent import Incumbent
from aerovia.fleet.timetable.neighbourhoods import Guide
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.pull import Aim, toward_the_fleet, whole_overnights
from aerovia.fleet.timetable.relaxation import Relaxation
from aerovia.solving.run import Limits, Run
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.timetable_cases import generate


def pulled(problem, day, plan):
    real = Aim(day, Guide(np.zeros_like(day.profit), day.allowed))
    return toward_the_fleet(real, plan, day.allowed, 1e9, 1e9, Run(Problem(timetable=problem), Limits()))


def test_a_plan_that_fits_is_its_own_nearest():
    problem = generate(80, 4, 1)
    day = read_day(problem)
    aim = pulled(problem, day, day.planned)
    assert (aim.day.profit.argmax(axis=1) == day.planned).all()


def test_there_is_nothing_to_pull_toward_if_the_fleet_is_too_small():
    problem = generate(80, 4, 1)
    day = read_day(problem)
    assert pulled(problem, replace(day, count=day.count // 2), day.planned) is None


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_draft_all_on_one_type_is_led_to_a_fleet_with_no_spare_aircraft(seed):
    problem = generate(160, 6, seed, planned=False)
    day, run = read_day(problem), Run(Problem(timetable=problem), Limits(120))
    incumbent = Incumbent(day, Answers(problem, day), run)
    improver = Improver(day, incumbent, run)
    improver.follow(Relaxation(build_network(day, day.allowed), run).centre())
    # So cheap that the price alone would keep the borrowed aircraft.
    improver.adopt(np.zeros_like(day.origin), missing_price=1000.0)
    assert incumbent.best is None
    improver.work(np.random.default_rng(seed), lambda: incumbent.best is not None)
    assert run.plan is not None


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_relaxation_keeps_to_the_overnights_that_it_is_given(seed):
    problem = generate(160, 6, seed)
    problem.flights[0].pinned_aircraft = problem.flights[0].planned_aircraft
    problem.flights[1].optional = True
    day, run = read_day(problem), Run(Problem(timetable=problem), Limits())
    planned = whole_overnights(day, day.choices_of(day.planned).astype(float))
    assert planned.sum() == day.count.sum()

    relaxed = Relaxation(build_network(day, day.allowed, overnights=planned), run).centre()
    assert relaxed.bound >= day.profit_of(day.planned)
    needed = sum(
        day.aircraft_by_airport(day.flights, turn, relaxed.shares[:, kind])
        for kind, turn in enumerate(day.turn)
    )
    assert (needed <= planned + 1e-4).all()

    all_at_one = np.eye(len(planned), dtype=int)[0] * planned.sum()
    assert Relaxation(build_network(day, day.allowed, overnights=all_at_one), run).centre() is None


def test_a_fleet_with_aircraft_to_spare_may_spend_the_night_anywhere():
    day = read_day(generate(80, 4, 1))
    assert (
        whole_overnights(replace(day, count=day.count + 1), day.choices_of(day.planned).astype(float)) is None
    )
