"""Alternates between the bound, which picks the discrete choices, and Ipopt, which sets the quantities."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

from aerovia.geo.places import Gazetteer
from aerovia.solving.run import Run
from aerovia.tankering.answer import Answers
from aerovia.tankering.bound import CostToGo, OutOfReach
from aerovia.tankering.explain import impossible_trip, require_flyable
from aerovia.tankering.figures import Trip, trip_of
from aerovia.tankering.mesh import Mesh
from aerovia.tankering.model import optimise
from aerovia.tankering.plan import Choice, Plan, settle
from aerovia.tankering.windows import Window, windows_of
from aerovia.v1.tankering_pb2 import TankeringProblem

_SAME_COST = 1e-6
# Most trips are proven by then. Those that are not have an optimum between limits, which needs a finer mesh.
_COARSE_ROUNDS = 2


def solve(problem: TankeringProblem, run: Run) -> None:
    trip = trip_of(problem, Gazetteer(problem))
    windows = [windows_of(trip, leg) for leg in trip.legs]
    require_flyable(trip, windows)
    # Whatever the run has been given by then stands.
    with suppress(OutOfReach):
        _search(trip, windows, run)


def _search(trip: Trip, windows: list[list[Window]], run: Run) -> None:
    meshes = {window: Mesh(window) for options in windows for window in options}
    unpriced = CostToGo(trip, windows, meshes, run.should_stop, priced=False)
    if unpriced.bound == math.inf:
        raise impossible_trip(trip, windows)
    best = baseline = settle(trip, unpriced.cheapest_choices())
    answers = Answers(trip, baseline)
    # With nothing discrete to choose, the optimum follows within milliseconds.
    if any(len(options) > 1 or len(options[0].purchases) > 1 for options in windows):
        run.offer(answers.solution(baseline))

    rounds = 0
    try:
        while not run.should_stop():
            relaxed = CostToGo(trip, windows, meshes, run.should_stop)
            choices = relaxed.cheapest_choices()
            guess = settle(trip, choices)
            if not rounds or guess.cost < best.cost - _SAME_COST:
                best = _cheapest(best, settle(trip, optimise(trip, choices, run.should_stop)), guess)
            if run.improves(best.cost):
                run.offer(answers.solution(best))
            run.prove(relaxed.bound)
            rounds += 1
            if not _refine(trip, meshes, choices, best, graded=rounds >= _COARSE_ROUNDS):
                break
    finally:
        if run.plan is None:
            run.offer(answers.solution(best))


def _cheapest(best: Plan, *others: Plan) -> Plan:
    """Where prices tie, Ipopt ends midway between the optima. A pilot would rather carry the least."""
    most = min(best.cost, *(plan.cost + _SAME_COST for plan in others))
    return min((plan for plan in (*others, best) if plan.cost <= most), key=lambda plan: plan.carried_kg)


def _refine(
    trip: Trip, meshes: Mapping[Window, Mesh], choices: Sequence[Choice], best: Plan, graded: bool
) -> bool:
    """Makes the bound exact along its own choices and along the best plan. False if it already was."""
    changed = False
    arrival_kg = trip.problem.initial_fuel_kg
    for (window, _, takeoff_kg), step in zip(choices, best.steps, strict=True):
        changed |= meshes[window].anchor(takeoff_kg)
        changed |= meshes[step.window].anchor(step.takeoff_kg)
        if window.leg.min_uplift_share:
            # The bound may owe its value to buying just the share, even where the choices did not.
            changed |= meshes[window].anchor(window.leg.share_takeoff(window.flight, arrival_kg))
        if graded:
            meshes[step.window].grade(step.takeoff_kg)
        arrival_kg = window.flight.landing(takeoff_kg)
    return changed
