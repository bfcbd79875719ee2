"""Solves in this process."""

from minsum.formats.reading.options import ReadOptions
from minsum.library.checked import CheckedInstance
from minsum.library.display import Display
from minsum.library.plan import Solution
from minsum.library.settings import LimitSettings, load_settings
from minsum.library.watching import Watcher
from minsum.planning.revising import apply_revision
from minsum.results.pieces import with_done_jobs_in_place
from minsum.results.solve import SolveOptions, Standing
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.verify import verify
from minsum.scheduling.result import Result


class LocalSolver:
    """A `Solver`. It imports the readers and the kernels only when they are needed."""

    def __init__(self) -> None:
        self._settings = load_settings(LimitSettings)
        self.limits = self._settings.file_limits

    def read(self, data: bytes, options: ReadOptions) -> CheckedInstance:
        from minsum.formats.instances.instance_file import read_instance

        imported = read_instance(data, options, self.limits)
        return CheckedInstance.of(imported.instance, imported.indexed)

    def check(self, document: object) -> CheckedInstance:
        return CheckedInstance.of_document(document, self.limits)

    def follow(
        self, instance: CheckedInstance, followed: Initial, field: str, time: dict[str, int]
    ) -> CheckedInstance:
        revised = apply_revision(
            instance.document(), {field: time}, lambda _: followed, self.limits
        )
        return CheckedInstance.of(*revised).with_file_warnings(instance.facts.warnings)

    def prepare(self, display: Display) -> None:
        display.status("Loading the solver")
        import minsum.scheduling.solve  # noqa: F401 (so that loading is no part of the solve)

    def solve(
        self,
        instance: CheckedInstance,
        options: SolveOptions,
        initial: Initial | None,
        watcher: Watcher,
    ) -> Solution:
        from minsum.scheduling.solve import solve

        indexed = instance.indexed.reaching_past(initial.schedule.makespan if initial else 0)
        result = solve(
            indexed.problem,
            options.for_solver(self._settings.max_threads),
            lambda result: watcher.report(Standing.of(result, indexed)),
            watcher.stopped,
            initial=initial,
            on_compile=watcher.announce,
        )
        standing = Standing.of(result, indexed)
        if isinstance(result, Result):
            verify(indexed.problem, result.schedule)
            return Solution(standing, result.schedule, explanation=result.explanation)
        closest = with_done_jobs_in_place(indexed, result.closest)
        verify(indexed.problem, closest, closest=True)
        return Solution(standing, closest)
