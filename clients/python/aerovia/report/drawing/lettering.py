"""How wide a text is, without a browser to ask."""

import unicodedata
from functools import lru_cache

from aerovia.report.wording import printable

FONT_PX = 12

# In thousandths of the font's size, for Helvetica and the fonts that share its widths.
_WIDTHS = {
    character: width
    for width, characters in {
        222: "'`ijl",
        278: " !,./:;I[\\]ft|·",
        334: '()-r{}"',
        400: "*°",
        500: "Jcksvxyz^",
        556: "#$0123456789?L_abdeghnopqu–",
        584: "+<=>~−",
        611: "FTZ",
        667: "&ABEKPSVXY",
        722: "CDHNRUw",
        778: "GOQ",
        833: "Mm",
        1000: "%W@…→",
    }.items()
    for character in characters
}
_IDEOGRAPH_WIDTH = 1000
_OTHER_WIDTH = 620


def width_of(text: str, size: float = FONT_PX) -> float:
    return size * sum(map(_letter_width, unicodedata.normalize("NFC", text))) / 1000


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> int:
    if unicodedata.combining(letter):
        return 0
    if unicodedata.east_asian_width(letter) in ("W", "F"):
        return _IDEOGRAPH_WIDTH
    return _WIDTHS.get(unicodedata.normalize("NFD", letter)[0], _OTHER_WIDTH)


def fitted(text: str, width: float) -> str:
    """The text, cut short if it is wider than this."""
    text = printable(text[:200])
    if width_of(text) <= width:
        return text
    while text and width_of(text + "…") > width:
        text = text[:-1]
    return text + "…"
