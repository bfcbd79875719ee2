"""The state of one reading: its options, its warnings and its faults."""

from collections import Counter
from dataclasses import dataclass, field

from minsum.documents.faults import MAX_FAULTS
from minsum.formats.reading.errors import FileError, Place, in_row_order, past_limit, placed
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ColumnField, FileFormat, ReadOptions
from minsum.formats.reading.preview import PlacedFault
from minsum.formats.reading.table import Table

_WARNINGS_OF_A_KIND = 5


@dataclass
class Reading:
    """One reading of one file. Readers report their warnings and faults to it."""

    options: ReadOptions
    limits: FileLimits
    # What has been found so far, for a preview to show even if the file is then refused.
    format: FileFormat | None = None
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    table: Table | None = None
    fields: dict[int, ColumnField] = field(default_factory=dict)  # by column
    _faults: list[PlacedFault] = field(default_factory=list)
    _warnings: dict[str, list[str]] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)

    def warn(self, message: str, kind: str = "") -> None:
        """Notes a warning.

        `kind` is a plural, such as "skipped rows". Of one kind, only the first few are spelled out.
        """
        if not kind:
            self._warnings[message] = [message]
            return
        self._counts[kind] += 1
        if self._counts[kind] <= _WARNINGS_OF_A_KIND:
            self._warnings.setdefault(kind, []).append(message)

    def warnings(self) -> list[str]:
        """The warnings so far, with a count of those that are not spelled out."""
        lines = []
        for kind, messages in self._warnings.items():
            lines += messages
            more = self._counts[kind] - len(messages)
            if more > 0:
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
        """Raises a `FileError` with the faults noted so far, if there are any."""
        if self._faults:
            raise FileError(in_row_order(self._faults))

    def admit(self, *, jobs: int = 0, pairs: int = 0, memberships: int = 0) -> None:
        """Refuses the file at once if one of these counts is past its limit."""
        if jobs > self.limits.max_jobs:
            raise past_limit(self.limits.max_jobs, "jobs")
        if pairs > self.limits.max_pairs:
            raise past_limit(self.limits.max_pairs, "pairs")
        if memberships > self.limits.max_memberships:
            raise past_limit(self.limits.max_memberships, "mentions of resources or groups")
