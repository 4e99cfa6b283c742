"""Findings as the terminal lists them."""

import pytest

from aerovia.cases import CaseError, read_case
from aerovia.cases.listing import listed
from aerovia.cases.lone_files import LoneFile
from aerovia.cases.templates import write_problem
from aerovia.cli.inputs import located
from aerovia.solving.solve import validate
from tests.support import EXAMPLES

TRIP = "kind: tankering\naircraft: {empty_kg: 900, max_takeoff_kg: 1500, tank_kg: 200}\n"
HEADER = "origin,destination,trip_fuel_kg,min_landing_fuel_kg\n"


def faults_in(folder):
    try:
        case = read_case(folder)
    except CaseError as error:
        return listed(error.faults, error)
    faults = validate(case.problem).faults
    for fault in faults:
        fault.field = f"problem.{case.problem.WhichOneof('kind')}.{fault.field}"
    return located(case, faults)


@pytest.mark.parametrize(("fuel", "cause"), [("0", "must be more than 0"), ("x", "'x' is not a number")])
def test_a_leg_is_named_by_its_airports(tmp_path, fuel, cause):
    leg = f"legs:\n- origin: A\n  destination: B\n  min_landing_fuel_kg: 30\n  trip_fuel_kg: {fuel}\n"
    (tmp_path / "case.yaml").write_text(TRIP + leg)
    assert faults_in(tmp_path) == [f"case.yaml, line 7, legs row 1, trip_fuel_kg (A to B): {cause}"]
    (tmp_path / "case.yaml").write_text(TRIP)
    (tmp_path / "legs.csv").write_text(f"{HEADER}A,B,50,30\nB,C,{fuel},30\n")
    assert faults_in(tmp_path) == [f"legs.csv, row 3, column trip_fuel_kg (B to C): {cause}"]


def test_rows_with_one_fault_are_listed_once_and_none_is_lost(tmp_path):
    (tmp_path / "case.yaml").write_text(TRIP)
    rows = (f"A,A,{fuel},30\n" for fuel in ("x", "x", "x", 50, "x", "y"))
    (tmp_path / "legs.csv").write_text(HEADER + "".join(rows))
    assert faults_in(tmp_path) == [
        "legs.csv, rows 2 to 4, 6, column trip_fuel_kg: 'x' is not a number",
        "legs.csv, row 7, column trip_fuel_kg (A to A): 'y' is not a number",
    ]


def test_an_unfilled_workbook_of_a_schedule_has_one_fault_for_each_empty_column(tmp_path):
    write_problem(LoneFile(EXAMPLES / "timetable-week/flights.ssim", {}).starter(), tmp_path / "week.xlsx")
    faults = faults_in(tmp_path / "week.xlsx")
    assert len(faults) == 5
    assert faults[-1] == "week.xlsx, sheet demand, rows 2 to 19, column fare: is required"


def test_a_list_that_was_cut_short_does_not_pass_for_whole():
    lines = [f"demand.csv, row {row}, column fare: is required" for row in range(2, 1002)]
    merged, note = listed(lines, CaseError([]))
    assert merged == "demand.csv, rows 2 to 1001, column fare: is required"
    assert "later rows may have the same" in note
