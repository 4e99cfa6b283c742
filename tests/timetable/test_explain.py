from tests.timetable.builders import NEVER, aircraft, flight, solved, timetable

TWO_TYPES = [aircraft(), aircraft("big", seats=100)]


def reason(*arguments, **settings):
    outcome = solved(timetable(*arguments, **settings))
    assert outcome.status == "infeasible"
    return outcome.reason


def test_unbalanced_airports_are_named():
    said = reason(["A B 08:00 09:00", "B C 10:00 11:00"])
    assert "'A' has 0 in and 1 out, 'C' has 1 in and 0 out;" in said


def test_missing_aircraft_are_counted():
    assert reason(["A B 08:00 09:00"] * 3, repeats=NEVER) == (
        "2 aircraft are missing: the timetable needs 3 and the fleet has 1;"
        " adding 2 of 'small' would be enough"
    )


def test_a_type_that_turns_too_slowly_leaves_an_aircraft_missing():
    flights = ["A B 08:00 09:00", "B A 09:30 10:30"] * 2
    said = reason(flights, [aircraft(), aircraft("slow", turn_min=31)])
    assert said.startswith("1 aircraft is missing")


def test_a_flight_barred_from_every_type_is_named():
    said = reason([flight("A B 08:00 09:00", barred_aircraft=["small"])], repeats=NEVER)
    assert said == "every type is barred from flight 'F1'"


def test_overlapping_pins_are_named():
    pinned = [flight(text, pinned_aircraft="big") for text in ("A B 08:00 09:00", "B A 08:30 09:30")]
    assert "type 'big' for flights 'F1', 'F2', which keep 2 aircraft busy at 08:30" in reason(
        pinned, TWO_TYPES
    )


def test_pins_that_strand_a_type_are_explained():
    flights = [
        flight("A B 08:00 09:00", pinned_aircraft="big"),
        flight("B A 10:00 11:00", barred_aircraft=["big"]),
    ]
    assert "'big' at 'B'" in reason(flights, TWO_TYPES)


def test_a_planned_type_that_breaks_a_pin_is_named():
    flights = [flight("A B 08:00 09:00", planned_aircraft="small", pinned_aircraft="big")]
    plan = solved(timetable(flights, TWO_TYPES, repeats=NEVER)).plan
    assert plan.planned_fault == "flight 'F1' is planned on 'small' but is pinned to 'big'"
