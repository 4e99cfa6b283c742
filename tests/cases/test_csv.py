import unicodedata

import pytest

from aerovia.cases import read_case
from tests.cases.builders import fault, folder, read

CLEAN = "base,investment,cost_per_seat,max_seats\nMacaé,5464740,21.24,60000\nSão Tomé,0,30,900\n"
BRAZILIAN = (
    "Base;Investment;Cost per seat;MAX SEATS\r\n"
    "Macaé;R$ 5.464.740,00;21,24;60.000\r\nSão Tomé;R$ -;30;900\r\n"
)


@pytest.mark.parametrize(
    "saved",
    [
        *(
            CLEAN.encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        BRAZILIAN.encode("cp1252"),
        BRAZILIAN.replace(";", "\t").encode("utf-16"),
        "sep=;\r\n" + BRAZILIAN,
        "Bases, as of May;;;\r\n;;;\r\n" + BRAZILIAN.replace("\r\n", ";;\r\n") + ";;;;;\r\n",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", " , ").replace("Macaé", '"Macaé"'),
        CLEAN.replace("São Tomé", "\u200bSão\xa0 Tomé "),
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace("5464740", '"5,464,740.00"').replace("60000", '"60,000"'),
        CLEAN.replace("5464740", "5.46474E+06").replace("60000", "60 000").replace("900", "900.0"),
        CLEAN.replace("\nSão", "\n# The other one\nbase,investment,cost_per_seat,max_seats\nSão"),
        "Obs.,#,base,investment,cost_per_seat,max_seats\n"
        "x,1,Macaé,5464740,21.24,60000\nonly a note\n,2,São Tomé,0,30,900",
        ",base,investment,costPerSeat,max-seats\n0,Macaé,5464740,21.24,60000\n1,São Tomé,0,30,900",
        CLEAN.replace("max_seats", "max_seats,Unnamed: 4,Coluna1"),
        f"```csv\n{CLEAN}```\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, saved):
    case = read_case(folder(tmp_path / "saved", "network", bases=saved))
    assert case.problem == read_case(folder(tmp_path / "clean", "network", bases=CLEAN)).problem
    assert (case.problem.network.bases[0].investment, case.warnings) == (5_464_740, [])


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        (CLEAN.encode() + "Vitória,0,0,0".encode("cp1252"), "bases.csv, line 4: is not UTF-8, though"),
        ("base\nМурманск".encode("cp1251"), "bases.csv, line 2: is not UTF-8, UTF-16 or Windows-1252"),
        ("base\nSão Tomé".encode("cp850"), "bases.csv, line 2: is not UTF-8, UTF-16 or Windows-1252"),
        (CLEAN.encode("utf-16")[:-1], "bases.csv: is damaged or cut short"),
        (b"PK\x03\x04", "bases.csv: is a workbook"),
        ("base,cost_per_seat\nA,21,24", "bases.csv, row 2, column C: '24' is under no header"),
        ("base,parking,Parking\nA,1,", "bases.csv, row 1, column Parking: is in the header twice"),
        ("A,4\nbase,parking\nC,5", "bases.csv, row 1: looks like data, but is above the header"),
        ("A,4\nC,5", "bases.csv: no row names the table's columns"),
        ("base,site\nA,#N/D", "bases.csv, row 2, column site: holds the error #N/D"),
        ("Title\n\nbase,parking\n\nA,-", "bases.csv, row 5, column parking: '-' is not a number"),
        ("base,investment\nA,nan", "bases.csv, row 2, column investment: 'nan' is not a number"),
        ("base,investment\nA,1e999", "bases.csv, row 2, column investment: must be a finite number"),
        (
            "base,parking\nA,3000000000",
            "bases.csv, row 2, column parking: 3000000000 is larger than the limit",
        ),
        ("base,investment\nA,5%", "bases.csv, row 2, column investment: is a percentage"),
        ("base\nA\x1b[0m", "bases.csv, row 2, column base: holds U+001B"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_by_its_place(tmp_path, saved, expected):
    assert fault(folder(tmp_path, "network", bases=saved)).startswith(expected)


@pytest.mark.parametrize(
    ("saved", "names", "expected"),
    [
        ("base,parking\nA,1\nB,2\nTotal,3", ["A", "B"], "row 4: is a row of totals"),
        ("base,parking\nA,1\n#B,2", ["A", "#B"], "row 3: '#B' is read as a name"),
        ('base,parking,note\nA,1,"\nB,2,"\n', ["A"], "row 2: a quoted cell runs over"),
        ("base,investment,parking\nA,1,\nB,2,5,\nC,3,", ["A", "B", "C"], "row 3: has more cells"),
    ],
)
def test_a_doubtful_row_gets_a_warning(tmp_path, saved, names, expected):
    case = read_case(folder(tmp_path, "network", bases=saved))
    assert [row.base for row in case.problem.network.bases] == names
    assert [expected in warning for warning in case.warnings] == [True]


def test_a_real_column_is_left_out_by_a_hash(tmp_path):
    [base] = read(folder(tmp_path, "kind: network\n'#max_open_bases': 1", bases="base,#parking\nA,1")).bases
    assert not base.HasField("parking") and not read(tmp_path).HasField("max_open_bases")


def test_total_can_be_a_name(tmp_path):
    assert len(read(folder(tmp_path, "network", bases="base,parking\nA,1\nB,2\nTotal,8")).bases) == 3


def test_yes_and_no_have_many_spellings(tmp_path):
    words = ["yes", "Sim", "TRUE", "1", "1.0", "VERDADEIRO", "no", "NÃO", "nao", "False", "0", "falso"]
    table = "airport,allows_connections\n" + "".join(f"A,{word}\n" for word in words)
    airports = read(folder(tmp_path, "routes", airports=table)).airports
    assert [airport.allows_connections for airport in airports] == [True] * 6 + [False] * 6
    assert "neither yes nor no" in fault(folder(tmp_path, "routes", airports=table + "A,talvez"))


def test_numeric_names_lose_only_what_a_spreadsheet_added(tmp_path):
    units = read(folder(tmp_path, "network", units='unit;latitude\n1.0;1.0\n2,0\n007\n1.10\n="0755"')).units
    assert [unit.unit for unit in units] == ["1", "2", "007", "1.10", "0755"]
    assert units[0].latitude == "1.0"


def test_names_in_other_unicode_forms_take_the_first_spelling(tmp_path):
    problem = read(folder(tmp_path, "kind: network\nunits: [Pacífico]", demand="unit\nPaci\u0301ﬁco"))
    assert problem.demand[0].unit == problem.units[0].unit == "Pacífico"


def test_dotted_columns_and_lists_in_cells(tmp_path):
    table = (
        "Origin;Via;Alternate Airport;Loads (kg).Aft bag;flight_time_h;contingency %;min_uplift_share\n"
        'A;"B; C;";D;1,5;1:30;5%;90 %'
    )
    [leg] = read(folder(tmp_path, "tankering", legs=table)).legs
    assert (leg.via, leg.alternate.airport, dict(leg.loads_kg)) == (["B", "C"], "D", {"Aft bag": 1.5})
    assert (leg.flight_time_h, leg.contingency_percent, leg.min_uplift_share) == (1.5, 5, 0.9)


def test_empty_dotted_columns_do_not_make_their_message(tmp_path):
    [leg] = read(folder(tmp_path, "tankering", legs="origin,alternate.airport\nA,")).legs
    assert not leg.HasField("alternate")


def test_times_travel_as_written(tmp_path):
    flights = read(
        folder(tmp_path, "timetable", flights="departure,arrival\n0755,00:20+1\n755.0,7:55")
    ).flights
    assert [(flight.departure, flight.arrival) for flight in flights] == [
        ("0755", "00:20+1"),
        ("755", "7:55"),
    ]


def test_a_file_past_a_limit_is_refused(tmp_path):
    with (folder(tmp_path, "network") / "units.csv").open("wb") as file:
        file.truncate(100_000_001)
    assert fault(tmp_path) == "units.csv: is larger than the limit of 100 MB"
    assert "limit of 5,000,000 rows" in fault(folder(tmp_path, "network", units="unit" + "\nA" * 5_000_001))
    assert "1,000 columns" in fault(folder(tmp_path, "network", units="unit\nA" + "," * 2000))
