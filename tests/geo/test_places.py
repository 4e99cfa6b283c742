import pytest

from aerovia.geo.places import Gazetteer, Point, read_point, warn_if_swapped
from aerovia.solving.findings import Findings
from aerovia.v1.common_pb2 import Place
from aerovia.v1.geo_pb2 import GeoProblem

BASES = [(-22.34, -41.77), (-20.26, -40.29), (-22.99, -43.37)]
RIGS = [(-22.2 - step / 10, -40.0 - step / 20) for step in range(8)]


def gazetteer(*places):
    findings = Findings()
    return Gazetteer(GeoProblem(places=places), findings), findings


def swap_warnings(positions):
    findings = Findings()
    warn_if_swapped({f"rows[{row}]": Point(*at) for row, at in enumerate(positions)}, findings)
    return [warning.field for warning in findings.warnings]


def test_a_place_comes_before_the_airport_of_that_code():
    places, _ = gazetteer(Place(place="LIS", coordinates="1.5, 2.5", elevation_ft=30))
    assert places.find("LIS") == Point(1.5, 2.5, 30)


def test_icao_and_iata_codes_name_the_same_airport():
    places, _ = gazetteer()
    assert places.find("SBGR") == places.find("GRU")
    assert places.find("GRU").latitude_deg == pytest.approx(-23.43, abs=0.01)
    assert places.find("GRU").elevation_ft == pytest.approx(2460, abs=20)


def test_a_place_with_only_an_elevation_takes_its_airports_position():
    places, findings = gazetteer(Place(place="SBGR", elevation_ft=2000))
    assert (places.find("SBGR").elevation_ft, findings.faults) == (2000, [])
    assert places.find("SBGR").longitude_deg == pytest.approx(-46.47, abs=0.01)


def test_a_misspelt_place_is_not_taken_for_an_airport():
    places, findings = gazetteer(Place(place="Rig", coordinates="-22.5, -40.05"))
    assert places.require("a", "rig", findings) is None
    assert places.require("b", "sbgr", findings) is None
    assert places.require("c", "RIG", findings) is not None
    assert [fault.message.split("; ")[1] for fault in findings.faults] == [
        "did you mean 'Rig'?",
        "did you mean 'SBGR'?",
    ]
    assert "read as an airport code" in findings.warnings[0].message


def test_a_flight_plan_position_is_its_own_name():
    places, findings = gazetteer()
    assert places.require("a", "2230S04003W", findings) == Point(-22.5, -40.05)
    assert places.require("b", "2261S04003W", findings) is None
    assert "61 minutes" in findings.faults[0].message


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (Place(latitude="1"), "row.longitude"),
        (Place(latitude="91", longitude="1"), "row.latitude"),
        (Place(latitude="1", coordinates="1, 2"), "row.coordinates"),
        (Place(coordinates="here"), "row.coordinates"),
    ],
)
def test_a_faulty_position_names_its_field(row, field):
    findings = Findings()
    assert read_point(row, "row", findings) is None
    assert [fault.field for fault in findings.faults] == [field]


def test_a_faulty_place_is_reported_once_however_often_it_is_used():
    places, findings = gazetteer(Place(place="Home"))
    assert places.require("legs[0].origin", "Home", findings) is None
    assert [fault.field for fault in findings.faults] == ["places[0].latitude"]


def test_one_swapped_row_is_named():
    assert swap_warnings([*BASES, RIGS[0][::-1], *RIGS[1:]]) == ["rows[3]"]


def test_a_swapped_table_is_blamed_even_where_it_outnumbers_the_right_one():
    assert swap_warnings([*BASES, *(rig[::-1] for rig in RIGS)]) == ["rows[3]"]


def test_a_wholly_swapped_case_gets_one_warning():
    assert swap_warnings([at[::-1] for at in BASES + RIGS]) == ["rows[0]"]


def test_right_positions_get_no_warning_however_far_apart():
    assert swap_warnings(BASES + RIGS) == []
    assert swap_warnings([*BASES, (38.77, -9.13), (60.32, 24.96), (25.25, 55.36), (50, -30)]) == []


@pytest.mark.parametrize(("position", "doubt"), [("-46.47, -23.43", "swapped"), ("23.43, -46.47", "sign")])
def test_a_slip_in_an_airports_position_is_warned_of(position, doubt):
    _, findings = gazetteer(Place(place="SBGR", coordinates=position))
    assert doubt in findings.warnings[0].message


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("O69", "did you mean 'KO69'?"),
        ("KSNS, KPRB", "separate names with semicolons"),
        ("KSNS KPRB", "separate names with semicolons"),
        ("KSNS Municipal", "is not in places or the airport codes"),
    ],
)
def test_a_pilots_way_of_naming_points_gets_a_hint(name, hint):
    places, findings = gazetteer()
    assert places.require("via", name, findings) is None
    assert findings.faults[0].message.endswith(hint)
