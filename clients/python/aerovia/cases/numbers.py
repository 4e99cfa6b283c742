"""Numbers as people write them. The decimal mark is decided for a column at once, never for one cell."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from aerovia.cases.cells import Marks
from aerovia.cases.faults import quoted
from aerovia.cases.names import tidy

_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_MONEY = r"(?:(?:R|US|U|A|C)?\$|[€£¥]|BRL|USD|EUR|GBP)"
_DRESSED = re.compile(rf"([-+]?) ?(?:{_MONEY} ?)?([-+]?)([0-9.,][-+0-9.,' _eE]*?) ?(?:{_MONEY}|%)?")
_ACCOUNTANTS_ZERO = re.compile(rf"{_MONEY} ?-|- ?{_MONEY}")
_SIGNS = str.maketrans("−–’", "--'")


def _grammar(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<gap>[{_OTHER[mark]}' _])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    return re.compile(
        rf"(?P<whole>{grouped}(?![eE])|[0-9]+|(?=.[0-9]))(?:[{mark}](?P<decimals>[0-9]*))?"
        r"(?P<exponent>[eE][-+]?[0-9]+)?"
    )


_GRAMMARS = {mark: _grammar(mark) for mark in _OTHER}


def readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark with which it is a number."""
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_OTHER, float(text))
    text = tidy(text).translate(_SIGNS)
    if _ACCOUNTANTS_ZERO.fullmatch(text):
        return dict.fromkeys(_OTHER, 0.0)
    dressed = _DRESSED.fullmatch(text) if len(text) < 400 else None
    if not dressed or (dressed[1] and dressed[2]):
        return {}
    found = {}
    for mark, grammar in _GRAMMARS.items():
        if parts := grammar.fullmatch(dressed[3]):
            whole = parts["whole"].replace(parts["gap"] or " ", "")
            found[mark] = float(
                f"{dressed[1]}{dressed[2]}0{whole}.{parts['decimals'] or 0}{parts['exponent'] or ''}"
            )
    return found


def proofs(cells: Iterable[object]) -> dict[str, str]:
    """For each mark, the first of the cells that is a number only with it."""
    found: dict[str, str] = {}
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and len(values := readings(cell)) == 1:
            found.setdefault(next(iter(values)), cell.strip())
    return found


@dataclass
class Numbers:
    """What became of a column's texts: each has a value or a fault, and may have a warning."""

    values: dict[str, float] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)


def read_numbers(texts: Collection[str], marks: Marks, is_whole: bool) -> Numbers:
    result = Numbers()
    proving: dict[str, list[str]] = {mark: [] for mark in _OTHER}
    doubtful: dict[str, dict[str, float]] = {}
    for text in texts:
        found = readings(text)
        if not found:
            result.faults[text] = f"{quoted(text.strip())} is not a number"
        elif len(found) == 1:
            [(mark, result.values[text])] = found.items()
            proving[mark].append(text)
        elif found["."] == found[","]:
            result.values[text] = found["."]
        else:
            doubtful[text] = found
    fewer, more = sorted(proving, key=lambda mark: (len(proving[mark]), mark == marks.usual))
    for text in proving[fewer]:
        del result.values[text]
        result.faults[text] = (
            f"{quoted(text)} needs a decimal {_MARK_NAMES[fewer]}, but {quoted(proving[more][0])} in the same "
            f"column needs a decimal {_MARK_NAMES[more]}; write them alike"
        )
    if doubtful:
        _settle(doubtful, more if proving[more] else "", marks, is_whole, result)
    return result


def _settle(
    doubtful: dict[str, dict[str, float]], proven: str, marks: Marks, is_whole: bool, result: Numbers
) -> None:
    """Reads the texts like `1.500`, whose one mark may be a decimal mark or a thousands mark."""
    written = {text: "." if "." in text else "," for text in doubtful}
    plain = [value for text, value in result.values.items() if "." not in text and "," not in text]
    # No number format gives both 1.500 for one and a half and a bare 600, but a thousands format does.
    padded = [text for text in doubtful if re.search(r"[.,][0-9][0-9]0", text)]
    looks_grouped = bool(padded and plain) and max(plain) < 1000
    fractional = any(not doubtful[text][mark].is_integer() for text, mark in written.items())

    mark = proven or _only(marks.proofs)
    is_guess = False
    if marks.is_defined:
        mark = _defined_mark(set(written.values()), marks)
    elif not mark and not marks.proofs and len(set(written.values())) == 1:
        [sign] = set(written.values())
        if is_whole and (fractional or sign != marks.usual):
            mark = _OTHER[sign]
        elif not (mark := _only(marks.kin_proofs)):
            is_guess = bool(plain)
            if looks_grouped != (sign == marks.usual):
                mark = _OTHER[sign] if looks_grouped else sign

    if not mark:
        for text, found in doubtful.items():
            small, large = sorted(found.values(), key=abs)
            result.faults[text] = (
                f"{quoted(text.strip())} could be {small:g} or {large:.0f}, and the file's other numbers do not "
                f"settle it; write {large:.0f}, or {f'{small:.4f}'.replace('.', written[text])}"
            )
        return
    largest = max(map(abs, result.values.values()), default=0.0)
    result.values |= {text: found[mark] for text, found in doubtful.items()}
    first = next(iter(doubtful))
    smallest = min(abs(found[mark]) for found in doubtful.values())
    # One cell typed with the other mark is a thousand times off its neighbours.
    stands_out = bool(largest) and (
        smallest * 100 < min(filter(None, plain), default=0)
        if written[first] == mark
        else smallest > 100 * largest
    )
    if is_guess or (stands_out and not is_whole):
        result.warnings[first] = (
            f"{quoted(first.strip())} is read as {doubtful[first][mark]:g}, with a decimal {_MARK_NAMES[mark]}"
        )


def _defined_mark(written: set[str], marks: Marks) -> str:
    if written == {"."} and "," not in marks.proofs:
        return "."
    return "," if written == {","} and _only(marks.proofs) == "," else ""


def _only(proven: dict[str, str]) -> str:
    return next(iter(proven)) if len(proven) == 1 else ""
