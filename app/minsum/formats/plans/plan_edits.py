"""What the rows of a schedule say of their jobs' resources and durations.

A row may say what its job cannot do, as after an edit in a spreadsheet. That is a violation.
"""

from minsum.formats.plans.plan_cells import is_ours
from minsum.formats.plans.plan_resources import PlanResources
from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units
from minsum.results.evaluation import BrokenRule, Violation
from minsum.scheduling.model.violation import Rule

_CUT_CELL = 30_000  # characters, from which a workbook may have cut a list short
_NAMED = 5


class PlanEdits:
    """Checks the rows of one table, and gathers the violations."""

    def __init__(self, table: Table, indexed: IndexedInstance, reading: Reading) -> None:
        self.violations: list[Violation] = []
        self.resources = PlanResources(indexed)
        self._table = table
        self._indexed = indexed
        self._reading = reading
        self._units = Units(indexed.facts)

    def alternative(
        self, row: Row, job: int, names: str, number: int | None, *, is_binding: bool
    ) -> int | None:
        """The alternative of a row that names these resources, and perhaps gives this number.

        The names go first, since they are what people read and edit. Names that are not
        `is_binding` may be those of machines, and are no violation.
        """
        if not names or len(names) > _CUT_CELL:
            return number
        match = self.resources.match(names, job)
        if not match.modes and is_binding:
            self._note_wrong_resources(job, names)
        elif match.modes and not match.is_exact and is_ours(self._table):
            self._reading.warn(
                f"{self._table.place(row, None)}: the job needs more than {quoted(names)}, and was "
                "judged with all of that",
                "rows that lack resources",
            )
        if not self._has_alternatives(job):
            return number
        fitting = [self._indexed.number_of(job, mode) for mode in match.modes]
        if number in fitting or not fitting or (number is not None and not is_binding):
            return number
        if number is not None:
            self._reading.warn(
                f"{self._table.place(row, None)}: {quoted(names)} is not alternative {number}, and "
                "was taken in its place; to go by the number, clear the resources",
                "changed resources",
            )
        return fitting[0] if len(fitting) == 1 else None

    def durations(self, job: int) -> list[int]:
        """The duration of each of a job's modes."""
        modes = self._indexed.problem.modes
        first, stop = modes.offsets[job : job + 2]
        return list(modes.duration[first:stop].tolist())

    def duration(self, job: int, alternative: int | None) -> int | None:
        """A job's duration on an alternative. None if it has several, and this is none of them."""
        durations = self.durations(job)
        if not self._has_alternatives(job):
            return durations[0]
        mode = -1 if alternative is None else self._indexed.mode_of(job, alternative)
        return durations[mode] if 0 <= mode < len(durations) else None

    def note_wrong_duration(self, job: int, given: int, duration: int) -> None:
        """Notes that a row gives its job another duration than it has."""
        words = f"is given {self._units.length(given)}, but its duration is "
        self._note(Rule.DURATION, job, words + self._units.length(duration))

    def _has_alternatives(self, job: int) -> bool:
        alternatives = self._indexed.problem.alternatives
        return (
            alternatives is not None and alternatives.offsets[job] < alternatives.offsets[job + 1]
        )

    def _note_wrong_resources(self, job: int, names: str) -> None:
        texts = list(dict.fromkeys(self.resources.texts(job)))
        choices = [quoted(text) if text else "no resource" for text in texts[:_NAMED]]
        if len(texts) > _NAMED:
            choices.append(f"one of {len(texts) - _NAMED:,} more")
        words = f"is put on {quoted(names)}, but needs {' or '.join(choices)}"
        self._note(Rule.ALTERNATIVE, job, words)

    def _note(self, rule: Rule, job: int, words: str) -> None:
        id = self._indexed.job_ids[job]
        self.violations.append(
            Violation(
                rule=BrokenRule(rule), jobs=[id], time=None, resource=None, detail=f"{id!r} {words}"
            )
        )
