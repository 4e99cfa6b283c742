"""Jobs as the service would return them, from the real solvers."""

import re
from functools import cache
from html import unescape
from io import StringIO

from rich.console import Console

from aerovia.cases import read_case
from aerovia.cases.comparison import compare
from aerovia.solving.run import Limits, relative_gap
from aerovia.solving.solve import solve
from aerovia.v1 import jobs_pb2 as jobs
from tests.support import EXAMPLES


def solved(problem, limits=None):
    """The problem, its job and the job's events."""
    kind, events = problem.WhichOneof("kind"), []

    def moment(seconds, objective, bound):
        gap = None if objective is None or bound is None else relative_gap(objective, bound)
        name = getattr(problem, kind).name
        return jobs.Job(
            id="j1", kind=kind, name=name, solve_time_s=seconds, objective=objective, bound=bound, gap=gap
        )

    outcome = solve(
        problem,
        limits or Limits(gap=0.02),
        lambda step: events.append(jobs.JobEvent(job=moment(step.seconds, step.objective, step.bound))),
    )
    job = moment(events[-1].job.solve_time_s if events else 0, outcome.objective, outcome.bound)
    job.state, job.message = jobs.JOB_STATE_SUCCEEDED, outcome.reason
    job.status = jobs.PlanStatus.Value(f"PLAN_STATUS_{outcome.status.upper()}")
    if outcome.plan is not None:
        getattr(job.solution, kind).CopyFrom(outcome.plan)
    return problem, job, events


@cache
def example(name, **overrides):
    return solved(read_case(EXAMPLES / name, overrides).problem)


def renamed(message, names):
    """A copy with these names replaced wherever they stand, keys of maps apart."""
    copy = type(message)()
    copy.CopyFrom(message)
    for field, value in copy.ListFields():
        if field.type == field.TYPE_STRING and field.is_repeated:
            value[:] = [names.get(text, text) for text in value]
        elif field.type == field.TYPE_STRING:
            setattr(copy, field.name, names.get(value, value))
        elif field.message_type and not field.message_type.GetOptions().map_entry:
            for item in value if field.is_repeated else [value]:
                item.CopyFrom(renamed(item, names))
    return copy


# Markup of the page, of its templates and of the terminal, and a code that would clear a screen.
AWKWARD = '"></title></text><img src=x>{{7*7}}[/bold][red]\x1b[2J\u202e'
KEY_COLUMNS = {
    "geo": {"places": "place", "routes": "route"},
    "tankering": {"prices": "airport", "legs": "destination"},
    "routes": {"airports": "airport", "aircraft": "aircraft"},
    "timetable": {"flights": "origin", "aircraft": "aircraft"},
    "network": {"bases": "base", "units": "unit", "helicopters": "helicopter"},
}


def with_names(result, rename):
    """A solved example whose title, currency and names have been passed through `rename`."""
    problem, job, events = result
    case = getattr(problem, job.kind)
    names = [case.name, case.currency]
    names += [
        getattr(row, key) for table, key in KEY_COLUMNS[job.kind].items() for row in getattr(case, table)
    ]
    names = {name: rename(name) for name in names if name}
    return renamed(problem, names), renamed(job, names), events


def changed(result, **fields):
    """A result whose job has these fields set, or cleared with None."""
    problem, job, events = result
    job = renamed(job, {})
    for field in fields:
        job.ClearField(field)
    job.MergeFrom(jobs.Job(**fields))
    return problem, job, events


def printed(renderable, width=200):
    console = Console(file=StringIO(), width=width, color_system=None)
    console.print(renderable)
    return console.file.getvalue()


def words(html):
    """What a reader sees of a page."""
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", html, flags=re.DOTALL)).split())


def shuttle(**more):
    """A day in which the planned types are the wrong way round, with one flight in the air at midnight."""
    day = [
        ("101", "GRU", "SSA", "07:00", "09:20", 170, "small"),
        ("102", "SSA", "GRU", "10:10", "12:30", 160, "small"),
        ("201", "GRU", "CWB", "07:30", "08:30", 60, "large"),
        ("202", "CWB", "GRU", "09:30", "10:30", 70, "large"),
        ("301", "GRU", "REC", "18:00", "21:00", 150, "large"),
        ("302", "REC", "GRU", "22:30", "01:30", 190, "large"),
    ]
    columns = ("flight", "origin", "destination", "departure", "arrival", "passengers", "planned_aircraft")
    fields = {
        "name": "Shuttle",
        "currency": "BRL",
        "aircraft": [
            {"aircraft": "small", "count": 1, "seats": 80, "cost_per_hour": 1000, "turn_min": 30},
            {"aircraft": "large", "count": 1, "seats": 180, "cost_per_hour": 2000, "turn_min": 40},
        ],
        "flights": [dict(zip(columns, flight, strict=True), fare=100) for flight in day],
    }
    return solved(jobs.Problem(timetable=fields | more))


def mapped_routes():
    problem = read_case(EXAMPLES / "routes-four-airports").problem
    return solved(renamed(problem, {"1": "GRU", "2": "BSB", "3": "CGH", "4": "REC"}))


def unmapped_network():
    problem = {
        "name": "Two bases",
        "bases": [{"base": "North", "investment": 50}, {"base": "South"}],
        "units": [{"unit": "P-1"}, {"unit": "P-2"}],
        "helicopters": [
            {"helicopter": "H", "seats": 10, "speed_kt": 130, "cost_per_km": 10, "hours_per_month": 90}
        ],
        "demand": [{"unit": unit, "year": 2030, "seats": 100} for unit in ("P-1", "P-2")],
        "distances": [
            {"base": "North", "unit": "P-1", "round_trip_km": 100},
            {"base": "South", "unit": "P-2", "round_trip_km": 200},
        ],
    }
    return solved(jobs.Problem(network=problem))


@cache
def one_of(kind):
    names = {
        "geo": "geo-brazil",
        "tankering": "seneca-route",
        "routes": "routes-four-airports",
        "network": "offshore-small",
    }
    return example(names[kind]) if kind in names else shuttle()


def compared(**results):
    return compare({name: job for name, (_, job, _) in results.items()})
