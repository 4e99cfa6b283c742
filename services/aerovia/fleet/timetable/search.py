"""Searches for the most profitable types, and proves how far from the best they can be."""

import numpy as np

from aerovia.fleet import cpsat
from aerovia.fleet.timetable import explain
from aerovia.fleet.timetable.answer import Answers
from aerovia.fleet.timetable.dive import dive
from aerovia.fleet.timetable.figures import Day, plan_of, read_day
from aerovia.fleet.timetable.incumbent import Incumbent
from aerovia.fleet.timetable.model import Model
from aerovia.fleet.timetable.network import build_network
from aerovia.fleet.timetable.relaxation import Relaxation
from aerovia.solving.errors import Infeasible
from aerovia.solving.run import Run
from aerovia.v1.timetable_pb2 import TimetableProblem


def solve(problem: TimetableProblem, run: Run) -> None:
    day: Day = read_day(problem)
    if reason := explain.plain_obstacle(problem, day):
        raise Infeasible(reason)
    if explain.pooled_shortfall(day):
        raise Infeasible(explain.deep_obstacle(problem, day, run))
    incumbent = Incumbent(day, Answers(problem, day), run)
    incumbent.consider(day.planned)
    if run.plan is not None:
        incumbent.consider(plan_of(problem, [row.aircraft for row in run.plan.assignments]))
    choices = day.allowed
    if root := Relaxation(build_network(day, choices), run).centre():
        run.prove(root.bound)
        regret = root.regret(choices)
        likely = choices & (regret <= np.sort(regret, axis=None)[: 5 * len(regret)][-1])
        network = build_network(day, likely, 2 * float(root.aircraft_worth.max()) + 1)
        incumbent.consider(dive(Relaxation(network, run), run, run.seconds_left / 2))
    incumbent.hand_over()
    network = build_network(day, choices)
    model = Model(network, incumbent.best.plan if incumbent.best else None)
    found = cpsat.solve(
        model.cp,
        run,
        on_solution=lambda values: incumbent.consider(network.plan(values)),
        on_bound=lambda bound: run.prove(model.profit_bound(bound)),
        linearization_level=2,
    )
    incumbent.hand_over()
    if found.infeasible:
        raise Infeasible(explain.deep_obstacle(problem, day, run))
