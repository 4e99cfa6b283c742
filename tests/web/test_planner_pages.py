"""The planners' pages, in Chromium against a real stack."""

import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from aerovia.cases import read_case
from aerovia.cases.examples import example_folder
from aerovia.cases.fields.schema import KINDS
from aerovia.cases.templates import case_workbook
from aerovia.kinds import kind_named
from tests.service.builders import route
from tests.support import EXAMPLES
from tests.web.builders import files_of, parts, submitted
from tests.web.looking import assert_usable, field, press, report, type_cells

pytestmark = pytest.mark.slow
PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""


def open_example(page, kind):
    press(page.get_by_role("region", name=kind_named(kind).title, exact=True), "Open an example")
    expect_ready(page)


def upload(page, name, content):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "", "buffer": content})


def open_section(page, name):
    press(page.get_by_role("navigation", name="Parts of the case"), name)


def expect_ready(page):
    expect(page.locator(".status")).to_contain_text("Ready to solve")


def solved(page, api):
    press(page, "Solve")
    expect(report(page).locator(".headline")).to_be_visible()
    return api.get(f"/v1/jobs/{page.url.rpartition('/')[2]}").json()["job"]


def downloaded(page, button):
    with page.expect_download() as started:
        press(page, button)
    return started.value.path().read_bytes()


def test_a_workbooks_fault_is_mended_in_place(stack, visit, api, key, tmp_path):
    stack.serve("tankering")
    sound = read_case(EXAMPLES / "jet-day")
    workbook, faulty = openpyxl.load_workbook(io.BytesIO(case_workbook(sound))), io.BytesIO()
    legs = workbook["legs"]
    legs.cell(4, [cell.value for cell in legs[1]].index("payload_kg") + 1).value = "12 tonnes"
    workbook.save(faulty)
    page = visit()
    expect(page.get_by_role("heading", name="Start from an example")).to_be_visible()
    assert_usable(page, "start")
    upload(page, "day.xlsx", faulty.getvalue())

    cell = field(page, "Payload, row 3")
    expect(cell).to_be_focused()
    expect(cell).to_have_value("12 tonnes")
    expect(cell).to_have_accessible_description(re.compile("is not a number"))
    assert_usable(page, "fault")
    # A fault that only the service finds comes to the same cell.
    cell.fill("-12000")
    expect(cell).to_have_accessible_description(re.compile("negative"))
    press(page, "Solve")
    expect(cell).to_be_focused()
    assert api.get("/v1/jobs").json()["jobs"] == []
    cell.fill("12000")
    page.reload()
    expect(cell).to_have_value("12000")
    expect_ready(page)

    (tmp_path / "mended.xlsx").write_bytes(downloaded(page, "Download workbook"))
    assert read_case(tmp_path / "mended.xlsx").problem == sound.problem
    job = solved(page, api)
    assert job["objective"] == stack.cluster.client(stack.gateway, api_key=key).solve(sound.problem).objective
    expect(report(page).locator("main")).to_contain_text(f"{job['objective']:,.2f}")
    assert_usable(page, "report")
    assert "legs" in openpyxl.load_workbook(io.BytesIO(downloaded(page, "Workbook"))).sheetnames


def test_two_scenarios_are_compared(stack, visit, api):
    stack.serve("tankering")
    page = visit()
    open_example(page, "tankering")
    assert_usable(page, "settings")
    first = solved(page, api)
    press(page, "Change a figure")
    open_section(page, "Prices")
    field(page, "Price, row 1").fill("5.5")
    second = solved(page, api)
    assert second["objective"] > first["objective"]
    page.get_by_role("link", name="Compare the 2 runs").click()
    expect(page.locator(".runs")).to_contain_text("Price of SBGO: 5.5 per kg, in place of 4.327 per kg")
    expect(report(page).locator("main")).to_contain_text(f"{second['objective'] - first['objective']:,.2f}")
    assert_usable(page, "comparison")
    assert openpyxl.load_workbook(io.BytesIO(downloaded(page, "Download workbook"))).sheetnames

    # Another browser has no draft, and starts from the jobs themselves.
    other = visit("/#/jobs")
    for box in other.get_by_role("checkbox").nth(1), other.get_by_role("checkbox").first:
        box.check()
    assert_usable(other, "jobs")
    press(other, "Compare")
    expect(other).to_have_url(page.url)
    other.get_by_role("link", name="Run 2").click()
    press(other, "Change a figure")
    open_section(other, "Prices")
    expect(field(other, "Price, row 1")).to_have_value("5.5")


def test_misspelt_names_are_mended_and_what_was_not_read_is_never_passed_over(visit, api):
    page = visit()
    files = {
        "case.yaml": b"kind: geo\nearth_radus: 6371\nroutes: [{route: r, points: [A, B]}]\n",
        "places.csv": b"place,latitud,longitude\nA,0,0,stray\nB,1,0\n",
    }
    page.locator("input[type=file]").set_input_files(
        [{"name": name, "mimeType": "", "buffer": text} for name, text in files.items()]
    )
    field(page, "What the key earth_radus holds").select_option(label="Earth radius (km)")
    press(page, "Rename earth_radus")
    open_section(page, "Places")
    field(page, "What the column latitud holds").select_option(label="Latitude")
    assert_usable(page, "unread")
    press(page, "Rename latitud")
    expect(page.locator(".status")).to_contain_text("Not all was read")
    press(page, "Solve")
    expect(page.get_by_role("alert")).to_be_focused()
    press(page, "Go on without it")
    assert solved(page, api)["solution"]["geo"]["routes"][0]["distance_km"] == pytest.approx(
        111.195, abs=1e-3
    )


def test_a_schedule_with_its_tables_asks_for_its_week(visit):
    page, folder = visit(), EXAMPLES / "timetable-week"
    day = read_case(folder).problem.timetable.date
    page.locator("input[type=file]").set_input_files(
        [path for path in folder.iterdir() if path.stem != "case"]
    )
    field(page, "Any day of that week").fill(day)
    page.get_by_role("dialog").get_by_role("button", name="Open").click()
    expect(field(page, "Date")).to_have_value(day)
    expect_ready(page)
    open_section(page, "Flights")
    expect(field(page, "Flight, row 1")).to_be_visible()
    expect(page.get_by_role("columnheader", name="SSIM")).to_have_count(0)


def test_a_tenant_cannot_see_anothers_job(stack, visit, api, key):
    job_id = submitted(api, route("ours alone"))
    page = visit("/#/jobs", key="")

    def sign_in(key):
        field(page, "API key").fill(key)
        page.keyboard.press("Enter")

    sign_in("wrong")
    expect(page.get_by_text("That key was not accepted")).to_be_visible()
    assert_usable(page, "sign-in")
    sign_in(stack.new_key())
    expect(page.get_by_text("You have no jobs yet")).to_be_visible()
    page.goto(f"/#/job/{job_id}")
    expect(page.get_by_text("There is no such job")).to_be_visible()
    press(page, "Sign out")
    sign_in(key)
    expect(page.get_by_role("heading", name="ours alone")).to_be_visible()


@pytest.mark.parametrize("kind", KINDS)
def test_each_kinds_example_opens_in_every_section_and_is_solved(stack, visit, api, kind):
    stack.serve(kind)
    page = visit()
    open_example(page, kind)
    page.evaluate("document.querySelector('.sections details')?.setAttribute('open', '')")
    for section in page.get_by_role("navigation", name="Parts of the case").get_by_role("button").all():
        section.click()
        expect(page.locator(".panel h2")).to_have_text(section.locator("span").first.inner_text())
    press(page, "Options")
    field(page, "Gap").fill("0.5")
    press(page, "Keep")
    job = solved(page, api)
    assert (job["options"]["gap"], list(job["solution"])) == (0.5, [kind])
    assert job["name"] == getattr(read_case(example_folder(kind)).problem, kind).name


def test_a_case_is_typed_pasted_and_solved_by_keyboard_and_its_text_stays_text(stack, visit, api):
    name = "<img src=x onerror=alert(1)></title><script>alert(2)</script>"
    page = visit(locale="pt-BR")
    press(page.get_by_role("region", name="Distances"), "Start empty")
    field(page, "Name").fill(name)
    page.get_by_text("Optional tables").press("Enter")
    page.get_by_role("button", name="Places").press("Enter")
    page.get_by_role("button", name="Paste rows").press("Enter")
    page.keyboard.insert_text(
        f"Longitude\tPlace\tLatitude\tElevation (ft)\n0\t{name}\t0\t1.500\n1\tB\t0\t2,5\n"
    )
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(field(page, "Elevation, row 1")).to_have_value("1500")
    expect(field(page, "Longitude, row 1")).to_be_focused()
    page.keyboard.press("ArrowDown")
    expect(field(page, "Longitude, row 2")).to_be_focused()
    field(page, "Longitude, row 2").evaluate(PASTE, "2\tB\n3\tC\t0\n")
    expect(field(page, "Place, row 3")).to_have_value("C")
    press(page, "Undo")
    expect(field(page, "Place, row 3")).to_have_count(0)
    page.get_by_role("button", name="Routes").press("Enter")
    page.get_by_role("button", name="Add a row").press("Enter")
    type_cells(page, "east", f"{name};B")
    job = solved(page, api)
    assert job["solution"]["geo"]["routes"][0]["distance_km"] == pytest.approx(111.319, abs=1e-3)
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    assert page.locator("main img, main script").count() + report(page).locator("img, script").count() == 0


def test_a_large_table_is_paged_and_searched_and_keeps_its_edits(visit):
    page = visit()
    card = page.get_by_role("region", name=kind_named("network").title)
    card.get_by_text("More examples").click()
    press(card, "offshore-full")
    open_section(page, "Demand")
    expect(page.locator(".pager")).to_contain_text("1 to 50 of 13,176 rows")
    press(page, "Next")
    unit = field(page, "Unit, row 100").input_value()
    field(page, "2030, row 100").fill("-1")
    field(page, "Find rows of Demand").fill("no such unit")
    expect(page.locator(".pager")).to_contain_text("No row has that text")
    open_section(page, "Settings")
    press(page, "Show it")
    expect(field(page, "2030, row 100")).to_be_focused()
    page.reload()
    field(page, "Find rows of Demand").fill(unit)
    expect(field(page, "2030, row 100")).to_have_value("-1")
    assert_usable(page, "large")


def test_a_long_solve_is_watched_through_a_reload_and_an_outage_and_stopped(stack, visit, api):
    stack.serve("network")
    options = {"time_limit_s": "3600", "gap": "0"}
    job_id = api.post("/v1/jobs", files=parts(files_of("offshore-full")), data=options).json()["job"]["id"]
    page = visit(f"/#/job/{job_id}")
    chart = page.get_by_role("img", name=re.compile(r"the best plan is [\d,]+ and the bound is [\d,]+"))
    expect(chart).to_be_visible()
    page.reload()
    expect(chart).to_be_visible()
    stack.web.kill()
    try:
        expect(page.get_by_text("The connection is lost")).to_be_visible()
    finally:
        stack.web.start()
        stack.web.ready()
    expect(page.get_by_text("The connection is lost")).to_be_hidden()
    assert_usable(page, "solving")
    seen = float(page.locator(".figures b").first.inner_text().replace(",", ""))
    press(page, "Stop and keep the best plan")
    expect(report(page).locator(".verdict")).to_contain_text("cancelled")
    [job] = api.get("/v1/jobs").json()["jobs"]
    assert (job["state"], job["status"]) == ("JOB_STATE_CANCELLED", "PLAN_STATUS_FEASIBLE")
    assert job["bound"] < job["objective"] <= seen + 0.5
    assert_usable(page, "stopped")


def test_a_table_shows_how_decimal_hours_are_read(visit):
    page = visit("/")
    upload(page, "day.xlsx", case_workbook(read_case(EXAMPLES / "jet-day")))
    open_section(page, "Legs")
    field(page, "Flight time, row 1").fill("1.55")
    expect(page.locator(".hint")).to_contain_text("Read as 1:33 (h:mm). For 1 h 55 min, type 1:55.")
