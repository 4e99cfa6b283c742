"""A case as the pages' cells, and back. No service is needed."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aerovia.cases import read_case
from aerovia.cases.examples import examples
from aerovia.cases.fields.schema import KINDS, leaves, tables
from aerovia.solving.kinds import validate
from aerovia.v1 import jobs_pb2 as pb
from aerovia.web import pages
from aerovia.web.editor import opening, reading
from aerovia.web.editor.differences import run_names
from aerovia.web.editor.forms import forms
from aerovia.web.editor.labels import label_and_unit, with_labels
from aerovia.web.errors import Refused
from aerovia.web.work.uploads import Upload
from tests.support import EXAMPLES

SMALL = [name for name in examples() if name != "offshore-full"]


def problem_of(sheets):
    read = reading.read_sheets(sheets if isinstance(sheets, bytes) else json.dumps(sheets).encode())
    assert read.faults == []
    return pb.Problem.FromString(read.problem)


def example(name):
    return json.loads(opening.open_example(EXAMPLES / name))


def uploaded(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return json.loads(opening.open_upload(Upload(folder / next(iter(files)), 0, {}, None)))


def findings(sheets):
    body = json.dumps(sheets).encode()
    problem = pb.Problem.FromString(reading.read_sheets(body).problem)
    found = validate(problem).faults if problem.WhichOneof("kind") else []
    return json.loads(reading.findings(body, pb.ValidateProblemResponse(faults=found).SerializeToString()))


def places(sheets):
    return [
        {name: value for name, value in fault.items() if name not in ("message", "cause")}
        for fault in findings(sheets)["faults"]
    ]


def rounded(problem):
    return re.sub(r"\d+\.\d+(e-?\d+)?", lambda number: f"{float(number[0]):.12g}", str(problem))


@pytest.mark.parametrize("name", SMALL)
def test_cells_hold_the_whole_problem_whichever_way_it_is_opened(name):
    # A page notes the unit that the fuel is typed in, and a file does not.
    problem = read_case(
        EXAMPLES / name, {"display_fuel_unit": "gal"} if name == "single-weekend" else {}
    ).problem
    assert rounded(problem_of(example(name))) == rounded(problem)
    assert rounded(
        problem_of(opening.open_job(pb.GetJobResponse(problem=problem).SerializeToString()))
    ) == rounded(problem)
    assert rounded(problem_of(opening._as_written(EXAMPLES / name, {}).json())) == rounded(problem)


def test_every_field_of_every_kind_has_a_place_and_a_note():
    found = {kind["name"]: kind for kind in forms()["kinds"]}
    assert list(found) == list(KINDS)
    for name, schema in KINDS.items():
        shown = {"": found[name]["keys"]} | {
            table["name"]: table["columns"] for table in found[name]["tables"]
        }
        for table, row in ({"": schema} | tables(schema)).items():
            assert [field["path"] for field in shown[table]] == [leaf.path for leaf in leaves(row)]
            assert all(field["label"] and field["note"] for field in shown[table])
            assert not (table and tables(row)), "a cell cannot hold a table"
        assert found[name]["examples"]


def test_the_fields_that_the_pilots_page_names_exist():
    layout = (Path(pages.__file__).parent / "static/pilot/layout.js").read_text()
    schema = KINDS["tankering"]
    known = {leaf.path for row in (schema, *tables(schema).values()) for leaf in leaves(row)} | set(
        tables(schema)
    )
    named = {
        *re.findall(r'"([a-z]+[._][a-z_.]+)"', layout),
        *re.findall(r"^  (\w+_\w+):", layout, re.MULTILINE),
    }
    assert len(named) > 15
    assert named - known == set()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("max_takeoff_kg", ("Max take-off", "kg")),
        ("price_per_gal", ("Price", "per US gal")),
        ("rate_ft_per_min", ("Rate", "ft/min")),
        ("empty_moment_lb_in", ("Empty moment", "lb·in")),
        ("min_contingency_min", ("Min contingency", "min")),
        ("cost_per_hour", ("Cost per hour", "")),
    ],
)
def test_a_name_is_a_label_and_a_unit(name, words):
    assert label_and_unit(name) == words


def test_a_finding_names_fields_by_their_labels_and_leaves_quotations_alone():
    message = "isn't below aircraft.max_takeoff_kg, nor 'tank_kg', nor my_own_word"
    assert (
        with_labels(message, KINDS["tankering"])
        == "isn't below “Max take-off”, nor 'tank_kg', nor my_own_word"
    )


def test_a_finding_leads_to_its_cell_past_empty_rows_and_units():
    sheets = example("bizjet-fees")
    legs = sheets["tables"]["legs"]
    legs["rows"].insert(1, [""] * len(legs["columns"]))
    legs["rows"][3][legs["columns"].index("payload_lb")] = "-5"
    del sheets["keys"]["aircraft.tank_lb"]
    assert sorted(places(sheets), key=len) == [
        {"key": "aircraft.tank_kg"},
        {"table": "legs", "row": 3, "column": "payload_lb"},
    ]


def test_a_finding_leads_to_its_years_column():
    sheets = example("offshore-small")
    demand = sheets["tables"]["demand"]
    demand["rows"][5][-1] = "-1"
    assert places(sheets) == [{"table": "demand", "row": 5, "column": demand["columns"][-1]}]


HEAD = {"case.yaml": "kind: geo\nearth_radius: 6371\n"}


def test_a_faulty_file_opens_with_its_good_cells_as_its_reader_understood_them(tmp_path):
    sheets = uploaded(tmp_path, HEAD | {"places.csv": "Place;Elevation (ft)\nA;1.500\nB;2,5\nC;high\n"})
    assert sheets["keys"] == {"earth_radius": "6371"}
    assert sheets["tables"]["places"] == {
        "columns": ["place", "elevation_ft"],
        "rows": [["A", "1500"], ["B", "2.5"], ["C", {"text": "high", "fault": "'high' is not a number"}]],
    }
    assert places(sheets)[:2] == [
        {"key": "earth_radius"},
        {"table": "places", "row": 2, "column": "elevation_ft"},
    ]


@pytest.mark.parametrize("header", ["elevation_ft", "elevaton"])
def test_a_doubtful_number_stays_a_fault_away_from_its_file(tmp_path, header):
    sheets = uploaded(tmp_path, HEAD | {"places.csv": f"place\t{header}\nA\t1.500\n"})
    sheets["tables"]["places"]["columns"][1] = "elevation_ft"
    assert {"table": "places", "row": 0, "column": "elevation_ft"} in places(sheets)


def test_what_has_no_cell_is_listed_as_unread(tmp_path):
    files = {
        "case.yaml": "kind: geo\nearth_radius_km: 1\nearth_radius_nm: 2\n",
        "places.csv": "place\nA,stray\n",
    }
    unread = uploaded(tmp_path, files)["unread"]
    assert [("stray" in text, "twice" in text) for text in unread] == [(True, False), (False, True)]


def test_an_ssim_file_alone_opens_as_a_timetable_to_fill_in():
    sheets = json.loads(opening.open_upload(Upload(EXAMPLES / "timetable-week/flights.ssim", 0, {}, None)))
    assert len(problem_of(sheets).timetable.flights) == len(
        read_case(EXAMPLES / "timetable-week").problem.timetable.flights
    )
    assert {"aircraft"} <= {place.get("table") for place in places(sheets)}


@pytest.mark.parametrize(
    ("mark", "texts", "tank_kg"),
    [
        ("", ("1.500", "0.7"), 1.5),
        ("", ("1,500", "0,7"), 1.5),
        ("", ("1,500", "0.7"), None),
        (",", ("1.500", "0,7"), 1500),
        (",", ("1.500", "1"), None),
    ],
)
def test_a_typed_number_is_refused_unless_its_mark_is_clear(mark, texts, tank_kg):
    keys = dict(zip(("aircraft.tank_kg", "aircraft.fuel_density_kg_per_l"), texts, strict=True))
    sheets = {"kind": "tankering", "keys": keys, "tables": {}, "decimal_mark": mark}
    if tank_kg:
        assert problem_of(sheets).tankering.aircraft.tank_kg == tank_kg
    else:
        assert "could be" in findings(sheets)["faults"][0]["message"]


def pasted(text, mark=".", columns=("airport", "price_per_kg")):
    asked = {"kind": "tankering", "table": "prices", "columns": columns, "text": text, "decimal_mark": mark}
    found = json.loads(opening.read_paste(json.dumps(asked).encode()))
    return found["columns"], found["rows"]


def test_pasted_rows_are_read_as_a_spreadsheet_wrote_them():
    assert pasted("A\t1.234,5\r\nB\t1.500\r\n", ",")[1] == [["A", "1234.5"], ["B", "1500"]]
    assert pasted("1\n\n3\n", columns=["fee"])[1] == [["1"], [""], ["3"]]
    assert pasted("Price per gal\tAirport\tnotes\n$6.10\tA\tx\n") == (
        ["price_per_gal", "airport"],
        [["6.1", "A"]],
    )
    assert "could be" in pasted("A\t1.500\n", ",")[1][0][1]["fault"]
    with pytest.raises(Refused, match="3 columns"):
        pasted("A\t1\t2\n")


def test_runs_are_named_by_what_differs():
    overrides = [{}, {"prices.SBRP.price_per_kg": 4}, {"contingency_percent": 10, "taxi_fuel_kg": 3}]
    names, changes = run_names([read_case(EXAMPLES / "seneca-table8", each).problem for each in overrides])
    assert names == ["Run 1", "Run 2: price of SBRP 4 per kg", "Run 3: contingency 10 % and more"]
    assert changes[1] == ["Price of SBRP: 4 per kg, in place of 4.572 per kg"]
    assert len(changes[2]) == 2


NAMES = st.sampled_from(
    ["name", "legs", "origin", "via", "loads_kg.a", "aircraft", "2020", "prices", "demand", ""]
)
CELLS = st.text(max_size=5) | st.sampled_from(["1", "1,500", "\ud800", {"text": "", "fault": "bad"}, None, 5])
GRIDS = st.integers(0, 3).flatmap(
    lambda width: st.fixed_dictionaries(
        {
            "columns": st.lists(NAMES, min_size=width, max_size=width),
            "rows": st.lists(st.lists(CELLS, min_size=width, max_size=width), max_size=3),
        }
    )
)


@settings(max_examples=100)
@given(
    st.sampled_from(list(KINDS)),
    st.dictionaries(NAMES, CELLS, max_size=2),
    st.dictionaries(NAMES, GRIDS, max_size=2),
)
def test_any_cells_get_findings_or_a_refusal(kind, keys, grids):
    try:
        assert set(findings({"kind": kind, "keys": keys, "tables": grids})) == {"faults", "warnings"}
    except Refused as refused:
        assert refused.http_status == 400
