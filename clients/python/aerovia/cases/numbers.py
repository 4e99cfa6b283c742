"""Numbers as people write them. The decimal mark is decided for a column at once, never for one cell."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from aerovia.cases.faults import quoted
from aerovia.cases.formats.cells import Marks
from aerovia.cases.names import tidy

_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_MONEY = r"(?:(?:R|US|U|A|C)?\$|[€£¥]|BRL|USD|EUR|GBP)"
_DRESSED = re.compile(rf"([-+]?) ?(?:{_MONEY} ?)?([-+]?)([0-9.,][-+0-9.,' _eE]*?) ?(?:{_MONEY}|%)?")
_ACCOUNTANTS_ZERO = re.compile(rf"{_MONEY} ?-|- ?{_MONEY}")
_MONEY_SIGN = re.compile(_MONEY)
_SAME_MONEY = {"US$": "$", "U$": "$", "USD": "$", "BRL": "R$", "EUR": "€", "GBP": "£"}
_FLIGHT_LEVEL = re.compile(r"FL ?([0-9]{2,3})", re.IGNORECASE)
_WITH_UNIT = re.compile(r"""[-+]?[0-9][0-9., ]{0,30}(?:["”']|[A-Za-z][A-Za-z/ ]{0,12}\.?)""")
_LOOK_ALIKES = str.maketrans("−–－’．，０１２３４５６７８９", "---'.,0123456789")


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
    text = tidy(text).translate(_LOOK_ALIKES)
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
            result.faults[text] = f"{quoted(text.strip())} is not a number{_advice(tidy(text))}"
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
            f"{quoted(text)} needs a decimal {_MARK_NAMES[fewer]}, but {quoted(proving[more][0])} "
            f"in the same column needs a decimal {_MARK_NAMES[more]}; write them alike"
        )
    if doubtful:
        _settle(_Doubt(doubtful, result.values), more if proving[more] else "", marks, is_whole, result)
    _warn_of_mixed_money(result)
    return result


def flight_level_ft(text: str) -> float | None:
    level = _FLIGHT_LEVEL.fullmatch(tidy(text))
    return 100.0 * int(level[1]) if level else None


def _advice(text: str) -> str:
    if (feet := flight_level_ft(text)) is not None:
        return f"; a flight level belongs in an altitude, which may also be in feet, as {feet:.0f}"
    return "; write the figure alone, in the unit that its name ends in" if _WITH_UNIT.fullmatch(text) else ""


def _warn_of_mixed_money(result: Numbers) -> None:
    signed: dict[str, str] = {}
    for text in result.values:
        if not text.isdigit() and (sign := _MONEY_SIGN.search(text)):
            signed.setdefault(_SAME_MONEY.get(sign[0], sign[0]), text)
    if len(signed) > 1:
        first, other, *_ = signed.values()
        result.warnings[other] = (
            f"{quoted(other.strip())} and {quoted(first.strip())} seem to be in different currencies, "
            "but nothing is converted"
        )


class _Doubt:
    """A column's texts like `1.500`, whose one sign may be a decimal mark or a thousands mark."""

    def __init__(self, texts: dict[str, dict[str, float]], others: dict[str, float]) -> None:
        self.texts = texts
        signs = {_sign(text) for text in texts}
        # Empty if the column has both.
        self.sign = signs.pop() if len(signs) == 1 else ""
        self.others = [abs(value) for value in others.values()]
        self.bare = [abs(value) for text, value in others.items() if not _sign(text)]

    def has_fractions(self) -> bool:
        return any(not found[self.sign].is_integer() for found in self.texts.values())

    def looks_grouped(self) -> bool:
        """No format shows both 1.500 for one and a half and a bare 600, but one with thousands marks does."""
        is_padded = any(re.search(r"[.,][0-9][0-9]0", text) for text in self.texts)
        return is_padded and bool(self.bare) and max(self.bare) < 1000

    def stands_out(self, mark: str) -> bool:
        """A cell typed with the other mark comes out a thousand times off its neighbours."""
        sizes, others = [abs(found[mark]) for found in self.texts.values()], list(filter(None, self.others))
        if not others:
            return False
        return 100 * max(sizes) < min(others) if mark == self.sign else min(sizes) > 100 * max(others)


def _settle(doubt: _Doubt, proven: str, marks: Marks, is_whole: bool, result: Numbers) -> None:
    is_guess = False
    if marks.is_defined:
        mark = _defined_mark(doubt.sign, marks)
    elif proven or marks.proofs or not doubt.sign:
        mark = proven or _only(marks.proofs)
    elif is_whole and (doubt.has_fractions() or doubt.sign != marks.usual):
        mark = _OTHER[doubt.sign]
    elif not (mark := _only(marks.kin_proofs)):
        mark, is_guess = _mark_by_habit(doubt, marks), bool(doubt.bare)
    if not mark:
        result.faults |= {text: _ambiguity(text, found) for text, found in doubt.texts.items()}
        return
    result.values |= {text: found[mark] for text, found in doubt.texts.items()}
    has_idle_decimals = is_whole and mark == doubt.sign and not doubt.has_fractions()
    if is_guess or has_idle_decimals or doubt.stands_out(mark):
        text = next(iter(doubt.texts))
        cause = f"is read as {result.values[text]:g}, taking the {_MARK_NAMES[mark]} as the decimal mark"
        result.warnings[text] = f"{quoted(text.strip())} {cause}"


def _defined_mark(sign: str, marks: Marks) -> str:
    if sign == "." and "," not in marks.proofs:
        return "."
    return "," if sign == "," == _only(marks.proofs) else ""


def _mark_by_habit(doubt: _Doubt, marks: Marks) -> str:
    """With no proof, the delimiter's usual mark and the look of the column must not disagree."""
    if doubt.looks_grouped():
        return "" if doubt.sign == marks.usual else _OTHER[doubt.sign]
    return doubt.sign if doubt.sign == marks.usual else ""


def _ambiguity(text: str, found: dict[str, float]) -> str:
    small, large = sorted(found.values(), key=abs)
    padded = f"{small:.4f}".replace(".", _sign(text))
    return (
        f"{quoted(text.strip())} could be {small:g} or {large:.0f}, and the other numbers do not "
        f"settle it; write {large:.0f}, or {padded} for the smaller"
    )


def _sign(text: str) -> str:
    return "." if "." in text else "," if "," in text else ""


def _only(proven: dict[str, str]) -> str:
    return next(iter(proven)) if len(proven) == 1 else ""
