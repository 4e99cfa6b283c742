"""Fuel is answered in the unit that it was typed in on a page, or that a file asks for."""

import pytest

from aerovia.cases import Case, CaseError, read_case
from aerovia.cases.faults import Remarks
from aerovia.cases.reader import CaseFiles
from aerovia.cases.tables.sources import read_files
from aerovia.cases.templates import write_problem
from aerovia.solving.solve import solve, validate
from aerovia.v1 import tankering_pb2 as pb
from tests.support import EXAMPLES

CASE = """
kind: tankering
aircraft: {{empty_lb: 2000, max_takeoff_lb: 3400, tank_{unit}: {tank}, fuel_density_lb_per_gal: 6}}
prices: [{{airport: A, price_per_l: 2, min_uplift_l: 1}}]
legs:
  - {{origin: A, destination: B, payload_lb: {payload},
     trip_fuel_{unit}: {trip}, min_landing_fuel_{unit}: {least}}}
"""


def case(folder, overrides=None, **figures):
    usual = {"unit": "gal", "tank": 80, "payload": 400, "trip": 30, "least": 12}
    (folder / "case.yaml").write_text(CASE.format(**usual | figures))
    return Case(CaseFiles(read_files(folder, Remarks()), is_from_page=True).draft(overrides or {})).problem


@pytest.mark.parametrize(("unit", "name"), [("gal", "US gal"), ("l", "L"), ("kg", "kg"), ("lb", "lb")])
def test_too_little_tank_is_said_in_the_unit_of_the_fuel_and_not_of_its_price(tmp_path, unit, name):
    reason = solve(case(tmp_path, unit=unit, trip=70)).reason
    assert f"needs 82 {name} of fuel" in reason and f"the tank capacity by 2 {name}" in reason


def test_too_much_mass_is_said_as_a_mass_and_as_fuel(tmp_path):
    assert "take-off mass limit by 12 lb (2 US gal of fuel)" in solve(case(tmp_path, payload=1160)).reason


@pytest.mark.parametrize(
    ("unit", "least", "hint"),
    [("gal", 1, "is a digit missing"), ("l", 8, "gallons typed as litres"), ("lb", 6, "is it in gallons")],
)
def test_the_likely_slip_is_one_that_the_unit_allows(tmp_path, unit, least, hint):
    warnings = validate(case(tmp_path, unit=unit, least=least)).warnings
    [message] = [each.message for each in warnings if each.field.endswith("min_landing_fuel_kg")]
    assert hint in message


def test_the_unit_holds_beside_a_cell_that_cannot_be_read(tmp_path):
    with pytest.raises(CaseError) as caught:
        case(tmp_path, {"initial_fuel_gal": 90}, payload="two")
    faults = caught.value.further_faults(validate(caught.value.readable).faults)
    assert any("is 10 US gal more than the tanks hold, 80 US gal" in fault for fault in faults)


def test_a_unit_that_is_asked_for_wins(tmp_path):
    assert case(tmp_path, {"display_fuel_unit": "kg"}).tankering.display_fuel_unit == pb.FUEL_UNIT_KG


def test_a_file_in_gallons_sets_no_field_that_an_older_gateway_would_refuse():
    assert not read_case(EXAMPLES / "single-weekend").problem.tankering.display_fuel_unit


@pytest.mark.parametrize(("name", "unit"), [("single-weekend", "gal"), ("jet-day", "kg")])
def test_a_problem_is_written_back_with_its_fuel_in_that_unit(tmp_path, name, unit):
    write_problem(read_case(EXAMPLES / name, {"display_fuel_unit": unit}).problem, tmp_path / "again")
    assert f"tank_{unit}" in (tmp_path / "again/case.yaml").read_text("utf-8")
