from aerovia.solving.findings import Findings, listed
from aerovia.solving.kinds import validate
from aerovia.v1.common_pb2 import Place
from aerovia.v1.jobs_pb2 import Problem
from aerovia.v1.tankering_pb2 import TankeringProblem


def faults(findings):
    return {fault.field: fault.message for fault in findings.faults}


def test_bad_numbers_are_found_at_any_depth():
    problem = TankeringProblem(
        initial_fuel_kg=float("nan"),
        display_mass_unit=77,
        aircraft={"tank_kg": -1, "empty_kg": 1e300},
        places=[{"elevation_ft": -11}],
        legs=[{}, {"loads_kg": {"front": float("inf")}}],
    )
    findings = Findings()
    findings.numbers(problem)
    assert faults(findings).keys() == {
        "initial_fuel_kg",
        "display_mass_unit",
        "aircraft.tank_kg",
        "aircraft.empty_kg",
        "legs[1].loads_kg.front",
    }


def test_names_are_filled_unique_and_hinted_at():
    findings = Findings()
    names = findings.names("places", [Place(place="Macaé"), Place(), Place(place="Macaé")], "place")
    findings.known("legs[0].origin", "Macae", names, "places")
    assert faults(findings) == {
        "places[1].place": "is required",
        "places[2].place": "'Macaé' is listed twice",
        "legs[0].origin": "'Macae' is not in places; did you mean 'Macaé'?",
    }


def test_a_given_zero_is_not_a_missing_number():
    findings = Findings()
    assert findings.require("", Place(elevation_ft=0), "elevation_ft")
    assert not findings.require("", Place(), "elevation_ft")


def test_a_problem_needs_a_kind():
    assert "a problem is required" in validate(Problem()).faults[0].message


def test_a_long_list_says_how_many_it_leaves_out():
    assert listed("abc", most=3) == "a, b, c"
    assert listed("abcde", "; ", most=3) == "a; b; c; and 2 more"
