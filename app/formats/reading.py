"""What the readers share: the state of one reading, its warnings and its errors."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from app.formats.file_limits import FileLimits
from app.schemas.faults import MAX_FAULTS, Fault, InvalidInputError
from app.schemas.file_options import ReadOptions

_WARNINGS_OF_A_KIND = 5
_QUOTED_LENGTH = 60


class FileError(InvalidInputError):
    """A file cannot be read. Each fault's `detail` begins with its place in the file."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        super().__init__([Fault(pointer="", detail=faults)] if isinstance(faults, str) else faults)

    def __str__(self) -> str:
        more = len(self.faults) - 1
        return self.faults[0].detail + (f" (and {more} more)" if more else "")


@dataclass(frozen=True)
class Draft:
    """An instance document that is not validated yet. Its times may still be fractions."""

    document: dict[str, Any]
    # From a JSON pointer's parts to words like "row 3, column B"; "" if there is no one place.
    place: Callable[[list[str]], str]

    def fault(self, pointer: str, detail: str) -> Fault:
        place = self.place(pointer.split("/")[1:])
        return Fault(pointer=pointer, detail=f"{place}: {detail}" if place else detail)


@dataclass
class Reading:
    options: ReadOptions
    limits: FileLimits
    _faults: list[Fault] = field(default_factory=list)
    _warnings: dict[str, list[str]] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)

    def warn(self, message: str, kind: str = "") -> None:
        """`kind` names, in the plural, warnings of which only the first few are spelled out."""
        kind = kind or message
        self._counts[kind] += 1
        if self._counts[kind] <= _WARNINGS_OF_A_KIND:
            self._warnings.setdefault(kind, []).append(message)

    def warnings(self) -> list[str]:
        lines = []
        for kind, messages in self._warnings.items():
            lines += messages
            if more := self._counts[kind] - len(messages):
                lines.append(f"{kind}: {more:,} more")
        return lines

    def refuse(self, detail: str) -> None:
        """Notes a fault and reads on, so that one answer lists all that needs mending."""
        self._faults.append(Fault(pointer="", detail=detail))
        if len(self._faults) >= MAX_FAULTS:
            self.stop_if_refused()

    def stop_if_refused(self) -> None:
        if self._faults:
            raise FileError(self._faults)

    def admit(self, *, jobs: int = 0, pairs: int = 0, memberships: int = 0) -> None:
        if jobs > self.limits.max_jobs:
            raise past_limit(self.limits.max_jobs, "jobs")
        if pairs > self.limits.max_pairs:
            raise past_limit(self.limits.max_pairs, "pairs")
        if memberships > self.limits.max_memberships:
            raise past_limit(self.limits.max_memberships, "mentions of resources or groups")


def past_limit(limit: int, what: str) -> FileError:
    return FileError(f"the file has more than the limit of {limit:,} {what}")


def quoted(text: str) -> str:
    """A user's text, short and printable, for a message."""
    return repr(text[:_QUOTED_LENGTH] + "…" if len(text) > _QUOTED_LENGTH else str(text))
