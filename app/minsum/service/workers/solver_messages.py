"""What a solver process and its parent say to each other, besides `Progress`."""

from dataclasses import dataclass

from minsum.instance.packing import PackedIndex
from minsum.results.progress import Progress
from minsum.scheduling.options import Options


@dataclass(frozen=True)
class Task:
    """An instance to solve."""

    index: PackedIndex
    options: Options
    initial: bytes | None = None  # packed, as is the next; moves are counted against this
    saved: bytes | None = None  # by an earlier attempt


@dataclass(frozen=True)
class Stop:
    """Hand in the best result now."""


@dataclass(frozen=True)
class Note:
    """What the warm-up is doing."""

    text: str


@dataclass(frozen=True)
class Ready:
    """The warm-up is over."""


@dataclass(frozen=True)
class Done:
    """The solver's last result."""

    progress: Progress


@dataclass(frozen=True)
class Raised:
    """The solver failed with an exception."""

    summary: str
    traceback: str
