"""Users' text in SVG, cut to the room that it has."""

from html import escape
from unicodedata import east_asian_width

from minsum.formats.writers.printable import printable

LETTER_WIDTH = 6.8


def text_element(x: float, y: float, kind: str, text: str, room: int) -> str:
    """A `<text>` of the class `kind`, cut to `room` letters."""
    text = printable(text)
    if letters(text) > room:
        kept = max(room * len(text) // letters(text) - 1, 0)
        # In the middle, since names that begin alike often differ in their ends.
        text = f"{text[: kept - kept // 2]}…{text[len(text) - kept // 2 :]}"
    return f'<text x="{x:.1f}" y="{y:.1f}" class="{kind}">{safe(text)}</text>'


def letters(text: str) -> int:
    """The width of a text, in narrow letters."""
    return len(text) if text.isascii() else sum(1 + (east_asian_width(c) in "WF") for c in text)


def safe(text: str) -> str:
    """The text, escaped for XML."""
    return escape(printable(text))
