import pytest

from aerovia.cases import CaseError, read_case
from aerovia.cases.scenarios import read_scenarios
from tests.cases.builders import fault, read
from tests.support import EXAMPLES

NETWORK, JET = EXAMPLES / "offshore-small", EXAMPLES / "jet-day"


def test_text_is_read_as_yaml_and_values_as_they_are():
    texts = {
        "force_open": "[Macaé, NO]",
        "demand_factor": "1,25",
        "ignore_base_costs": "sim",
        "name": "B: rig #2",
    }
    values = {
        "force_open": ("Macaé", "NO"),
        "demand_factor": 1.25,
        "ignore_base_costs": True,
        "name": "B: rig #2",
    }
    problem = read(NETWORK, texts)
    assert problem == read(NETWORK, values)
    assert [getattr(problem, key) for key in texts] == [["Macaé", "NO"], 1.25, True, "B: rig #2"]


def test_a_dotted_key_in_a_sister_unit_replaces_only_its_field():
    aircraft = read(JET, {"aircraft.tank_lb": "1000"}).aircraft
    assert (aircraft.tank_kg, aircraft.empty_kg) == (pytest.approx(453.59237), 42600)
    assert read(JET, {"aircraft": "{tank_lb: 1000}"}).aircraft == aircraft


def test_a_new_density_converts_the_cases_volumes_anew():
    assert read(JET, {"aircraft.fuel_density_kg_per_l": "0.5"}).prices[0].price_per_kg == pytest.approx(8.2)


def test_a_table_is_replaced_whole_and_an_empty_value_removes_a_key():
    case = read_case(NETWORK, {"gates": "[{gate: G}]", "earth_radius_km": ""})
    assert [gate.gate for gate in case.problem.network.gates] == ["G"]
    assert not case.problem.network.HasField("earth_radius_km")
    assert case.locate("gates[0].gate") == "--set, gates row 1, gate"


def test_one_row_is_changed_by_its_name():
    case = read_case(NETWORK, {"bases.Vitória.max_seats": "7"})
    assert [base.max_seats for base in case.problem.network.bases[:2]] == [60000, 7]
    assert case.locate("bases[1].max_seats") == "--set, bases.Vitória.max_seats"
    assert case.locate("bases[1].parking") == "bases.csv, row 3, column parking"


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("demand_facter", "2", "did you mean 'demand_factor'?"),
        ("demand_factor", "+25%", "could be 0.25 or 1.25"),
        ("force_open", "[A", "is not valid YAML"),
        ("kind", "geo", "cannot be overridden"),
        ("bases.Vitoria.parking", "1", "did you mean 'Vitória'?"),
        ("bases.Vitória.parkin", "1", "did you mean 'parking'?"),
        ("bases.parking", "1", "should name a row and a column"),
        ("demand.BC-W0001.seats", "1", "so it does not pick one"),
    ],
)
def test_a_bad_override_is_refused(key, value, expected):
    found = fault(NETWORK, {key: value})
    assert found.startswith("--set") and expected in found


@pytest.mark.parametrize(
    "text",
    [
        "base:\nhigh: {demand_factor: 1.25, bases: {Vitória: {parking: 1}}}\nlast: {}",
        "scenarios:\n  base: {}\n  high: {demand_factor: 1.25, bases.Vitória.parking: 1}\n  last:",
        "- name: base\n- {name: high, demand_factor: 1.25, bases.Vitória.parking: 1}\n- name: last",
    ],
)
def test_each_scenario_starts_from_the_case_and_the_shared_overrides(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text, "utf-8")
    cases = read_scenarios(NETWORK, tmp_path / "s.yaml", {"demand_factor": "2"})
    problems = {name: case.problem.network for name, case in cases.items()}
    found = [(name, each.demand_factor, each.bases[1].parking) for name, each in problems.items()]
    assert found == [("base", 2, 8), ("high", 1.25, 1), ("last", 2, 8)]


def test_the_faults_of_all_scenarios_are_listed_once(tmp_path):
    (tmp_path / "s.yaml").write_text("a: {max_open_bases: x}\nb: {}\nb: {}\nc: 4\nd: {discount: 1}")
    with pytest.raises(CaseError) as refusal:
        read_scenarios(NETWORK, tmp_path / "s.yaml", {"first_year": "soon"})
    assert [text.partition(": ")[0] for text in refusal.value.faults] == [
        "s.yaml, line 3",
        "s.yaml, line 4",
        "--set, first_year",
        "s.yaml, line 1, scenario a, max_open_bases",
        "s.yaml, line 5, scenario d, discount",
    ]


@pytest.mark.parametrize("text", ["", "[a, b]", "scenarios: []"])
def test_a_file_with_no_scenarios_is_refused(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(CaseError, match="should give each scenario's name"):
        read_scenarios(NETWORK, tmp_path / "s.yaml")
