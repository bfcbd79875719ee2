"""Solves in this process."""

from collections.abc import Callable
from typing import Any

from app.cli.solving.display import Display
from app.cli.solving.solver import CommandError, Exit
from app.formats.file_limits import FileLimits
from app.formats.instance_file import read_instance
from app.formats.plan_file import evaluate_file
from app.formats.writers.gantt_svg import gantt_svg
from app.formats.writers.schedule_csv import schedule_csv
from app.scheduling.options import Algorithm
from app.scheduling.result import Result
from app.scheduling.verify import verify
from app.schemas.evaluation import Evaluation
from app.schemas.file_options import GanttRows, ReadOptions
from app.schemas.indexing import IndexedInstance
from app.schemas.instance import InstanceFacts
from app.schemas.schedule import schedule_document
from app.schemas.solve import SolveOptions, Standing
from app.settings import SettingsError, load_settings


class LocalSolver:
    _indexed: IndexedInstance
    _result: Result

    def __init__(self) -> None:
        try:
            self._settings = load_settings()
        except SettingsError as error:
            raise CommandError(Exit.WRONG_OPTIONS, *error.args) from None
        self._limits = FileLimits.of(self._settings)

    def load(self, data: bytes, options: ReadOptions) -> tuple[InstanceFacts, list[str]]:
        imported = read_instance(data, options, self._limits)
        self._indexed = imported.indexed
        return imported.indexed.facts, imported.warnings

    def evaluate(self, plan: bytes, options: ReadOptions) -> Evaluation:
        return evaluate_file(plan, self._indexed, options, self._limits)

    def prepare(self, options: SolveOptions, display: Display) -> None:
        display.status("Loading the solver")
        # Imported only now, so that a refused file is refused at once.
        from app.scheduling.solve import solve
        from app.scheduling.warmup import warm_up

        self._solve = solve
        if options.algorithm is not Algorithm.GREEDY:
            warm_up(display.status)

    def solve(
        self, options: SolveOptions, display: Display, stopped: Callable[[], bool]
    ) -> Standing:
        problem = self._indexed.problem
        result = self._solve(
            problem,
            options.for_solver(self._settings.max_threads),
            lambda found: (
                display.progress(Standing.of(found)) if isinstance(found, Result) else None
            ),
            stopped,
        )
        if not isinstance(result, Result):
            raise CommandError(Exit.FAILED, "no schedule keeps all deadlines and pins")
        self._result = result
        verify(problem, self._result.schedule)
        return Standing.of(self._result)

    def schedule(self) -> dict[str, Any]:
        return schedule_document(self._indexed, self._result.schedule, self._result.objective)

    def csv(self) -> bytes:
        return schedule_csv(self._indexed, self._result.schedule)

    def svg(self, rows: GanttRows) -> bytes:
        return gantt_svg(self._indexed, self._result.schedule, rows)
