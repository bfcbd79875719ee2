"""Users' text in a CSV file."""

import re

from minsum.formats.writers.printable import printable

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_FORMULA_WITHIN = re.compile(f';[\\s"]*+(?=[{re.escape("".join(_FORMULA_STARTS))}])')


def as_text(text: str) -> str:
    """The text with an apostrophe in front, if a spreadsheet would take it for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def text_cell(text: str) -> str:
    """Text as a cell of CSV, in quotes where it needs them.

    The csv module would not quote a semicolon, at which some spreadsheets split instead.
    """
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;" ') else text


def later_cell(text: str) -> str:
    """Text as a cell that is not the first of its line.

    A spreadsheet that splits at semicolons heeds quotes only at the start of the line, so a formula
    after a semicolon gets an apostrophe too.
    """
    return text_cell(_FORMULA_WITHIN.sub(r"\g<0>'", printable(text)))


def encoded(text: str) -> bytes:
    """The bytes of a CSV file, marked as UTF-8 only if they are not all ASCII.

    Excel needs the mark, while scripts stumble over it.
    """
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
