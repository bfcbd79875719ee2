"""Numbers as people write them, read exactly."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import DecimalMark

Number = int | Decimal

_MAX_LENGTH = 120
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{grouping} '][0-9]{{3}})+"
    return re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:{whole})(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,3}})?"
    )


_PATTERNS = {DecimalMark.POINT: _pattern(".", ","), DecimalMark.COMMA: _pattern(",", ".")}
_TO_PLAIN = {
    DecimalMark.POINT: str.maketrans("", "", ", '"),
    DecimalMark.COMMA: str.maketrans(",", ".", ". '"),
}
_TYPOGRAPHY = str.maketrans("\u2212\u2019", "-'")


class StoredNumber(str):
    """A number that the file held as one, not as text: its mark is a point in any language."""


def parse_number(text: str, mark: DecimalMark | None) -> Number:
    """Reads a number exactly. Raises ValueError with the cause.

    `mark` decides what "1,250" and "1.250" are.
    """
    if text.isascii() and text.isdigit() and len(text) <= _MAX_LENGTH:
        return int(text)
    plain = _plain(text)
    marks = _possible_marks(plain)
    if not marks:
        raise ValueError(f"{quoted(text)} is not a number")
    if isinstance(text, StoredNumber):
        mark = DecimalMark.POINT
    if mark is None and _EITHER_WAY.fullmatch(plain):
        raise ValueError(
            f"{quoted(text)} may be a fraction or thousands; give `decimal` as point or comma: "
            "`decimal=point` or `decimal=comma`"
        )
    return Decimal(plain.translate(_TO_PLAIN[mark if mark in marks else marks[0]]))


def parse_count(text: str) -> int:
    """Reads a whole number of 0 or more. Raises ValueError with the cause."""
    if len(text) < 18 and text.isdecimal():
        return int(text)
    number = parse_number(text, DecimalMark.POINT)
    if not 0 <= number < 10**18 or number != int(number):
        raise ValueError(f"{quoted(text)} is not a count")
    return int(number)


def is_number(text: str) -> bool:
    """Whether the text is a number, with either decimal mark."""
    plain = _plain(text)
    return len(plain) <= _MAX_LENGTH and any(p.fullmatch(plain) for p in _PATTERNS.values())


def marks_shown(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks of those numbers that can be read in one way only."""
    marked = (text for text in texts if "." in text or "," in text or not text.isascii())
    typed = {text for text in marked if not isinstance(text, StoredNumber)}
    return {marks[0] for text in typed if len(marks := _possible_marks(_plain(text))) == 1}


def plain_number(number: Number) -> int | float:
    """The number as JSON holds it: an int if it is whole, and else a float."""
    return int(number) if number == int(number) and -(10**30) < number < 10**30 else float(number)


def _plain(text: str) -> str:
    if text.isascii():
        return text
    # Folding full-width digits would also turn 2² into 22.
    if any(character.isnumeric() and not character.isdecimal() for character in text[:_MAX_LENGTH]):
        return text
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY)


def _possible_marks(plain: str) -> list[DecimalMark]:
    if len(plain) > _MAX_LENGTH:
        return []
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(plain)]
