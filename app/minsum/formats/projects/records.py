"""An element of Project XML, whose fields are its children."""

import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from xml.etree.ElementTree import Element

from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.safe_xml import tag_of

_NUMBER = r"[0-9]{1,12}(?:[.,][0-9]{1,20})?"
_SIGNED_NUMBER = re.compile(rf"[-+]?{_NUMBER}(?:[eE][-+]?[0-9])?")
_DURATION = re.compile(
    rf"P(?:({_NUMBER})D)?(?:T(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?)?"
)
_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])(:[0-9.]+)?")
_YEARS = range(1900, 2200)  # Project itself knows 1984 to 2149


class Record:
    """Reads the fields of an element. A faulty one refuses the file, with its place."""

    def __init__(self, element: Element, place: str) -> None:
        self.place = place
        self._element = element
        self._texts = {tag_of(child): child.text or "" for child in element}

    def all(self, *path: str) -> Iterator["Record"]:
        """The records at this path of tags under it."""
        for element in self._element.iterfind("/".join(f"{{*}}{tag}" for tag in path)):
            yield Record(element, self.place)

    def text(self, tag: str) -> str:
        """A field's text, which is empty if the field is missing."""
        return self._texts.get(tag, "").strip()

    def flag(self, tag: str, default: bool = False) -> bool:
        """A field that holds 0 or 1."""
        text = self.text(tag).lower()
        if text not in ("", "0", "1", "false", "true"):
            raise self.fault(tag, "0 or 1")
        return text in ("1", "true") if text else default

    def number(self, tag: str, default: int = 0) -> Fraction:
        """A field that holds a number."""
        text = self.text(tag)
        if text and not _SIGNED_NUMBER.fullmatch(text):
            raise self.fault(tag, "a number")
        return _exact(text) if text else Fraction(default)

    def whole(self, tag: str, default: int = 0) -> int:
        """A field that holds a whole number."""
        text = self.text(tag)
        if len(text) < 10 and text.isdecimal():
            return int(text)
        number = self.number(tag, default)
        if number.denominator != 1:
            raise self.fault(tag, "a whole number")
        return int(number)

    def seconds(self, tag: str, day_seconds: int) -> int | None:
        """A field that holds a length of time."""
        if not self.text(tag):
            return None
        match = _DURATION.fullmatch(self.text(tag))
        if not match:
            raise self.fault(tag, "a duration such as PT8H0M0S")
        parts = zip(match.groups("0"), (day_seconds, 3600, 60, 1), strict=True)
        return round(sum(Decimal(count.replace(",", ".")) * unit for count, unit in parts))

    def moment(self, tag: str) -> datetime | None:
        """A field that holds a date with its time. Project's times are all local."""
        if self.text(tag) in ("", "NA"):
            return None
        try:
            moment = datetime.fromisoformat(self.text(tag))
        except ValueError:
            raise self.fault(tag, "a date such as 2027-01-04T08:00:00") from None
        if moment.year not in _YEARS:
            raise self.fault(tag, f"a date from {_YEARS[0]} to {_YEARS[-1]}")
        return moment.replace(microsecond=0, tzinfo=None)

    def minute_of_day(self, tag: str) -> int:
        """A field that holds a time of day."""
        match = _TIME_OF_DAY.match(self.text(tag))
        if not match:
            raise self.fault(tag, "a time such as 08:00:00")
        return 60 * int(match[1]) + int(match[2])

    def fault(self, tag: str, expected: str) -> FileError:
        """The error for a field that does not hold what it should."""
        return FileError(
            f"{self.place}: <{tag}> should be {expected}, not {quoted(self.text(tag))}"
        )


def _exact(text: str) -> Fraction:
    return Fraction(text.replace(",", "."))
