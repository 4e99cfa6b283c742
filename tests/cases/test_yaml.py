import pytest

from tests.cases.builders import fault, faults, folder, read


def test_yamls_surprises_misread_nothing(tmp_path):
    head = """
kind: timetable
date: 2030-01-02
flights:
  - {flight: 0012, origin: NO, destination: on, departure: 07:55, arrival: 0755, fare: 1e3, passengers: 010}
  - {flight: 1e3, origin: "null", destination: 1.10, departure: 17:30, fare: 1_000, passengers: ~}
"""
    problem = read(folder(tmp_path, head))
    first, second = problem.flights
    assert (first.flight, first.origin, first.destination, problem.date) == ("0012", "NO", "on", "2030-01-02")
    assert (first.departure, first.arrival, first.fare, first.passengers) == ("07:55", "0755", 1000, 10)
    assert (second.flight, second.origin, second.destination, second.departure) == (
        "1e3",
        "null",
        "1.10",
        "17:30",
    )
    assert (second.fare, second.HasField("passengers")) == (1000, False)


def test_a_repeated_key_is_refused(tmp_path):
    case = folder(tmp_path, "kind: routes\nmax_legs: 2\nmax_legs: 3")
    assert fault(case) == "case.yaml, line 3: 'max_legs' is given twice, first on line 2"
    (tmp_path / "twice.json").write_text('{"kind": "routes", "airports": [{"airport": 1, "airport": 2}]}')
    assert fault(tmp_path / "twice.json") == "twice.json, airports row 1, airport: is given twice"


def test_anchors_and_merges_work(tmp_path):
    head = "kind: network\nbases:\n  - &a {base: A, parking: 4, site: S}\n  - {<<: *a, base: B, parking: 5}"
    assert [(b.base, b.parking, b.site) for b in read(folder(tmp_path, head)).bases] == [
        ("A", 4, "S"),
        ("B", 5, "S"),
    ]


def test_year_keys_become_rows(tmp_path):
    demand = read(folder(tmp_path, "kind: network\ndemand: [{unit: A, 2030: 5, 2031: 6}]")).demand
    assert [(row.year, row.seats) for row in demand] == [(2030, 5), (2031, 6)]


def test_a_clear_decimal_comma_is_read(tmp_path):
    problem = read(folder(tmp_path, "kind: network\npassenger_mass_kg:\xa0107,5\ndemand_factor: 1,125"))
    assert (problem.passenger_mass_kg, problem.demand_factor) == (107.5, 1.125)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("reserve_min: 4.5\nextra_fuel_kg: 4,327", "line 3, extra_fuel_kg: '4,327' could be 4.327 or 4327"),
        ("reserve_min: 4,5\nextra_fuel_kg: 18.700", "line 3, extra_fuel_kg: '18.700' could be 18.7 or 18700"),
        ("prices: [{airport: A, price_per_kg: 4,10}]", "price_per_kg: the comma before '10' ends the value"),
        ("legs: [{allowed_altitudes_ft: [8,000, 9,000]}]", "a comma between digits starts a new item"),
        ("reserve_min: .inf", "'.inf' is not a number"),
        ("reserve_min: 20:00", "'20:00' is not a number"),
        ("aircraft:\n\ttank_kg: 1", "line 3: is not valid YAML"),
        ("name: a\n---\nname: b", "line 4: starts a second document"),
        ("name: !!python/name:os.getcwd ''", "is not supported"),
        ("legs: &a [*a]", "refers to no finished anchor"),
        ("legs: " + "[" * 50 + "]" * 50, "nested deeper than the limit"),
        ("'#0': &a0 []\n" + "".join(f"'#{n + 1}': &a{n + 1} [*a{n}]\n" for n in range(30)), "nested deeper"),
        (
            "'#0': &a0 [x]\n" + "".join(f"'#{n + 1}': &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
            "aliases repeat more than the limit",
        ),
    ],
    ids=lambda text: text[:30],
)
def test_what_is_unclear_or_runs_away_is_refused(tmp_path, body, expected):
    assert expected in fault(folder(tmp_path, f"kind: tankering\n{body}"))


@pytest.mark.parametrize("depth", [30, 100_000])
def test_deep_json_is_refused(tmp_path, depth):
    (tmp_path / "deep.json").write_text('{"kind": "geo", "routes": ' + "[" * depth + "]" * depth + "}")
    assert faults(tmp_path / "deep.json") == ["deep.json: is nested deeper than the limit of 20 levels"]
