import pytest

from aerovia.fleet.timetable.validate import MAX_FLIGHTS
from aerovia.v1.timetable_pb2 import TimetableProblem
from tests.timetable.builders import aircraft, faults, flight, timetable, warnings

LEG = "A B 08:00 09:00"


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"passengers": -1}, "passengers", "negative"),
        ({"fare": float("nan")}, "fare", "finite"),
        ({"fare": None}, "fare", "is required"),
        ({"flight": "F1"}, "flight", "twice"),
        ({"planned_aircraft": "smal"}, "planned_aircraft", "did you mean 'small'"),
        ({"barred_aircraft": ["jumbo"]}, "barred_aircraft[0]", "not in aircraft"),
        ({"pinned_aircraft": "small", "barred_aircraft": ["small"]}, "pinned_aircraft", "both"),
    ],
)
def test_a_faulty_flight_is_refused_by_field(change, field, cause):
    found = faults(timetable([LEG, flight(LEG) | change]))
    assert list(found) == [f"flights[1].{field}"]
    assert cause in found[f"flights[1].{field}"]


def test_empty_tables_and_rows_are_refused():
    assert set(faults(TimetableProblem())) == {"aircraft", "flights"}
    assert len(faults(TimetableProblem(aircraft=[{}], flights=[{}], airports=[{}]))) == 13
    assert "aircraft[0].seats" in faults(timetable([LEG], [aircraft(seats=0)]))


def test_too_many_flights_are_refused():
    assert "limit" in faults(TimetableProblem(flights=[{}] * (MAX_FLIGHTS + 1)))["flights"]


def test_a_partial_plan_and_two_spellings_of_an_airport_draw_warnings():
    found = warnings(timetable([flight(LEG, planned_aircraft="small"), "b A 10:00 11:00"]))
    assert set(found) == {"flights[1].planned_aircraft", "flights[1].origin"}
