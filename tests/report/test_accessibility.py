"""Each kind's report, standing alone, as axe judges it."""

import os

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from aerovia.kinds import PACKAGES
from aerovia.report import render_report
from aerovia.report.comparison import render_comparison
from tests.report.builders import changed, compared, example, one_of
from tests.support import program
from tests.web.looking import DESK, PHONE, scrolling_sideways

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def tab():
    chromium = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, chromium_sandbox=os.geteuid() != 0, args=["--disable-gpu"]
        )
        yield browser.new_page(bypass_csp=True)


def html_of(name):
    if name == "comparison":
        return render_comparison(compared(today=one_of("tankering"), again=one_of("tankering")), "BRL")
    if name == "no-plan":
        return render_report(*changed(one_of("tankering"), solution=None, objective=None, gap=None))
    return render_report(*one_of(name))


def violations(tab):
    found = Axe().run(tab, options={"resultTypes": ["violations"]}).response["violations"]
    return [(each["id"], each["nodes"][0]["html"][:200]) for each in found]


@pytest.mark.parametrize("name", [*PACKAGES, "comparison", "no-plan"])
def test_axe_finds_nothing(tab, name):
    tab.set_content(html_of(name))
    # Only a fuel plan has another layout on a phone, where tables may also scroll.
    for width in (DESK, PHONE) if name == "tankering" else (PHONE,):
        tab.set_viewport_size({"width": width, "height": 800})
        assert violations(tab) == []
        assert scrolling_sideways(tab, "html") == []


def test_axe_does_find_a_fault(tab):
    tab.set_content(html_of("no-plan").replace(' lang="en"', ""))
    assert [name for name, _ in violations(tab)] == ["html-has-lang"]


@pytest.mark.parametrize("name", ["single-weekend", "jet-two-tanks", "jet-day"])
def test_a_fuel_plans_tables_and_envelope_fit_a_phone(tab, name):
    tab.set_viewport_size({"width": PHONE, "height": 800})
    tab.set_content(render_report(*example(name)))
    assert scrolling_sideways(tab, "html, .table, .sheet figure") == []


def test_a_table_that_fits_a_phone_stays_a_table(tab):
    tab.set_viewport_size({"width": PHONE, "height": 800})
    tab.set_content(render_report(*example("jet-two-tanks")))
    headers = tab.locator(".sheet").get_by_role("columnheader")
    assert headers.all_inner_texts() == ["Load", "Leg 1", "Leg 2", "Leg 3", "Leg 4"]
