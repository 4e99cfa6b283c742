"""Numbers and phrases, as both the page and the terminal write them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# Control codes, and the marks that would turn the rest of a line around.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_MILLIONS_FROM = 1e7
_CENTS_BELOW = 1e6
_SIGNS_SET_CLOSE = ("$", "€", "£", "¥")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def number(value: float, decimals: int = 0) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−")


def signed(text: str) -> str:
    """A formatted number with its plus sign, unless it is shown as zero."""
    return "+" + text if not text.startswith("−") and re.search("[1-9]", text) else text


def percent(share: float, decimals: int = 1) -> str:
    return number(100 * share, decimals) + "%"


def share_of(part: float, whole: float, decimals: int = 1) -> str:
    return percent(part / whole, decimals) if whole else ""


def gap_percent(gap: float) -> str:
    """Rounded up, so that a plan never looks better proven than it is."""
    decimals = 3 if gap < 0.001 else 2 if gap < 0.1 else 1
    scale = 10 ** (decimals + 2)
    return percent(math.ceil(gap * scale - 1e-6) / scale, decimals)


def duration(seconds: float) -> str:
    if seconds < 120:
        return number(seconds, 2 if seconds < 1 else 1) + " s"
    return f"{round(seconds) // 60} min {round(seconds) % 60} s"


def hours_and_minutes(minutes: float) -> str:
    return f"{round(minutes) // 60}:{round(minutes) % 60:02}"


def counted(count: float, one: str, many: str = "") -> str:
    return f"{number(count)} {one if count == 1 else many or one + 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B and 7 more`."""
    names = [shortened(name) for name in names[:most]] + [f"{len(names) - most:,} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def sentence(text: str) -> str:
    """Leaves the first letter alone where it may begin a name such as `e190` or `iFly`."""
    first = text.partition(" ")[0]
    text = text[:1].upper() + text[1:] if first.isalpha() and first.islower() else text
    return text if text.endswith((".", "?", "!")) or not text else text + "."


@dataclass(frozen=True)
class Money:
    """One way of writing all the sums in a report, chosen by their size."""

    currency: str
    divisor: float = 1
    decimals: int = 0

    @classmethod
    def fitting(cls, currency: str, sums: Iterable[float], in_millions: bool = False) -> "Money":
        largest = max(map(abs, sums), default=0)
        currency = shortened(currency, 12)
        if in_millions and largest >= _MILLIONS_FROM:
            return cls(currency, 1e6, 1 if largest >= 100 * _MILLIONS_FROM else 2)
        return cls(currency, 1, 2 if largest < _CENTS_BELOW else 0)

    @property
    def unit(self) -> str:
        return f"{self.currency} {'million' if self.divisor > 1 else ''}".strip()

    def titled(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    def bare(self, value: float) -> str:
        return number(value / self.divisor, self.decimals)

    def __call__(self, value: float) -> str:
        amount = self.bare(value) + (" million" if self.divisor > 1 else "")
        if self.currency in _SIGNS_SET_CLOSE:
            return "−" * amount.startswith("−") + self.currency + amount.removeprefix("−")
        return f"{self.currency} {amount}".strip()
