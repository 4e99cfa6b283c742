"""Fuel on board along the trip."""

from aerovia.kinds.tankering.legs import flown
from aerovia.kinds.tankering.summary import buys, uplift
from aerovia.kinds.tankering.units import Units
from aerovia.report.content import Chart, Key
from aerovia.report.drawing.canvas import FULL_WIDTH, XY, Canvas
from aerovia.report.drawing.lettering import fitted
from aerovia.report.drawing.palette import BLUE, GREEN, GREY, INK, PALE_BLUE, PALE_RED, RED
from aerovia.report.drawing.plot import Plot, Scale
from aerovia.v1.tankering_pb2 import TankeringProblem, TankeringSolution

# The time on the ground to each side of a stop, as a share of the distance between stops.
_GROUND = 0.07
_MAX_LEGS_LABELLED = 16


def fuel_chart(problem: TankeringProblem, plan: TankeringSolution) -> Chart:
    fuel, legs = Units(problem).fuel, flown(plan)
    stops = [leg.origin for leg in legs] + [legs[-1].destination]
    names = [fitted(stop, max(48, 760 / len(stops))) for stop in stops]
    tank = problem.aircraft.tank_kg / fuel.size
    plot = Plot(
        Canvas(FULL_WIDTH, 320, "Fuel on board along the trip"),
        Scale(-0.2, len(legs) + 0.2, Scale.of_names(names, 820).ticks),
        Scale.covering([0, 1.06 * tank], fuel.titled("Fuel on board"), ticks=9, snug=True),
    )
    profile = [(x, kg / fuel.size) for x, kg in _profile(problem, plan)]
    plot.area([(profile[0][0], 0), *profile, (profile[-1][0], 0)], PALE_BLUE)
    plot.line([(plot.x.low, tank), (plot.x.high, tank)], GREY, 1.2)
    for stop, leg in enumerate(legs):
        reserve, most = (
            (leg.min_landing_fuel_kg + leg.ballast_kg) / fuel.size,
            leg.max_takeoff_fuel_kg / fuel.size,
        )
        start, end = stop + _GROUND, stop + 1 - _GROUND
        plot.canvas.box(plot.at(start, 0), plot.at(end, reserve), PALE_RED)
        plot.line([(start, reserve), (end, reserve)], RED, 1.5)
        plot.line([(start, most), (end, most)], INK, 1.5, dashed=True)
    plot.line(profile, BLUE, 2.5)
    for stop, leg in enumerate(plan.legs):
        if buys(leg):
            before, after = (leg.on_board_kg - leg.uplift_kg) / fuel.size, leg.on_board_kg / fuel.size
            plot.line([(stop, before), (stop, after)], GREEN, 6)
            if len(legs) <= _MAX_LEGS_LABELLED:
                plot.canvas.label(plot.at(stop, after), "+" + uplift(leg, fuel), (0, -1))
    legend = [
        Key("Fuel on board", BLUE, "line"),
        Key("Bought", GREEN),
        Key("Least at landing" + ", with ballast" * any(leg.ballast_kg for leg in legs), RED, "line"),
        Key("Most at take-off", INK, "dashed"),
        Key("Full tanks", GREY, "line"),
    ]
    return Chart(plot.canvas.svg(), legend)


def _profile(problem: TankeringProblem, plan: TankeringSolution) -> list[XY]:
    points = [(-_GROUND, problem.initial_fuel_kg), (0.0, problem.initial_fuel_kg)]
    for stop, leg in enumerate(plan.legs):
        points.append((stop, leg.on_board_kg))
        if leg.destination:
            landed = leg.landing_fuel_kg
            points += [
                (stop + _GROUND, leg.takeoff_fuel_kg),
                (stop + 1 - _GROUND, landed),
                (stop + 1, landed),
            ]
    return [*points, (points[-1][0] + _GROUND, points[-1][1])]
