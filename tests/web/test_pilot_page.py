"""The pilot's page, in Chromium at a phone's width against a real stack."""

import re

import pytest
from playwright.sync_api import expect

from aerovia.cases.fields.schema import KINDS, leaves, tables
from tests.web.looking import (
    PHONE,
    assert_accessible,
    assert_usable,
    field,
    press,
    report,
    scrolling_sideways,
    type_cells,
)

pytestmark = pytest.mark.slow
AIRCRAFT = {
    "Name or registration": "N123AB",
    "Empty mass": "2000",
    "Max take-off": "3400",
    "Usable fuel": "80",
}
AIRCRAFT |= {"Fuel density": "6"}
LEGS = [
    {"From": "KHPN", "To": "KALB", "Trip fuel": "15", "Min landing fuel": "12"},
    {"To": "KBTV", "Trip fuel": "16", "Min landing fuel": "12"},
]


@pytest.fixture
def page(stack, visit):
    stack.serve("tankering")
    return visit("/pilot", width=PHONE, locale="en-US", has_touch=True)


def fill(scope, values):
    for label, text in values.items():
        field(scope, label).fill(text)


def go(page, step):
    page.get_by_role("navigation", name="Steps").get_by_role("link", name=step).click()


def card(page, name):
    return page.get_by_role("region", name=name, exact=True)


def add_rows(page, table, rows):
    group = page.get_by_role("group", name=table, exact=True)
    for row in rows:
        press(group, "Add a row")
        type_cells(page, *row)


def enter_trip(page, loads):
    go(page, "Legs")
    fill(card(page, "Leg 1"), LEGS[0] | loads)
    press(page, "Add a leg")
    fill(card(page, "Leg 2"), LEGS[1])
    go(page, "Prices")
    fill(card(page, "KHPN"), {"Price": "5"})
    fill(card(page, "KALB"), {"Price": "8"})


def last_job(api):
    job_id = api.get("/v1/jobs").json()["jobs"][0]["id"]
    return api.get(f"/v1/jobs/{job_id}").json()["job"]


def test_a_trip_from_an_empty_form(page, api):
    expect(field(page, "Empty mass")).to_be_visible()
    assert_usable(page, "pilot-empty")
    fill(page, AIRCRAFT)
    page.get_by_text("Weight and balance").click()
    fill(page, {"Empty arm": "139", "Fuel arm": "154"})
    add_rows(page, "Stations", [("front", "143.5"), ("rear", "180")])
    add_rows(page, "Envelope", [("137", "2000"), ("141", "3400"), ("148", "3400"), ("148", "2000")])
    assert_usable(page, "pilot-aircraft")
    enter_trip(page, {"front": "360", "rear": "100"})
    assert_usable(page, "pilot-prices")
    page.get_by_role("link", name="Plan my fuel").click()

    # Fuel is dear at KALB, so both legs and the reserve are bought at KHPN: 15 + 16 + 12 gallons.
    expect(report(page).locator(".headline")).to_contain_text(re.compile(r"43(\.0)? US gal at KHPN"))
    assert last_job(api)["objective"] == pytest.approx(43 * 5, abs=0.01)
    expect(
        report(page).get_by_role("img", name=re.compile("envelope|balance", re.IGNORECASE)).first
    ).to_be_visible()
    assert_usable(page, "pilot-plan")
    page.evaluate(
        "() => { frames[0].print = () => { window.printed = frames[0].document.body.innerText; }; }"
    )
    press(page, "Print the sheet")
    assert "N123AB" in page.evaluate("window.printed")

    page.reload()
    expect(report(page).locator(".headline")).to_be_visible()
    assert len(api.get("/v1/jobs").json()["jobs"]) == 1
    go(page, "Legs")
    expect(field(card(page, "Leg 2"), "From")).to_have_value("KALB")
    assert_usable(page, "pilot-legs")
    field(card(page, "Leg 2"), "Trip fuel").fill("20")
    go(page, "Plan")
    expect(report(page).locator(".headline")).to_contain_text(re.compile(r"47(\.0)? US gal at KHPN"))

    go(page, "Legs")
    press(page, "Start a new trip")
    press(page, "Clear the trip")
    page.goto("/pilot#aircraft")
    page.reload()
    expect(field(page, "Empty mass")).to_have_value("2000")


def test_a_fault_takes_the_pilot_to_its_field_and_a_figure_keeps_its_unit(page, api):
    fill(page, AIRCRAFT | {"Fuel density": ""})
    page.get_by_role("combobox", name="Masses").select_option("kg")
    expect(field(page, "Unit of Empty mass")).to_have_value("aircraft.empty_lb")
    expect(field(page, "Unit of Max landing")).to_have_value("aircraft.max_landing_kg")
    enter_trip(page, {"Payload": "two"})
    go(page, "Plan")
    expect(field(page, "Fuel density")).to_be_focused()
    field(page, "Fuel density").fill("6")
    field(page, "Unit of Fuel density").select_option(label="lb/US gal")
    go(page, "Plan")
    expect(field(card(page, "Leg 1"), "Payload")).to_be_focused()
    expect(field(card(page, "Leg 1"), "Payload")).to_have_accessible_description(re.compile("not a number"))
    assert_usable(page, "pilot-fault")
    for leg in ("Leg 1", "Leg 2"):
        fill(card(page, leg), {"Payload": "200"})
    go(page, "Plan")
    expect(page.locator("iframe, .stop")).to_be_visible()
    leg = last_job(api)["solution"]["tankering"]["legs"][0]
    assert leg["zero_fuel_mass_kg"] == pytest.approx(2000 * 0.45359237 + 200)


def test_a_safety_warning_stands_between_the_pilot_and_the_plan(page):
    fill(page, AIRCRAFT)
    enter_trip(page, {"Payload": "400", "Min landing fuel": "1", "Flight time": "1:00"})
    go(page, "Plan")
    expect(page.get_by_role("alert")).to_contain_text("to settle before you fly")
    expect(page.locator("iframe")).to_have_count(0)
    expect(page.get_by_role("button", name="Print the sheet")).to_have_count(0)
    assert_usable(page, "pilot-warning")
    warning = page.get_by_role("alert").get_by_role("listitem").first.inner_text()
    press(page, "show the plan")
    expect(report(page).locator("header")).to_contain_text(warning)


def test_an_impossible_trip_says_why(page):
    fill(page, AIRCRAFT)
    enter_trip(page, {"Payload": "1350"})
    go(page, "Plan")
    expect(page.get_by_role("alert")).to_contain_text("No plan is possible")
    expect(page.get_by_role("alert")).to_contain_text("KHPN")
    assert_usable(page, "pilot-impossible")


def test_every_field_and_table_of_the_kind_can_be_entered(page):
    press(page, "Or try an example")
    expect(field(page, "Empty mass")).not_to_have_value("")
    found = set()
    for step in ("Aircraft", "Legs", "Prices"):
        go(page, step)
        expect(page.locator("[aria-current=step]")).to_contain_text(step)
        page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")
        found |= set(
            page.locator("[data-field]").evaluate_all("(all) => all.map((each) => each.dataset.field)")
        )
        assert_accessible(page)
    schema = KINDS["tankering"]
    rows = dict(tables(schema))
    wanted = {
        leaf.path for row in (schema, rows.pop("legs"), rows.pop("prices")) for leaf in leaves(row)
    } | set(rows)
    # The airport is its card's title, and the display units are the pilot's own.
    assert {path for path in wanted - found if not path.startswith("display_")} == {"airport"}


def sent(page):
    """The tables that the page sends for a plan, each as a list of rows."""
    with page.expect_request("**/app/check") as request:
        go(page, "Plan")
    tables = request.value.post_data_json["tables"]
    return {
        name: [
            {c: text for c, text in zip(grid["columns"], row, strict=True) if text} for row in grid["rows"]
        ]
        for name, grid in tables.items()
    }


def retype(cell, text):
    cell.fill("")
    cell.press_sequentially(text)
    cell.blur()


def test_loads_and_shared_limits_follow_a_renamed_station(page):
    fill(page, AIRCRAFT)
    page.get_by_text("Weight and balance").click()
    add_rows(page, "Stations", [("bag", "143.5"), ("rear", "180")])
    page.get_by_text("More: moments").click()
    page.get_by_text("Load limits", exact=True).click()
    press(page.locator('[data-field="aircraft.load_limits"]'), "Add a row")
    type_cells(page, "bag; rear", "500")
    enter_trip(page, {"bag": "360", "rear": "100"})
    go(page, "Aircraft")
    # On its way, this name is that of the first station.
    retype(field(page, "Station, row 2"), "bag 2")
    expect(field(page, "Stations, row 1")).to_have_value("bag; bag 2")
    retype(field(page, "Station, row 1"), "bag 2")
    retype(field(page, "Station, row 2"), "bag")
    expect(field(page, "Stations, row 1")).to_have_value("bag 2; bag")
    retype(field(page, "Station, row 1"), "")
    field(page, "Station, row 1").fill("front")
    for leg in sent(page)["legs"]:
        loads = {name: text for name, text in leg.items() if name.startswith("loads")}
        assert loads == {"loads_lb.front": "360", "loads_lb.bag": "100"}


def test_prices_follow_a_renamed_place_or_supplier_but_another_airport_only_on_request(page):
    fill(page, AIRCRAFT)
    enter_trip(page, {"Payload": "400", "From": "KHPN"})
    card(page, "KALB").get_by_text("More: waivers").click()
    retype(field(card(page, "KALB"), "Supplier"), "North")
    page.get_by_text("Price brackets", exact=True).click()
    press(page.locator("[data-field=price_brackets]"), "Add a row")
    type_cells(page, "KALB", "20", "7", "North")
    retype(field(card(page, "KALB"), "Supplier"), "South")
    expect(field(page, "Supplier, row 1")).to_have_value("South")

    go(page, "Legs")
    field(card(page, "Leg 1"), "To").fill("Farm")
    tables = sent(page)
    assert [row["airport"] for row in tables["prices"]] == ["KHPN"] and "price_brackets" not in tables
    expect(page.locator("iframe, .stop")).to_be_visible()
    go(page, "Prices")
    expect(field(card(page, "Farm"), "Price")).to_have_value("")
    assert_usable(page, "pilot-former-prices")
    press(card(page, "Farm"), "Use the prices typed for KALB")
    expect(field(card(page, "Farm"), "Price")).to_have_value("8")

    go(page, "Legs")
    page.get_by_text("More: reserves").click()
    page.get_by_text("Places", exact=True).click()
    press(page.locator("[data-field=places]"), "Add a row")
    type_cells(page, "Farm", "42.7", "-73.8")
    field(page, "Place, row 1").blur()
    retype(field(page, "Place, row 1"), "Ranch")
    expect(field(card(page, "Leg 2"), "From")).to_have_value("Ranch")
    tables = sent(page)
    assert tables["legs"][0]["destination"] == "Ranch"
    assert tables["prices"][1] == {"airport": "Ranch", "price_per_gal": "8", "supplier": "South"}
    assert tables["price_brackets"][0]["airport"] == "Ranch"


def test_typed_fuel_is_set_aside_while_it_is_worked_out_from_the_route(page):
    fill(page, AIRCRAFT)
    enter_trip(page, {"Payload": "400", "Flight time": "1:00"})
    go(page, "Legs")
    page.get_by_label("Work it out from the route").check()
    expect(page.locator("#toast")).to_contain_text("set aside")
    fill(card(page, "Leg 1"), {"Altitude": "5500"})
    assert_usable(page, "pilot-route")
    page.reload()
    ends = {"origin": "KHPN", "destination": "KALB", "payload_lb": "400"}
    assert sent(page)["legs"][0] == ends | {"altitude_ft": "5500"}
    expect(page.get_by_role("button", name="to mend")).to_be_visible()
    go(page, "Legs")
    page.get_by_label("from a flight plan").check()
    typed = {"trip_fuel_gal": "15", "min_landing_fuel_gal": "12", "flight_time_h": "1:00"}
    assert sent(page)["legs"][0] == ends | typed


def test_a_time_in_decimal_hours_is_shown_as_it_is_read(page):
    go(page, "Legs")
    time, reading = field(page, "Flight time"), page.locator(".reading:not(:empty)")
    for typed, read in {
        "1,5": "Read as 1:30 (h:mm).",
        ".999": "Read as 1:00 (h:mm).",
        "55": "Read as 55:00 (h:mm).",
        "1.55": "Read as 1:33 (h:mm). For 1 h 55 min, type 1:55.",
    }.items():
        time.fill(typed)
        expect(reading).to_have_text(read)
    page.reload()
    expect(time).to_have_accessible_description(re.compile("Read as 1:33"))
    assert_usable(page, "pilot-time")
    time.fill("1:55")
    expect(reading).to_have_count(0)


def test_a_pilot_who_types_gallons_is_answered_in_gallons_on_a_sheet_that_fits(page):
    fill(page, AIRCRAFT | {"Empty mass": "1,680"})
    enter_trip(page, {"Payload": "400", "Min landing fuel": "1", "Flight time": "1:00"})
    go(page, "Plan")
    expect(page.locator(".fault")).to_contain_text("could be 1.68 or 1680")
    expect(page.locator(".fault")).not_to_contain_text("file")
    fill(page, {"Empty mass": "1680"})
    go(page, "Plan")
    expect(page.get_by_role("alert")).to_contain_text("is 1 US gal, which lasts")
    expect(page.get_by_role("alert")).not_to_contain_text("in gallons")
    press(page, "show the plan")
    expect(report(page).locator(".sheet [data-title='Trip (US gal)']")).to_have_text(["15.0", "16.0"])
    assert_usable(page, "pilot-gallons")
    assert scrolling_sideways(report(page), "html, .table, .sheet figure") == []
