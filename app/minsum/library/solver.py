"""What the library and the command need of a solver, whether it is here or behind a URL."""

from typing import Protocol

from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.library.checked import CheckedInstance
from minsum.library.display import Display
from minsum.library.plan import Solution
from minsum.library.watching import Watcher
from minsum.results.solve import SolveOptions
from minsum.scheduling.initial import Initial


class Solver(Protocol):
    """Each method raises `InvalidInputError` for input that it refuses."""

    limits: FileLimits  # for the files of schedules, which are always read here

    def read(self, data: bytes, options: ReadOptions) -> CheckedInstance:
        """The instance in a file."""

    def check(self, document: object) -> CheckedInstance:
        """The instance in JSON values."""

    def follow(
        self, instance: CheckedInstance, followed: Initial, field: str, time: dict[str, int]
    ) -> CheckedInstance:
        """The revision whose `field`, `freeze` or `advance`, has this schedule and this time."""

    def prepare(self, display: Display) -> None:
        """Does what may take long and leaves nothing to keep if it is interrupted."""

    def solve(
        self,
        instance: CheckedInstance,
        options: SolveOptions,
        initial: Initial | None,
        watcher: Watcher,
    ) -> Solution:
        """Solves on the calling thread. The solution's schedule is verified."""
