"""What the readers share: the state of one reading, its warnings and its errors."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from minsum.documents.faults import MAX_FAULTS, Fault, InvalidInputError
from minsum.formats.file_limits import FileLimits
from minsum.formats.file_preview import PlacedFault
from minsum.instance.file_options import ColumnField, FileFormat, ReadOptions

if TYPE_CHECKING:
    from minsum.formats.tables.table import Table

_WARNINGS_OF_A_KIND = 5
_QUOTED_LENGTH = 60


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


@dataclass(frozen=True)
class Draft:
    """An instance document that is not validated yet."""

    document: dict[str, Any]
    # From a JSON pointer's parts to words like "row 3, column B"; "" if there is no one place.
    place: Callable[[list[str]], Place | str]
    # A table applies the options on time and capacity itself. Other times may still be fractions.
    from_table: bool = False

    def fault(self, pointer: str, detail: str) -> PlacedFault:
        return placed(self.place(pointer.split("/")[1:]), detail, pointer)


@dataclass
class Reading:
    options: ReadOptions
    limits: FileLimits
    # What has been found so far, for a preview to show even if the file is then refused.
    format: FileFormat | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    table: "Table | None" = None
    fields: dict[int, ColumnField] = field(default_factory=dict)  # by column
    _faults: list[PlacedFault] = field(default_factory=list)
    _warnings: dict[str, list[str]] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)

    def warn(self, message: str, kind: str = "") -> None:
        """`kind` names, in the plural, warnings of which only the first few are spelled out."""
        if not kind:
            self._warnings[message] = [message]
            return
        self._counts[kind] += 1
        if self._counts[kind] <= _WARNINGS_OF_A_KIND:
            self._warnings.setdefault(kind, []).append(message)

    def warnings(self) -> list[str]:
        lines = []
        for kind, messages in self._warnings.items():
            lines += messages
            if (more := self._counts[kind] - len(messages)) > 0:
                lines.append(f"{kind}: {more:,} more")
        return lines

    def refuse(self, cause: str, place: Place | str = "") -> None:
        """Notes a fault and reads on, so that one answer lists all that needs mending."""
        self._faults.append(placed(place, cause))
        if not isinstance(place, Place):
            if len(self._faults) >= MAX_FAULTS:
                self.stop_if_refused()
        elif len(self._faults) > 20 * MAX_FAULTS:  # a later pass may find faults in earlier rows
            self._faults = in_row_order(self._faults)[:MAX_FAULTS]

    def stop_if_refused(self) -> None:
        if self._faults:
            raise FileError(in_row_order(self._faults))

    def admit(self, *, jobs: int = 0, pairs: int = 0, memberships: int = 0) -> None:
        if jobs > self.limits.max_jobs:
            raise past_limit(self.limits.max_jobs, "jobs")
        if pairs > self.limits.max_pairs:
            raise past_limit(self.limits.max_pairs, "pairs")
        if memberships > self.limits.max_memberships:
            raise past_limit(self.limits.max_memberships, "mentions of resources or groups")


def placed(place: Place | str, cause: str, pointer: str = "") -> PlacedFault:
    detail = f"{place}: {cause}" if str(place) else cause
    if not isinstance(place, Place):
        return PlacedFault(pointer=pointer, detail=detail)
    letter = None if place.column is None else column_letters(place.column)
    return PlacedFault(
        pointer=pointer, detail=detail, sheet=place.sheet, row=place.row, column=letter
    )


def in_row_order(faults: Iterable[PlacedFault]) -> list[PlacedFault]:
    return sorted(
        {fault.detail: fault for fault in faults}.values(),
        key=lambda fault: (fault.sheet or "", fault.row or 0, (fault.column or "").rjust(4)),
    )


def past_limit(limit: int, what: str) -> FileError:
    return FileError(f"the file has more than the limit of {limit:,} {what}")


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def quoted(text: str) -> str:
    """A user's text, short and printable, for a message."""
    return repr(text[:_QUOTED_LENGTH] + "…" if len(text) > _QUOTED_LENGTH else str(text))
