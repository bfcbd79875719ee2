"""What a reader makes of a file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from minsum.formats.reading.errors import Place, placed
from minsum.formats.reading.preview import PlacedFault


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
