"""A graph's edges as conflicts."""

from minsum.formats.job_tables.links import warn_of_loop
from minsum.formats.reading.state import Reading


class ConflictPairs:
    """Gathers the pairs of jobs that conflict, each once and in its first direction."""

    def __init__(self, noun: str, reading: Reading) -> None:
        self._noun = noun
        self._reading = reading
        self._pairs: dict[tuple[str, str], None] = {}
        self.count = 0  # with loops and repeats

    def add(self, a: str, b: str, number: int | None) -> None:
        """Adds the edge in the line or row of this number. A loop is dropped."""
        self.count += 1
        if a == b:
            warn_of_loop(self.place(number), a, self._reading)
        elif (b, a) not in self._pairs:
            self._pairs[a, b] = None
        # Files may list each pair in both directions.
        self._reading.admit(pairs=max(len(self._pairs), self.count // 2))

    def place(self, number: int | None) -> str:
        """What a message calls the edge of this number, such as "line 3"."""
        return f"{self._noun} {number}" if number else f"an {self._noun}"

    def conflicts(self) -> list[list[str]]:
        """The pairs, as an instance's `conflicts`."""
        return [[a, b] for a, b in self._pairs]
