"""What the command needs of a solver, whether it is in this process or behind a URL."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, Protocol

from minsum.cli.solving.display import Display
from minsum.documents.faults import InvalidInputError
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.instance.instance import InstanceFacts
from minsum.results.evaluation import Evaluation
from minsum.results.solve import SolveOptions, Standing


class Exit(IntEnum):
    SOLVED = 0
    FAILED = 1
    WRONG_OPTIONS = 2
    FILE_REFUSED = 3
    NO_SERVICE = 4
    IMPOSSIBLE = 5
    NOT_FOUND = 6
    INTERRUPTED = 130


class CommandError(Exception):
    def __init__(self, code: Exit, *lines: str) -> None:
        super().__init__(*lines)
        self.code, self.lines = code, lines


def wrong_options(error: InvalidInputError) -> CommandError:
    """Faults in a solve's options, under the names of their flags."""
    fields = [fault.pointer.rpartition("/")[2].removesuffix("_seconds") for fault in error.faults]
    lines = (
        f"--{field.replace('_', '-')}: {fault.detail}"
        for field, fault in zip(fields, error.faults, strict=True)
    )
    return CommandError(Exit.WRONG_OPTIONS, *lines)


class Solver(Protocol):
    """Holds one instance, and then its solution. A refused file is an `InvalidInputError`."""

    def load(self, data: bytes, options: ReadOptions) -> InstanceFacts: ...

    def evaluate(self, plan: bytes, options: ReadOptions) -> Evaluation: ...

    def go_on_from(self, plan: bytes, options: ReadOptions, until: int | None) -> list[str]:
        """Takes an earlier plan to start from, frozen up to a step. Returns warnings."""

    def prepare(self, options: SolveOptions, display: Display) -> None:
        """Does what may take long and leaves nothing to keep if it is interrupted."""

    def solve(
        self, options: SolveOptions, display: Display, stopped: Callable[[], bool]
    ) -> Standing: ...

    def moved_jobs(self) -> int | None:
        """Of the earlier plan, if there is one."""

    def schedule(self) -> dict[str, Any]:
        """The closest, where none keeps every rule. The same goes for a handout."""

    def handout(self, format: OutputFormat, options: OutputOptions) -> bytes: ...
