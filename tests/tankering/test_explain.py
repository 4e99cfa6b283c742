import pytest

from aerovia.v1 import tankering_pb2 as pb
from tests.tankering.builders import ARMS, corners, solved, trip


def box(forward=4.9, aft=5.6, bottom=5900, top=12_000):
    return {"envelope": corners((forward, bottom), (forward, top), (aft, top), (aft, bottom))} | ARMS


NOTCH = corners(
    (4.9, 5900), (4.9, 12e3), (5.6, 12e3), (5.6, 7100), (5, 7100), (5, 6900), (5.6, 6900), (5.6, 5900)
)
CABIN = {"stations": [{"station": "cabin", "max_kg": 200}]}


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (trip(1, 1, legs={1: {"trip_fuel_kg": 3600}}), ["leg 2 (B to C)", "the tank capacity by 100 kg"]),
        (trip(1, legs={0: {"payload_kg": 4520}}), ["leg 1 (A to B)", "take-off mass limit by 20 kg"]),
        (trip(1, legs={0: {"max_landing_kg": 6499.999}}), ["landing mass limit by 0.001 kg"]),
        (trip(1, legs={0: {"max_takeoff_fuel_kg": 1400}}), ["limit on take-off fuel by 100 kg"]),
        (
            trip(1, aircraft={"max_zero_fuel_kg": 6100}, legs={0: {"payload_kg": 130}}),
            ["zero-fuel mass limit, 6,100 kg, by 30 kg"],
        ),
        (
            trip(1, aircraft=CABIN, legs={0: {"payload_kg": None, "loads_kg": {"cabin": 215}}}),
            ["station 'cabin', 200 kg, by 15 kg"],
        ),
        (
            trip(1, aircraft=box(aft=5.15)),
            ["leg 1", "0.05 m aft of the centre-of-gravity envelope at take-off"],
        ),
        (
            trip(1, aircraft=box(forward=5.5)),
            ["0.423 m forward of the centre-of-gravity envelope at landing"],
        ),
        (trip(1, aircraft=box(top=7400)), ["100 kg above the top of the centre-of-gravity envelope"]),
        (trip(1, aircraft=box(bottom=9500)), ["3,000 kg below the bottom"]),
        (
            trip(1, aircraft={"envelope": NOTCH, "tank_kg": 2000} | ARMS),
            ["0.143 m aft", "with 1,000 kg left"],
        ),
        (trip({}, initial_fuel_kg=1200), ["leg 1 (A to B) is 300 kg short", "A sells no fuel"]),
        (trip({"price_per_kg": 1, "max_uplift_kg": 1450}), ["50 kg short", "A sells at most 1,450 kg"]),
        (
            trip(1, {}, {}, aircraft={"max_landing_kg": 8300}),
            ["leg 3 (C to D) is 200 kg short", "the landing mass limit on leg 1 (A to B)"],
        ),
        (
            trip(1, 1, initial_fuel_kg=4000, legs={1: {"max_landing_kg": 7900}}),
            ["leg 2 (B to C) exceeds the landing mass limit by 100 kg", "the initial fuel"],
        ),
        (
            trip({"price_per_kg": 1, "min_uplift_kg": 3000}, initial_fuel_kg=1400),
            ["100 kg short", "exceeds the tank capacity by 400 kg", "least uplift there is 3,000 kg"],
        ),
        (
            trip({"price_per_kg": 1, "max_uplift_kg": 800}, initial_fuel_kg=2000, min_uplift_share=0.9),
            ["must buy 900 kg", "greatest purchase by 100 kg"],
        ),
        (trip(1, final_fuel_kg=3500), ["the end of the trip at B is 500 kg short of the final fuel"]),
        (trip({}, initial_fuel_kg=1500 - 45.359237, display_mass_unit=pb.MASS_UNIT_LB), ["100 lb short"]),
    ],
)
def test_an_impossible_trip_names_the_leg_the_limit_and_the_excess(problem, words):
    outcome = solved(problem)
    assert outcome.status == "infeasible"
    assert [phrase for phrase in words if phrase not in outcome.reason] == [], outcome.reason
