"""Solves in this process."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import orjson

from minsum.cli.solving.display import Display
from minsum.cli.solving.solver import CommandError, Exit
from minsum.formats.instances.instance_file import read_instance
from minsum.formats.plans.plan_file import earlier_stints, evaluate_file
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import Instance, InstanceFacts
from minsum.instance.packing import lists_json
from minsum.planning.earlier import from_pieces
from minsum.planning.freezing import freeze
from minsum.results.evaluation import Evaluation
from minsum.results.schedule import schedule_document
from minsum.results.solve import SolveOptions, Standing
from minsum.results.timetable import Timetable
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Algorithm
from minsum.scheduling.result import NoSchedule, Result
from minsum.service.settings import SettingsError, load_settings


class LocalSolver:
    _indexed: IndexedInstance
    _instance: Instance
    _result: Result | NoSchedule
    _initial: Initial | None = None

    def __init__(self) -> None:
        try:
            self._settings = load_settings()
        except SettingsError as error:
            raise CommandError(Exit.WRONG_OPTIONS, *error.args) from None
        self._limits = self._settings.file_limits

    def load(self, data: bytes, options: ReadOptions) -> InstanceFacts:
        imported = read_instance(data, options, self._limits)
        facts = imported.indexed.facts.model_copy(update={"warnings": imported.warnings})
        self._instance, self._indexed = imported.instance, replace(imported.indexed, facts=facts)
        return facts

    def evaluate(self, plan: bytes, options: ReadOptions) -> Evaluation:
        return evaluate_file(plan, self._indexed, options, self._limits)

    def go_on_from(self, plan: bytes, options: ReadOptions, until: int | None) -> list[str]:
        stints, warnings = earlier_stints(plan, self._indexed, options, self._limits)
        if until is not None:
            followed = from_pieces(stints, self._indexed)
            self._indexed = freeze(self._instance, self._indexed, followed, until, {})
        self._initial = from_pieces(stints, self._indexed)
        return warnings

    def prepare(self, options: SolveOptions, display: Display) -> None:
        display.status("Loading the solver")
        # Imported only now, so that a refused file is refused at once.
        from minsum.scheduling.solve import solve
        from minsum.scheduling.warmup import warm_up

        self._solve = solve
        if options.algorithm is not Algorithm.GREEDY:
            warm_up(display.status)

    def solve(
        self, options: SolveOptions, display: Display, stopped: Callable[[], bool]
    ) -> Standing:
        indexed = self._indexed
        self._result = self._solve(
            indexed.problem,
            options.for_solver(self._settings.max_threads),
            lambda result: display.progress(Standing.of(result, indexed)),
            stopped,
            initial=self._initial,
        )
        verify(indexed.problem, self._schedule, closest=isinstance(self._result, NoSchedule))
        return Standing.of(self._result, indexed)

    def moved_jobs(self) -> int | None:
        if self._initial is None or isinstance(self._result, NoSchedule):
            return None
        return int(self._initial.moved(self._schedule).sum())

    def schedule(self) -> dict[str, Any]:
        closest = isinstance(self._result, NoSchedule)
        return schedule_document(self._indexed, self._schedule, self._result.objective, closest)

    def handout(self, format: OutputFormat, options: OutputOptions) -> bytes:
        # Imported only now: its libraries take a while, and JSON needs none.
        from minsum.formats.writers.handout import handout

        return handout(self._timetable, format, options)

    @property
    def _schedule(self) -> Schedule:
        return self._result.schedule if isinstance(self._result, Result) else self._result.closest

    @cached_property
    def _timetable(self) -> Timetable:
        lists = orjson.loads(lists_json(self._instance))
        return Timetable(self._indexed, lists, self._schedule, self._result.lower_bound)
