"""What a tankering page says."""

import json
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.console import Console

from aerovia.cases import read_case, write_results
from aerovia.kinds.tankering.units import Unit
from aerovia.report import render_report
from aerovia.report.terminal import summary
from aerovia.solving.solve import Limits, solve
from aerovia.v1 import tankering_pb2 as tankering
from aerovia.v1.jobs_pb2 import Problem
from benchmarks.tankering_cases import turboprop_tour
from tests.report.builders import example, one_of, page, renamed
from tests.support import ROOT, program


def test_a_fuel_plan_leads_with_what_to_buy_and_the_saving():
    text = page(one_of("tankering"))
    assert "Buy 224.1 kg at SBGO, 193.1 kg at SBLO and 21.0 kg at SBFL. That saves BRL 44.92" in text
    assert "Cost BRL 1,793.02" in text


def test_the_flight_log_rounds_a_reserve_up_and_a_limit_down():
    # They are 55.54 kg and 248.796 kg.
    assert "SBLO–SBFL 2:01 248.7 248.7 97.8 151.0 55.6 Envelope" in page(one_of("tankering"))


def test_each_legs_take_off_and_landing_are_in_the_envelope():
    html = render_report(*one_of("tankering"))
    assert (html.count(", take-off</title>"), html.count(", landing</title>")) == (4, 4)


def test_a_fuel_plan_is_shown_in_the_users_units():
    problem, job, events = one_of("tankering")
    problem = renamed(problem, {})
    problem.tankering.aircraft.fuel_density_kg_per_l = 0.72
    problem.tankering.display_mass_unit = tankering.MASS_UNIT_LB
    problem.tankering.display_volume_unit = tankering.VOLUME_UNIT_GAL
    problem.tankering.display_arm_unit = tankering.ARM_UNIT_IN
    text = page((problem, job, events))
    assert "Buy 82.3 US gal at SBGO" in text
    assert "SBGO 494.0 82.3 11.793 969.54" in text
    assert "Centre of gravity (in)" in text and not re.search(r"\bkg\b", text)


@given(st.floats(0, 1e5), st.floats(0, 5))
def test_no_reserve_is_shown_lower_and_no_limit_higher_than_it_is(kg, slack):
    pounds = Unit("lb", 0.45359237, 1)

    def read(text):
        return float(text.replace(",", "")) * pounds.size

    assert read(pounds.at_least(kg + slack, kg)) >= read(pounds.up(kg)) >= kg - 1e-4
    assert read(pounds.at_most(kg, kg + slack)) <= read(pounds.down(kg + slack)) <= kg + slack + 1e-4


@given(st.floats(1, 1e4), st.floats(0, 2), st.floats(0.002, 2))
def test_the_fuel_to_fill_to_is_shown_between_what_is_needed_and_what_is_allowed(kg, spare, room):
    shown = float(Unit("kg", 1, 0).between(kg, kg - spare, kg + room).replace(",", ""))
    assert kg - spare - 1e-3 <= shown <= kg + room + 1e-3


def test_the_sheet_has_each_legs_fuel_masses_and_loads():
    text = page(example("jet-two-tanks"))
    assert "Midsize jet, wing and fuselage tanks. Fuel weighs 0.8 kg per L." in text
    assert "2. ESSB–LSGG 4,500 5,625 4,206 West apron 2,035 682 31 2:24" in text
    assert "3. LSGG–LGAV 10,732 of 12,750 10,672 of 12,000 8,832 of 10,600 8,050 of 8,400 26.4 25.1" in text
    assert "divan – 160 160 –" in text and "Centre of gravity (%MAC)" in text
    assert "not checked" not in text


def test_the_page_says_where_balance_was_not_checked():
    assert "Balance was not checked" in page(example("jet-day"))


def test_a_safety_warning_stands_beside_the_headline_in_every_output(tmp_path):
    problem = read_case(ROOT / "tests/tankering/aircraft/kg-typed-as-lb.yaml").problem
    job, words = solve(problem).job, "Leg 1 (LEMD to EHAM): trip fuel comes to"
    console = Console(width=400, record=True)
    console.print(summary(problem, job))
    assert words in console.export_text().splitlines()[1]
    assert f"at each stop. Safety warning: {words}" in page((problem, job, []))
    assert "legs[" not in page((problem, job, []))
    write_results(tmp_path, job)
    assert words in json.loads((tmp_path / "result.json").read_text())["solution"]["safety_warnings"][0]
    assert words in (tmp_path / "legs.csv").read_text("utf-8")
    with zipfile.ZipFile(tmp_path / "result.xlsx") as workbook:
        assert any(words.encode() in workbook.read(name) for name in workbook.namelist())


@pytest.mark.slow
@pytest.mark.parametrize("legs", [6, 16])
def test_the_sheet_prints_on_one_page(legs):
    playwright = pytest.importorskip("playwright.sync_api")
    problem = Problem(tankering=turboprop_tour(1, legs))
    job = solve(problem, Limits(gap=0.01)).job
    with playwright.sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=program("chromium")).new_page()
        tab.set_content(render_report(problem, job, []))
        pages = [len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) for paper in ("A4", "Letter")]
    assert pages == [1, 1]


def test_fuel_can_be_shown_in_gallons_beside_masses_in_pounds():
    text = page(example("single-weekend", display_fuel_unit="gal"))
    assert "Leg Fill to (US gal) Uplift (US gal)" in text and "Fuel on board (US gal)" in text
    assert re.findall(r"(\w+) \(lb\)", text) == ["limits", "Mass", "Loads", "Masses"]
