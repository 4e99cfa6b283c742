"""Why a trip cannot be flown: the leg, the limit and the excess."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from aerovia.geo.earth import KM_PER_NM
from aerovia.solving.errors import Infeasible
from aerovia.solving.findings import quoted
from aerovia.tankering.instance.envelope import Envelope
from aerovia.tankering.instance.fields import given
from aerovia.tankering.instance.flights import Flight
from aerovia.tankering.instance.trip import ROUNDING_H, Leg, Trip
from aerovia.tankering.instance.windows import Window, ceilings
from aerovia.tankering.instance.wording import LIMITS, arm, duration, excess, fuel, mass
from aerovia.v1 import tankering_pb2 as pb

_MAX_RANGES = 2000


class _Arrival(NamedTuple):
    """A range of fuel with which the aircraft can reach a stop, and what keeps it from going further."""

    least_kg: float
    most_kg: float
    least_because: str
    most_because: str


def require_loadable(trip: Trip) -> None:
    """Raises `Infeasible` for the first leg whose payload breaks a limit, whatever the fuel."""
    for row, leg in zip(trip.problem.legs, trip.legs, strict=False):
        if reason := _overload(trip, row, leg) or _outside_with_no_fuel(trip, leg):
            raise Infeasible(f"{leg.title} {reason}")


def require_flyable(trip: Trip, windows: list[list[Window]]) -> None:
    """Raises `Infeasible` for the first leg that no quantity of fuel would make legal."""
    for leg, options in zip(trip.legs, windows, strict=True):
        if not options:
            raise Infeasible(f"{leg.title} {_no_legal_fuel(trip, leg)}")


def out_of_hours(trip: Trip, least_h: float) -> Infeasible:
    limit = f"its limit of {duration(trip.max_time_h)}"
    if least_h > trip.max_time_h:
        over = duration(least_h - trip.max_time_h)
        return Infeasible(
            f"the trip takes at least {duration(least_h)} in flight, which is {over} over {limit}"
        )
    return Infeasible(f"the trip cannot carry or buy the fuel to fly fast enough for {limit} in flight")


def impossible_trip(trip: Trip, windows: list[list[Window]]) -> Infeasible:
    """Each leg can be flown alone, so follows what can be on board to the first that it does not suit."""
    initial_kg = trip.problem.initial_fuel_kg
    arrivals = [_Arrival(initial_kg, initial_kg, "the initial fuel", "the initial fuel")]
    for options in windows:
        onward = _merged([after for window in options for after in _after(trip, window, arrivals)])
        if not onward:
            return Infeasible(f"{options[0].leg.title} {_nearest_misses(trip, options, arrivals)}")
        if len(onward) > _MAX_RANGES:
            break
        arrivals = onward
    return Infeasible("no sequence of the purchases that the stops allow keeps every leg within its limits")


def _overload(trip: Trip, row: pb.TankeringLeg, leg: Leg) -> str | None:
    problem = trip.problem
    loads = [
        (
            f"the limit of the station {quoted(s.station)}",
            row.loads_kg.get(s.station, 0.0),
            given(s, "max_kg"),
        )
        for s in problem.aircraft.stations
    ]
    for shared in problem.aircraft.load_limits:
        names = " and ".join(map(quoted, shared.stations))
        load_kg = math.fsum(row.loads_kg.get(station, 0.0) for station in shared.stations)
        loads.append((f"the limit that the stations {names} share", load_kg, shared.max_kg))
    loads.append(("the zero-fuel mass limit", leg.zero_fuel_kg, given(problem.aircraft, "max_zero_fuel_kg")))
    for name, load_kg, limit_kg in loads:
        if load_kg > limit_kg + trip.rounding_kg:
            return f"exceeds {name}, {mass(problem, limit_kg)}, by {mass(problem, load_kg - limit_kg)}"
    return None


def _outside_with_no_fuel(trip: Trip, leg: Leg) -> str | None:
    envelope = trip.envelopes.zero_fuel
    outside = _outside(trip, leg, envelope, "the zero-fuel envelope", {"with no fuel": 0.0})
    return outside and f"is {outside}; move or shed some load"


def _no_legal_fuel(trip: Trip, leg: Leg) -> str:
    problem, flights = trip.problem, leg.thrifty_flights()
    flight = next((each for each in flights if (each.time_h or 0.0) <= leg.max_time_h + ROUNDING_H), None)
    if flight is None:
        least_h = min(each.time_h or 0.0 for each in flights)
        over, limit = duration(least_h - leg.max_time_h), duration(leg.max_time_h)
        return f"takes at least {duration(least_h)}, which is {over} over its limit of {limit}"
    least_kg, tops = leg.reserve.takeoff_kg(flight), ceilings(leg, flight)
    needs = f"needs {fuel(problem, least_kg)} of fuel at take-off for its trip and reserve"
    excesses = {
        limit: least_kg - top_kg for limit, top_kg in tops.items() if least_kg > top_kg + trip.rounding_kg
    }
    if pb.FUEL_LIMIT_LANDING_MASS in excesses:
        excesses[pb.FUEL_LIMIT_LANDING_MASS] = (
            leg.zero_fuel_kg + flight.landing(least_kg) - leg.max_landing_kg
        )
    if excesses:
        listed = " and ".join(
            f"{LIMITS[limit]} by {excess(problem, limit, kg)}" for limit, kg in excesses.items()
        )
        return f"{needs}, which exceeds {listed}{_way_in_words(trip, leg, flight)}"
    if outside := _outside_envelopes(trip, leg, flight, least_kg):
        return f"{needs}, which puts it {outside}; more fuel does not help"
    share_kg = leg.share_uplift(flight, least_kg)
    if share_kg <= leg.tariff.max_uplift_kg:
        return f"{needs}, and no quantity keeps it within all its limits at once"
    return (
        f"must buy {fuel(problem, share_kg)} as the least share of its burn, which exceeds "
        f"{LIMITS[pb.FUEL_LIMIT_MAX_UPLIFT]} by {fuel(problem, share_kg - leg.tariff.max_uplift_kg)}"
    )


def _way_in_words(trip: Trip, leg: Leg, flight: Flight) -> str:
    """A leg that is far too long may be going to an airport that was not meant."""
    if not flight.profile:
        return ""
    origin, destination = (trip.gazetteer.describe(name) for name in (leg.origin, leg.destination))
    miles = flight.profile.distance_km / KM_PER_NM
    return f". Its route is {miles:,.0f} NM long, from {origin} to {destination}"


def _outside_envelopes(trip: Trip, leg: Leg, flight: Flight, takeoff_kg: float) -> str | None:
    landing_kg, envelopes = flight.landing(takeoff_kg), trip.envelopes
    at_takeoff, at_landing = {"at take-off": takeoff_kg}, {"at landing": landing_kg}
    gaps = [(before[1] + after[0]) / 2 for before, after in pairwise(leg.balanced.in_flight)]
    notches = {f"with {fuel(trip.problem, kg)} left": kg for kg in gaps if kg < takeoff_kg}
    in_flight = at_takeoff | at_landing | {when: kg for when, kg in notches.items() if kg > landing_kg}
    name = LIMITS[pb.FUEL_LIMIT_ENVELOPE]
    return (
        _outside(trip, leg, envelopes.in_flight, name, in_flight)
        or _outside(trip, leg, envelopes.takeoff, LIMITS[pb.FUEL_LIMIT_TAKEOFF_ENVELOPE], at_takeoff)
        or _outside(trip, leg, envelopes.landing, LIMITS[pb.FUEL_LIMIT_LANDING_ENVELOPE], at_landing)
        or _outside(trip, leg, envelopes.in_flight, name, notches | {"once its reserve is burned": 0.0})
    )


def _outside(
    trip: Trip, leg: Leg, envelope: Envelope | None, name: str, fuels: dict[str, float]
) -> str | None:
    """The worst miss among these moments, each with its fuel."""
    problem, balance = trip.problem, leg.balance
    if not (envelope and balance):
        return None
    for when, kg in fuels.items():
        if (over_kg := leg.zero_fuel_kg + kg - envelope.heaviest_kg) > trip.rounding_kg:
            return f"{mass(problem, over_kg)} above the top of {name} {when}"
    for when, kg in sorted(fuels.items(), key=lambda moment: moment[1]):
        if (under_kg := envelope.lightest_kg - leg.zero_fuel_kg - kg) > trip.rounding_kg:
            return f"{mass(problem, under_kg)} below the bottom of {name} {when}"
    misses = {
        when: envelope.arm_outside_m(balance.arm_m(kg), leg.zero_fuel_kg + kg) for when, kg in fuels.items()
    }
    # An infinite miss is a point that has rounded to just above the top or just below the bottom.
    when, miss_m = max(misses.items(), key=lambda item: abs(item[1]) if math.isfinite(item[1]) else -1)
    side = "aft" if miss_m > 0 else "forward"
    return f"{arm(problem, abs(miss_m))} {side} of {name} {when}" if 0 < abs(miss_m) < math.inf else None


def _after(trip: Trip, window: Window, arrivals: list[_Arrival]) -> Iterator[_Arrival]:
    leg = window.leg
    for arrival, low_kg, high_kg in _attainable(window, arrivals):
        if low_kg > window.most_kg + trip.rounding_kg or high_kg < window.least_kg - trip.rounding_kg:
            continue
        least_because, most_because = arrival.least_because, arrival.most_because
        if low_kg < window.least_kg:
            low_kg, least_because = window.least_kg, f"the least landing fuel of {leg.title}"
        elif low_kg > arrival.least_kg - leg.taxi_kg + trip.rounding_kg:
            least_because = f"the least uplift at {leg.origin}"
        if high_kg > window.most_kg:
            high_kg, most_because = window.most_kg, f"{LIMITS[window.limit]} on {leg.title}"
        elif leg.tariff.sells_fuel:
            most_because = f"what can be bought at {leg.origin}"
        landings = sorted(map(window.flight.landing, (low_kg, high_kg)))
        yield _Arrival(landings[0], landings[1], least_because, most_because)


def _attainable(window: Window, arrivals: list[_Arrival]) -> Iterator[tuple[_Arrival, float, float]]:
    """The ranges of take-off fuel that each purchase can give, whether or not they are in the window."""
    for arrival in arrivals:
        for purchase in window.purchases:
            low_kg, _ = window.takeoff_range(purchase, arrival.least_kg)
            _, high_kg = window.takeoff_range(purchase, arrival.most_kg)
            yield arrival, low_kg, high_kg


def _merged(arrivals: list[_Arrival]) -> list[_Arrival]:
    merged: list[_Arrival] = []
    for arrival in sorted(arrivals):
        if not merged or arrival.least_kg > merged[-1].most_kg:
            merged.append(arrival)
        elif arrival.most_kg > merged[-1].most_kg:
            merged[-1] = merged[-1]._replace(most_kg=arrival.most_kg, most_because=arrival.most_because)
    return merged


def _nearest_misses(trip: Trip, options: list[Window], arrivals: list[_Arrival]) -> str:
    """The nearest that the fuel comes from below, and from above: a least purchase can leave both."""
    problem, leg = trip.problem, options[0].leg
    short: list[tuple[float, str]] = []
    over: list[tuple[float, str]] = []
    for window in options:
        for arrival, low_kg, high_kg in _attainable(window, arrivals):
            if high_kg < window.least_kg:
                short.append((window.least_kg - high_kg, _shortfall(problem, window, arrival, high_kg)))
            else:
                over.append((low_kg - window.most_kg, _excess(trip, window, arrival, low_kg)))
    return f". Otherwise {leg.title} ".join(min(misses)[1] for misses in (short, over) if misses)


def _shortfall(problem: pb.TankeringProblem, window: Window, arrival: _Arrival, takeoff_kg: float) -> str:
    leg = window.leg
    need = "the fuel for its trip and reserve" if leg.destination else "the final fuel"
    if window.raised_by:
        need = f"the fuel that keeps it inside {LIMITS[window.raised_by]}"
    bought_kg = takeoff_kg + leg.taxi_kg - arrival.most_kg
    supply = "sells no fuel"
    if leg.tariff.sells_fuel:
        at_most = bought_kg > 1e-6 or not leg.tariff.max_uplift_kg
        supply = f"sells at most {fuel(problem, bought_kg)}" if at_most else "is passed without buying"
    return (
        f"is {fuel(problem, window.least_kg - takeoff_kg)} short of {need}: {leg.origin} {supply}, and "
        f"{arrival.most_because} leaves at most {fuel(problem, arrival.most_kg)} on board there"
    )


def _excess(trip: Trip, window: Window, arrival: _Arrival, takeoff_kg: float) -> str:
    problem, leg, flight = trip.problem, window.leg, window.flight
    excess_kg = takeoff_kg - window.most_kg
    if window.limit == pb.FUEL_LIMIT_LANDING_MASS:
        excess_kg = flight.landing(takeoff_kg) - flight.landing(window.most_kg)
    bought_kg = takeoff_kg + leg.taxi_kg - arrival.least_kg
    forced = (
        f", and the least uplift there is {fuel(problem, bought_kg)}" if bought_kg > trip.rounding_kg else ""
    )
    return (
        f"exceeds {LIMITS[window.limit]} by {excess(problem, window.limit, excess_kg)}: "
        f"{arrival.least_because} leaves at least {fuel(problem, arrival.least_kg)} "
        f"on board at {leg.origin}{forced}"
    )
