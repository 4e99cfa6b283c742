"""Seeded trips for the tankering benchmark. All figures are made up."""

import random

from aerovia.v1.tankering_pb2 import (
    BurnPoint,
    EnvelopePoint,
    FuelPrice,
    PriceBracket,
    Station,
    TankeringAircraft,
    TankeringLeg,
    TankeringProblem,
)

_NARROW_BODY_BURNS = ((45_000, 2200), (55_000, 2410), (65_000, 2690), (77_000, 3080))
# Not convex: it steepens, eases after a step climb, and steepens again.
_BUSINESS_JET_BURNS = ((11_000, 760), (13_000, 830), (15_000, 935), (17_000, 1000), (19_500, 1140))
_BUSINESS_JET_ENVELOPE = (
    (9.55, 11_000),
    (9.55, 14_500),
    (9.85, 19_500),
    (10.3, 19_500),
    (10.02, 16_000),
    (10.3, 13_500),
    (10.3, 11_000),
)


def airline_day(seed: int, legs: int) -> TankeringProblem:
    """A narrow-body on its burn curve, with prices within a third of each other."""
    draw = random.Random(seed)
    aircraft = TankeringAircraft(
        empty_kg=42_600,
        max_takeoff_kg=77_000,
        max_landing_kg=66_000,
        tank_kg=18_700,
        burn_by_mass=[BurnPoint(mass_kg=mass, burn_kg_per_h=burn) for mass, burn in _NARROW_BODY_BURNS],
    )
    return TankeringProblem(
        name=f"Airline day {seed}",
        aircraft=aircraft,
        initial_fuel_kg=draw.uniform(2500, 4000),
        taxi_fuel_kg=180,
        prices=[FuelPrice(airport=f"S{stop}", price_per_kg=draw.uniform(0.8, 1.1)) for stop in range(legs)],
        legs=[
            TankeringLeg(
                origin=f"S{stop}",
                destination=f"S{stop + 1}",
                flight_time_h=draw.uniform(0.8, 3.2),
                payload_kg=draw.uniform(10_000, 17_000),
                min_landing_fuel_kg=draw.uniform(2300, 3600),
            )
            for stop in range(legs)
        ],
    )


def charter_tour(seed: int, legs: int) -> TankeringProblem:
    """A business jet on short legs, so that one uplift can serve many, with a fee at every stop."""
    draw = random.Random(seed)
    aircraft = TankeringAircraft(
        empty_kg=11_000,
        max_takeoff_kg=19_500,
        max_landing_kg=17_500,
        tank_kg=7500,
        empty_arm_m=10.1,
        fuel_arm_m=10.0,
        stations=[Station(station="cabin", arm_m=8.2)],
        envelope=[EnvelopePoint(arm_m=arm, mass_kg=mass) for arm, mass in _BUSINESS_JET_ENVELOPE],
        burn_by_mass=[BurnPoint(mass_kg=mass, burn_kg_per_h=burn) for mass, burn in _BUSINESS_JET_BURNS],
    )
    prices = [
        FuelPrice(
            airport=f"S{stop}",
            price_per_kg=draw.uniform(1.9, 3.1),
            fee=draw.uniform(300, 1200),
            fee_waived_from_kg=draw.uniform(500, 2000),
            min_uplift_kg=draw.choice([0, 0, 300]),
        )
        for stop in range(legs + 1)
    ]
    return TankeringProblem(
        name=f"Charter tour {seed}",
        aircraft=aircraft,
        initial_fuel_kg=1200,
        final_fuel_kg=1500,
        taxi_fuel_kg=50,
        prices=prices,
        price_brackets=[
            PriceBracket(airport=row.airport, from_kg=from_kg, price_per_kg=row.price_per_kg * share)
            for row in prices[::2]
            for from_kg, share in ((1500, 0.96), (3000, 0.92))
        ],
        legs=[
            TankeringLeg(
                origin=f"S{stop}",
                destination=f"S{stop + 1}",
                flight_time_h=draw.uniform(0.5, 2.5),
                loads_kg={"cabin": draw.uniform(100, 1100)},
                min_landing_fuel_kg=draw.uniform(800, 1200),
            )
            for stop in range(legs)
        ],
    )
