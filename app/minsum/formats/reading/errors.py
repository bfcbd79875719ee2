"""Faults in a file, and the words that say where they are."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from minsum.documents.faults import Fault, InvalidInputError
from minsum.formats.reading.preview import PlacedFault

_QUOTED_LENGTH = 60
_NAMES_SHOWN = 5


class Place(NamedTuple):
    """Where something stands in a table."""

    words: str
    row: int | None = None
    column: int | None = None
    sheet: str | None = None  # only for a sheet beside that of the jobs

    def __str__(self) -> str:
        return self.words


class FileError(InvalidInputError):
    """A file cannot be read. Each fault's `detail` begins with its place in the file."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        super().__init__([Fault(pointer="", detail=faults)] if isinstance(faults, str) else faults)

    def __str__(self) -> str:
        more = len(self.faults) - 1
        return self.faults[0].detail + (f" (and {more} more)" if more else "")


def placed(place: Place | str, cause: str, pointer: str = "") -> PlacedFault:
    """A fault whose text begins with its place in the file."""
    detail = f"{place}: {cause}" if str(place) else cause
    if not isinstance(place, Place):
        return PlacedFault(pointer=pointer, detail=detail)
    letter = None if place.column is None else column_letters(place.column)
    return PlacedFault(
        pointer=pointer, detail=detail, sheet=place.sheet, row=place.row, column=letter
    )


def in_row_order(faults: Iterable[PlacedFault]) -> list[PlacedFault]:
    """The faults without repeats, sorted by sheet, row and column."""
    return sorted(
        {fault.detail: fault for fault in faults}.values(),
        key=lambda fault: (fault.sheet or "", fault.row or 0, (fault.column or "").rjust(4)),
    )


def past_limit(limit: int, what: str) -> FileError:
    """The error for a file that has too many of something."""
    return FileError(f"the file has more than the limit of {limit:,} {what}")


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def quoted(text: str) -> str:
    """A user's text, short and printable, for a message."""
    return repr(text[:_QUOTED_LENGTH] + "…" if len(text) > _QUOTED_LENGTH else str(text))


def listed(names: Sequence[str]) -> str:
    """The first few of a user's names, and how many more there are, for a message."""
    shown = ", ".join(map(quoted, names[:_NAMES_SHOWN]))
    more = len(names) - _NAMES_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown
