"""Findings as a terminal lists them: a leg with its airports, and a fault that many rows share said once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from aerovia.cases.binding.draft import Draft
from aerovia.cases.faults import MAX_LISTED, shown
from aerovia.cases.reader import Case, CaseError

_OF_A_CELL = re.compile(r"(.+?), row ([0-9]{1,9}), (column .+)", re.DOTALL)
_FEWEST_MERGED = 3


def listed(lines: Iterable[str], source: Case | CaseError) -> list[str]:
    """Each line starts with its place in the case that `source` was read from."""
    found = list(lines)
    merged = _merged(found)
    if len(found) >= MAX_LISTED > len(merged):
        merged.append(f"The check stops after {MAX_LISTED:,} findings, so later rows may have the same.")
    ends = _ends_by_place(source._draft) if merged and source._draft else {}
    return [_with_ends(line, ends) for line in merged]


def _merged(lines: Sequence[str]) -> list[str]:
    """Lines that differ only in their row become one, where the first of them stood."""
    cells = [_OF_A_CELL.fullmatch(line) for line in lines]
    rows: dict[tuple[str, str], set[int]] = defaultdict(set)
    for cell in filter(None, cells):
        rows[cell[1], cell[3]].add(int(cell[2]))
    once = {
        (table, rest): f"{table}, rows {_spans(numbers)}, {rest}"
        for (table, rest), numbers in rows.items()
        if len(numbers) >= _FEWEST_MERGED
    }
    pairs = zip(lines, cells, strict=True)
    return list(dict.fromkeys(once.get((cell[1], cell[3]), line) if cell else line for line, cell in pairs))


def _spans(numbers: set[int]) -> str:
    runs = groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    return ", ".join(f"{span[0]} to {span[-1]}" if span[1:] else str(span[0]) for span in spans)


def _ends_by_place(draft: Draft) -> dict[str, str]:
    legs = draft.message.legs[:MAX_LISTED] if draft.kind == "tankering" else []
    return {
        place: f"{shown(leg.origin)} to {shown(leg.destination)}"
        for position, leg in enumerate(legs)
        if leg.origin and leg.destination
        for place in draft.layout.places_in_row(f"legs[{position}]")
    }


def _with_ends(line: str, ends: dict[str, str]) -> str:
    for mark in re.finditer("[,:] ", line[:400]):
        if own := ends.get(line[: mark.start()]):
            cut = line.find(": ", mark.start())
            return f"{line[:cut]} ({own}){line[cut:]}" if cut > 0 else line
    return line
