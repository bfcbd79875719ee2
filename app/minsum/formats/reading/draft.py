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
    # Whether its reader applied the options on time and capacity. Else times may be fractions.
    has_options: bool = False

    def fault(self, pointer: str, detail: str) -> PlacedFault:
        """A fault at a JSON pointer of the document, with its place in the file."""
        return placed(self.place(pointer.split("/")[1:]), detail, pointer)


def nowhere(path: list[str]) -> str:
    """The `place` of a draft whose parts have no one place in the file."""
    return ""


def place_of_job(place: Callable[[int], str]) -> Callable[[list[str]], str]:
    """The `place` of a draft in which only the jobs have one. `place` takes a job's index."""

    def place_of(path: list[str]) -> str:
        if len(path) > 1 and path[0] == "jobs":
            return place(int(path[1]))
        return ""

    return place_of
