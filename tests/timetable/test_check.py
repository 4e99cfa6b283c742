from copy import deepcopy

import pytest

from aerovia.fleet.timetable.check import check
from aerovia.solving.errors import BrokenPlan
from tests.timetable.builders import aircraft, flight, solved, timetable


@pytest.fixture(scope="module")
def sound():
    """The big aircraft flies F1 and F2, 600 minutes apart and 540 overnight; the small one the rest."""
    flights = [
        flight("A B 06:00 09:00", planned_aircraft="small"),
        flight("B A 19:00 21:00", planned_aircraft="small"),
        flight("C D 08:00 09:00", 10, planned_aircraft="big"),
        flight("D C 10:00 11:00", 10, planned_aircraft="big"),
    ]
    problem = timetable(flights, [aircraft(), aircraft("big", seats=100)])
    return problem, solved(problem).plan


def swap_tomorrows(_, plan):
    plan.rotations[0].next_rotation, plan.rotations[1].next_rotation = "big-1", "small-1"


def unfly(_, plan):
    plan.assignments[0].aircraft = ""


def fly_back_elsewhere(problem, plan):
    problem.flights[1].destination = plan.assignments[1].destination = plan.rotations[1].destination = "E"


BREAKAGES = [
    (lambda _, plan: plan.assignments.pop(), "each once"),
    (unfly, "not optional"),
    (lambda _, plan: setattr(plan.assignments[0], "aircraft", "jumbo"), "not in the fleet"),
    (lambda problem, _: setattr(problem.flights[0], "pinned_aircraft", "small"), "pinned"),
    (lambda problem, _: problem.flights[0].barred_aircraft.append("big"), "barred"),
    (lambda _, plan: setattr(plan.assignments[0], "departure_min", 0), "not as in the timetable"),
    (lambda problem, _: setattr(problem.aircraft[1], "count", 0), "uses 1 aircraft, but has 0"),
    (lambda problem, _: setattr(problem.aircraft[0], "turn_min", 61), "'F4' leaves before"),
    (lambda problem, _: setattr(problem.aircraft[1], "turn_min", 541), "'F1' leaves before"),
    (lambda _, plan: plan.rotations[0].flights.pop(), "each flown flight once"),
    (lambda _, plan: plan.rotations[0].flights.reverse(), "leaves before"),
    (lambda _, plan: setattr(plan.rotations[0], "next_rotation", "big-1"), "each flown by one"),
    (swap_tomorrows, "changes type"),
    (fly_back_elsewhere, "changes airport"),
    (lambda _, plan: setattr(plan.assignments[0], "carried", 101), "carried"),
    (lambda _, plan: setattr(plan.fleet[0], "spare", 1), "spare"),
    (lambda _, plan: setattr(plan, "profit", plan.profit + 0.01), "profit"),
    (lambda _, plan: setattr(plan, "gain", 0), "gain"),
    (lambda _, plan: plan.changes.pop(), "changes"),
]


def test_a_sound_plan_gets_its_profit(sound):
    assert check(*sound) == 20_000 - 5000 + 2000 - 2000


@pytest.mark.parametrize(("damage", "rule"), BREAKAGES)
def test_a_broken_plan_is_refused_by_its_rule(sound, damage, rule):
    problem, plan = deepcopy(sound)
    damage(problem, plan)
    with pytest.raises(BrokenPlan, match=rule):
        check(problem, plan)
