"""How long a season of SSIM and a large workbook take to read, each beside a plain reader."""

import argparse
import datetime
import random
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from string import ascii_uppercase

import openpyxl

from aerovia.cases import read_case
from aerovia.cases.templates import copy_case
from aerovia.kinds.timetable.ssim import layout
from benchmarks.harness import AEROVIA, number, print_table, seconds

_LARGE_CASE = Path(__file__).resolve().parent.parent / "examples" / "offshore-full"
_FIRST_DAY = datetime.date(2027, 3, 29)
_WEEK = datetime.date(2027, 7, 5)
_SEASON_DAYS = 210
_RECORDS_FOR_A_FLIGHT = 25


def season(records: int, seed: int = 1) -> Iterator[str]:
    """Each flight's season is cut into periods of its own, each with its own days, times and type."""
    draw = random.Random(seed)
    airports = ["".join(letters) for letters in draw.sample(list(product(ascii_uppercase, repeat=3)), 400)]
    offsets = {airport: f"{draw.randint(-8, 9):+03}00" for airport in airports}
    yield "1AIRLINE STANDARD SCHEDULE DATA SET"
    yield "2UZZ"
    for flight in range(records // _RECORDS_FOR_A_FLIGHT):
        origin, destination = draw.sample(airports, 2)
        cuts = [0, *sorted(draw.sample(range(1, _SEASON_DAYS), _RECORDS_FOR_A_FLIGHT - 1)), _SEASON_DAYS]
        for variation in range(1, _RECORDS_FOR_A_FLIGHT + 1):
            first, last = (
                _FIRST_DAY + datetime.timedelta(day) for day in (cuts[variation - 1], cuts[variation] - 1)
            )
            days = "".join(
                str(day) if day == first.isoweekday() or draw.random() < 0.7 else " " for day in range(1, 8)
            )
            start = draw.randrange(0, 1440, 5)
            leaves, lands = (
                f"{at // 60 % 24:02}{at % 60:02}" for at in (start, start + draw.randrange(45, 600, 5))
            )
            period = layout.date_text(first) + layout.date_text(last)
            yield (
                f"3 ZZ {flight + 1:4}{variation:02}01J{period}{days} "
                f"{origin}{leaves * 2}{offsets[origin]}  {destination}{lands * 2}{offsets[destination]}  "
                f"{draw.choice(('320', '321', 'E90', '789'))}"
            )
    yield "5 ZZ"


def plain_reader(path: Path) -> int:
    """Checks nothing. Counts each local date's legs, and gives the week's."""
    legs: Counter[datetime.date] = Counter()
    for record in path.read_text().splitlines():
        if record[0] == "3":
            day, last = (datetime.datetime.strptime(record[at : at + 7], "%d%b%y") for at in (14, 21))
            local = datetime.timedelta(
                hours=int(record[43:45]) + int(record[47:50]), minutes=int(record[45:47])
            )
            while day <= last:
                if str(day.isoweekday()) in record[28:35]:
                    legs[(day + local).date()] += 1
                day += datetime.timedelta(1)
    return sum(legs[_WEEK + datetime.timedelta(day)] for day in range(7))


def case_reader(folder: Path) -> int:
    return sum(7 - row.days.count(".") for row in read_case(folder).problem.timetable.flights)


def check_command(path: Path) -> int:
    command = [str(AEROVIA), "check", str(path), "--set", f"date={_WEEK}"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return int(said.partition(f"The week of {_WEEK} has ")[2].split()[0].replace(",", ""))


def timed_row(name: str, read: Callable[[Path], int], path: Path) -> list[str]:
    began = time.perf_counter()
    legs = read(path)
    return [name, seconds(time.perf_counter() - began), number(legs)]


def plain_workbook_reader(path: Path) -> None:
    """Lists the cells, and checks nothing."""
    for sheet in openpyxl.load_workbook(path, read_only=True):
        list(sheet.values)


def workbook_rows(workbook: Path) -> Iterator[list[str]]:
    steps: dict[str, Callable[[], object]] = {
        "`read_case` of its CSV files": lambda: read_case(_LARGE_CASE),
        "Copying it to a workbook, as `aerovia example` does": lambda: copy_case(_LARGE_CASE, workbook),
        "`read_case` of that workbook": lambda: read_case(workbook),
        "openpyxl listing that workbook's cells": lambda: plain_workbook_reader(workbook),
    }
    for name, step in steps.items():
        began = time.perf_counter()
        step()
        yield [name, seconds(time.perf_counter() - began)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the records")
    records = 20_000 if parser.parse_args().quick else 200_000
    with tempfile.TemporaryDirectory() as scratch:
        folder, path = Path(scratch), Path(scratch) / "flights.ssim"
        (folder / "case.yaml").write_text(f"kind: timetable\ndate: {_WEEK}\n")
        path.write_text(
            "".join(f"{record:194}{serial:06}\n" for serial, record in enumerate(season(records), 1))
        )
        readers = [
            ("`read_case`, with the search for nearby weeks that balance", case_reader, folder),
            ("`aerovia check flights.ssim`, from start to exit", check_command, path),
            ("A plain reader that checks nothing", plain_reader, path),
        ]
        header = ["Reader", "Time", "Legs in the week"]
        print_table(f"A season of {records:,} SSIM records", header, (timed_row(*each) for each in readers))
        print_table(_LARGE_CASE.name, ["Step", "Time"], workbook_rows(folder / "large.xlsx"))


if __name__ == "__main__":
    main()
