"""How wide a text is, without a browser to ask."""

import unicodedata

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
# No letter of another script is much wider than it is high.
_WIDEST = 1100


def _letters(text: str) -> list[str]:
    return [letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter)]


def width_of(text: str, size: float = FONT_PX) -> float:
    return size * sum(_WIDTHS.get(letter, _WIDEST) for letter in _letters(text)) / 1000


def is_measured(text: str) -> bool:
    """Whether `width_of` is the text's true width, and not just more than it."""
    return all(letter in _WIDTHS for letter in _letters(text))


def fitted(text: str, width: float) -> str:
    """The text, cut short if it is wider than this."""
    text = printable(text[:200])
    if width_of(text) <= width:
        return text
    while text and width_of(text + "…") > width:
        text = text[:-1]
    return text + "…"
