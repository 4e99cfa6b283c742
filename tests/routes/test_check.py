import copy
from functools import cache

import pytest

from aerovia.fleet.routes.check import check
from aerovia.solving.errors import BrokenPlan
from aerovia.v1.routes_pb2 import RoutesSolution
from tests.routes.builders import BY_DESTINATION, JET, SEATS, network, solved

DEMAND = {"AB": 50, "BC": 50, "AC": 50, "CA": 100}
HOURS = {"AB": 1, "BC": 1, "AC": 1.5}
FLEET = [{**JET, "count": 2}]


def problem(**changes):
    return network(**{"demand": DEMAND, "hours": HOURS, "aircraft": FLEET, **changes})


@cache
def _plan():
    return solved(problem()).plan


def plan():
    """A-B-C with 50 of each pair, and C-A with 100."""
    return copy.deepcopy(_plan())


def test_a_sound_plan_gets_its_objective():
    assert check(problem(), plan()) == 2500 - 350
    assert check(problem(objective=SEATS), plan()) == 250
    assert check(problem(demand_limit=BY_DESTINATION), plan()) == 2500 - 350


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"airports": {"B": {"max_movements": 1}}}, "B has more movements"),
        ({"airports": {"B": {"allows_connections": False}}}, "allows no connections"),
        ({"max_legs": 1}, "too many legs"),
        ({"max_detour": 1.3}, "too long a detour"),
        ({"hours": {"AB": 1, "AC": 1.5}}, "no flight time for B-C"),
        ({"aircraft": [{**JET, "count": 1}]}, "needs more of jet"),
        ({"aircraft": [{**JET, "count": 2, "block_hours": 1.7}]}, "needs more of jet"),
        ({"aircraft": [{**JET, "seats": 99}]}, "more passengers than seats"),
        ({"aircraft": [{**JET, "speed_kt": 100, "range_km": 270}]}, "C-A is beyond the range"),
        ({"aircraft": [{**JET, "aircraft": "other"}]}, "unknown type"),
        ({"demand": {**DEMAND, "AC": 49.5}}, "A-C is carried beyond its demand"),
        ({"demand": {"AB": 50, "BC": 50, "CA": 100}}, "a pair with no demand"),
        ({"routes": [{"route": "C-A"}]}, "A-B-C is not listed"),
        ({"routes": [{"route": "C-A"}, {"route": "A-B-C", "aircraft": ["other"]}]}, "not listed for jet"),
        ({"demand_limit": BY_DESTINATION, "demand": {**DEMAND, "AB": 60}}, "its fixed load"),
        ({"demand_limit": BY_DESTINATION, "demand": {**DEMAND, "CA": 99}}, "more passengers arrive at A"),
        ({"demand_limit": BY_DESTINATION, "aircraft": [{**JET, "cost_per_hour": 750}]}, "makes no profit"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_refused(changes, rule):
    with pytest.raises(BrokenPlan, match=rule):
        check(problem(**changes), plan())


def _without_the_way_back(broken):
    del broken.routes[1], broken.loads[3]


@pytest.mark.parametrize(
    ("damage", "rule"),
    [
        (_without_the_way_back, "not as many routes of jet end at A"),
        (lambda broken: broken.routes.append(broken.routes[0]), "listed twice"),
        (lambda broken: broken.loads.append(broken.loads[0]), "repeated load"),
        (lambda broken: broken.routes.pop(), "does not fly"),
        (lambda broken: broken.routes[0].stops.reverse(), "not named for its stops"),
        (lambda broken: setattr(broken.routes[0], "flights", 0), "has no flights"),
        (lambda broken: setattr(broken.loads[0], "origin", "C"), "does not go from C to B"),
        (lambda broken: broken.legs.pop(), "not the legs flown"),
        (lambda broken: broken.demand.pop(), "table demand"),
        (lambda broken: broken.beyond_demand.add(origin="A", destination="B"), "table beyond_demand"),
    ],
)
def test_a_malformed_plan_is_refused(damage, rule):
    broken = plan()
    damage(broken)
    with pytest.raises(BrokenPlan, match=rule):
        check(problem(), broken)


def _figures():
    for field in RoutesSolution.DESCRIPTOR.fields:
        if not field.message_type:
            yield None, field.name
        elif field.name not in ("locations", "beyond_demand"):
            yield from ((field.name, f.name) for f in field.message_type.fields if f.type != f.TYPE_STRING)


@pytest.mark.parametrize(("table", "figure"), list(_figures()))
def test_every_reported_figure_is_checked(table, figure):
    broken = plan()
    row = getattr(broken, table)[0] if table else broken
    setattr(row, figure, getattr(row, figure) + 1)
    with pytest.raises(BrokenPlan):
        check(problem(), broken)
