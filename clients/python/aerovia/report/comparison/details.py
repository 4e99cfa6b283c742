"""How the scenarios differ: the parts of their money, their bases and their fleets."""

from collections.abc import Callable, Sequence

from aerovia.cases.comparison import Scenario
from aerovia.report.comparison.summary import NAME, Ranking, amount_of
from aerovia.report.content import Bar, Column, Key, Table, tabulate
from aerovia.report.drawing.palette import colours_for
from aerovia.report.wording import listed, number, percent, share_of, shortened

# By their names in the solution. The parts of a cost add up to it.
_COST_PARTS = {
    "tankering": {"fuel_cost": "Fuel", "fees": "Fees", "carbon_cost": "Carbon"},
    "network": {
        "fixed": "Hire",
        "flying": "Flying",
        "base_operation": "Base costs",
        "investment": "Investment",
    },
}
_PROFIT_PARTS = {"revenue": "Fares", "cost": "Cost", "profit": "Profit"}
_OTHER_MONEY = {"penalty": "Penalty", "saving": "Saving", "gain": "Gain over the plan"}
_COUNTS = {"carried": "Passengers", "spilled": "Spilled"}
_MAX_COLUMNS = 8
_MAX_LISTED = 20


def detail_tables(ranking: Ranking) -> list[Table]:
    kind = ranking.comparison.kind
    if not ranking.planned:
        return []
    if kind == "geo":
        tables = [_by_key(ranking, "parts", "Route lengths (km)", lambda row, key: number(row.parts[key], 3))]
    elif kind == "network":
        title = "Helicopters: each type's peak, and its share over all years"
        tables = [_parts(ranking), _bases(ranking), _by_key(ranking, "fleet", title, _peak_and_share)]
    else:
        tables = [
            _parts(ranking),
            _by_key(ranking, "fleet", "Aircraft used", lambda row, key: number(row.fleet[key])),
        ]
    return [table for table in tables if len(table.columns) > 1]


def _table(ranking: Ranking, columns: Sequence[Column], title: str, legend: Sequence[Key] = ()) -> Table:
    return tabulate(ranking.planned, [NAME, *columns], title, len(ranking.planned), legend)


def _parts(ranking: Ranking) -> Table:
    def figure(key: str, title: str, shown: Callable[[float], str]) -> Column:
        given = any(row.parts.get(key) for row in ranking.planned)
        return Column(title, lambda row: shown(row.parts[key]) if given and key in row.parts else "")

    costs = _COST_PARTS.get(ranking.comparison.kind, {})
    colours = colours_for(key for key in costs if any(row.parts[key] for row in ranking.planned))
    largest = max(map(amount_of, ranking.planned)) or 1
    bar = Column("", lambda row: Bar([(row.parts[key] / largest, colour) for key, colour in colours.items()]))
    sums = (costs or _PROFIT_PARTS) | _OTHER_MONEY
    columns = [
        *([bar] if costs else []),
        *(figure(key, title, ranking.money.bare) for key, title in sums.items()),
        *(figure(key, title, number) for key, title in _COUNTS.items()),
        figure("load_factor", "Load factor", percent),
    ]
    legend = [Key(costs[key], colour) for key, colour in colours.items()]
    return _table(ranking, columns, ranking.money.titled("The money's parts"), legend)


def _bases(ranking: Ranking) -> Table:
    """What every scenario does alike is said once."""
    first = ranking.planned[0].openings
    common = [name for name in first if all(row.openings.get(name) == first[name] for row in ranking.planned)]

    def others(row: Scenario) -> str:
        own = [f"{shortened(name, 40)} {year}" for name, year in row.openings.items() if name not in common]
        return listed(own, _MAX_LISTED)

    columns = [
        Column("Bases", lambda row: number(len(row.openings))),
        Column("Also opened" if common else "Opened", others, "left"),
    ]
    return _table(ranking, columns, f"Bases: all open {listed(common, _MAX_LISTED)}" if common else "Bases")


def _peak_and_share(row: Scenario, helicopter: str) -> str:
    share = share_of(row.fleet[helicopter], sum(row.fleet.values()), 0)
    return f"{row.peak_fleet[helicopter]:,} ({share or '0%'})"


def _by_key(ranking: Ranking, group: str, title: str, shown: Callable[[Scenario, str], str]) -> Table:
    """A column for each key or, where they would not fit a page, a list in one."""

    def column(key: str) -> Column:
        return Column(shortened(key, 24), lambda row: shown(row, key) if key in getattr(row, group) else "")

    def in_words(row: Scenario) -> str:
        return listed(
            [f"{shortened(key, 24)}: {shown(row, key)}" for key in getattr(row, group)], _MAX_LISTED
        )

    keys = ranking.comparison.keys(group)
    columns = [column(key) for key in keys] if len(keys) <= _MAX_COLUMNS else [Column("", in_words, "left")]
    return _table(ranking, columns, title)
