"""What `minsum solve` does: reads, solves, writes and sums up."""

import math
import sys
from dataclasses import dataclass, replace
from http import HTTPStatus
from pathlib import Path
from typing import Any

from minsum.cli.exits import CommandError, Exit, blaming_file, blaming_options
from minsum.cli.solving import summary
from minsum.cli.solving.display import CommandDisplay
from minsum.cli.solving.now import FREEZE_UNTIL, NOW, step_of
from minsum.cli.solving.outputs import planned_outputs, write_outputs
from minsum.cli.solving.signals import first_signal_noted
from minsum.cli.streams import STANDARD, print_lines, read_input
from minsum.documents.faults import InvalidInputError
from minsum.formats.plans.plan_file import earlier_pieces, evaluate_file
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.instance.instance import InstanceFacts
from minsum.library.checked import CheckedInstance
from minsum.library.errors import ServiceError, SolveError
from minsum.library.local import LocalSolver
from minsum.library.options import solve_options
from minsum.library.plan import Plan
from minsum.library.solver import Solver
from minsum.library.solving import watched_solve
from minsum.library.sources import named_after
from minsum.library.watching import Watcher
from minsum.planning.earlier import from_pieces
from minsum.results.costs import cost_scale
from minsum.results.evaluation import Evaluation
from minsum.results.schedule import missable
from minsum.scheduling.initial import Initial


@dataclass(frozen=True, kw_only=True)
class Order:
    """The command's arguments."""

    file: Path
    reading: ReadOptions
    solving: dict[str, Any]
    outputs: list[Path]
    output_format: OutputFormat | None
    writing: OutputOptions
    closest: bool
    compare: Path | None
    earlier: Path | None
    freeze_until: str | None
    move_cost: float | None  # in the unit in which the objective is shown
    move_tolerance: float | None  # in the unit of the file
    quiet: bool
    server: str | None
    api_key: str | None
    priority: int


def run(order: Order) -> Exit:
    """Carries out the order, and prints any error."""
    display = CommandDisplay(quiet=order.quiet)
    try:
        return _Command(order, display).run()
    except CommandError as error:
        for line in error.lines:
            display.error(line)
        return error.code
    except (InvalidInputError, SolveError) as error:
        display.error(str(error))
        return Exit.FAILED
    except ServiceError as error:
        hint = " in MINSUM_API_KEY or --api-key" if error.status == HTTPStatus.UNAUTHORIZED else ""
        display.error(f"{error}{hint}")
        return Exit.NO_SERVICE
    except KeyboardInterrupt:
        display.error("interrupted before a schedule was written")
        return Exit.INTERRUPTED


class _Command:
    def __init__(self, order: Order, display: CommandDisplay) -> None:
        self._order = order
        self._display = display
        self._signalled = False
        inputs = [file for file in (order.file, order.compare, order.earlier) if file]
        self._outputs = planned_outputs(order.outputs, order.output_format, inputs)
        with blaming_options():
            self._options = solve_options(order.solving)
            if order.earlier:
                self._options.check_for_initial()
            self._solver = _solver_for(order)
        if order.freeze_until is not None and not order.earlier:
            raise CommandError(Exit.WRONG_OPTIONS, "--freeze-until needs the plan in --from")
        if not order.earlier and (order.move_cost or order.move_tolerance):
            cause = "--move-cost and --move-tolerance need the plan in --from"
            raise CommandError(Exit.WRONG_OPTIONS, cause)
        if order.freeze_until is not None and order.reading.now is not None:
            raise CommandError(Exit.WRONG_OPTIONS, "give --now or --freeze-until, not both")
        self._advances = bool(order.earlier and order.reading.now)
        self._schedule_reading = ReadOptions(
            decimal=order.reading.decimal, date_order=order.reading.date_order
        )

    def run(self) -> Exit:
        order = self._order
        data = read_input(order.file)
        compared = None
        initial = None
        with self._display:
            instance = self._read_instance(data)
            self._check_options(instance)
            if order.compare:
                compared = self._judge(order.compare, instance)
            if order.earlier:
                instance, initial = self._go_on_from(order.earlier, instance)
            plan = self._solve(instance, initial)
        self._hand_out(plan, instance, compared)
        if plan.objective is None:
            raise self._no_schedule(plan, instance)
        return Exit.INTERRUPTED if self._signalled else Exit.SOLVED

    def _read_instance(self, data: bytes) -> CheckedInstance:
        file = self._order.file
        options = self._order.reading
        if file != STANDARD:
            options = named_after(file, options)
        self._display.status(f"Reading {file}")
        with blaming_file(file):
            if self._advances:
                instance = self._solver.read(data, replace(options, now=None))
                # A file with actual times is its own record, to which the plan adds nothing.
                self._advances = not instance.indexed.records
            if not self._advances:
                instance = self._solver.read(data, options)
        for warning in instance.facts.warnings:
            self._display.warn(warning)
        return instance

    def _check_options(self, instance: CheckedInstance) -> None:
        with blaming_options():
            self._options = solve_options(self._order.solving | self._moves(instance.facts))
            self._options.check_for(instance.facts)
        wants_calendar = any(output.format is OutputFormat.ICS for output in self._outputs)
        if wants_calendar and not instance.facts.clock:
            cause = "a calendar needs dates; give --start, or the instance a `clock`"
            raise CommandError(Exit.WRONG_OPTIONS, cause)
        if self._order.writing.day and not instance.facts.clock:
            cause = "--day needs dates; give --start, or the instance a `clock`"
            raise CommandError(Exit.WRONG_OPTIONS, cause)

    def _moves(self, facts: InstanceFacts) -> dict[str, Any]:
        """The options for moved jobs, in the instance's steps."""
        order = self._order
        options: dict[str, Any] = {}
        if order.move_cost:
            options["move_cost"] = order.move_cost * cost_scale(facts)
        if order.move_tolerance:
            # Rounding first keeps a product such as 0.29 × 100 from falling short.
            steps = round(order.move_tolerance * facts.time_scale, 6)
            options["move_tolerance"] = math.floor(steps) if math.isfinite(steps) else steps
        return options

    def _judge(self, file: Path, instance: CheckedInstance) -> Evaluation:
        with blaming_file(file):
            evaluation = evaluate_file(
                read_input(file), instance.indexed, self._schedule_reading, self._solver.limits
            )
        for warning in evaluation.warnings:
            self._display.warn(f"{file}: {warning}")
        return evaluation

    def _go_on_from(self, file: Path, instance: CheckedInstance) -> tuple[CheckedInstance, Initial]:
        """The instance, frozen or advanced if asked, and the file's schedule in its terms."""
        revision = self._revision(instance)
        with blaming_file(file):
            pieces, warnings = earlier_pieces(
                read_input(file), instance.indexed, self._schedule_reading, self._solver.limits
            )
            if revision:
                followed = from_pieces(pieces, instance.indexed)
                instance = self._solver.follow(instance, followed, *revision)
        for warning in warnings:
            self._display.warn(f"{file}: {warning}")
        return instance, from_pieces(pieces, instance.indexed)

    def _revision(self, instance: CheckedInstance) -> tuple[str, dict[str, int]] | None:
        """The field and the time of the revision that the flags ask for, if any."""
        reading = self._order.reading
        until = self._order.freeze_until
        if until is not None:
            return "freeze", {"until": step_of(FREEZE_UNTIL, until, instance.facts, reading)}
        if self._advances and reading.now:
            return "advance", {"now": step_of(NOW, reading.now, instance.facts, reading)}
        return None

    def _solve(self, instance: CheckedInstance, initial: Initial | None) -> Plan:
        self._solver.prepare(self._display)
        with first_signal_noted() as signalled, blaming_options():
            watcher = Watcher(self._display, stop=signalled)
            try:
                plan = watched_solve(self._solver, instance, self._options, initial, watcher)
            except SolveError as error:
                if signalled():
                    raise CommandError(Exit.INTERRUPTED, str(error)) from None
                raise
            self._signalled = signalled()
        if plan.interrupted and not self._signalled:
            self._display.warn("the solve was cancelled on the service; this is as far as it came")
        return plan

    def _hand_out(self, plan: Plan, instance: CheckedInstance, compared: Evaluation | None) -> None:
        """Writes the outputs, and sums up."""
        written: list[Path] = []
        failures: list[str] = []
        is_wanted = plan.objective is not None or self._order.closest
        if is_wanted:
            written, failures = write_outputs(self._outputs, plan.closest, self._order.writing)
        lines = list(summary.summary(plan, instance.facts, self._signalled))
        if compared:
            lines += summary.comparison(compared, plan, instance.facts)
        if is_wanted and not self._outputs:
            lines += summary.first_jobs(plan.closest, instance.facts)
        self._say([*lines, *summary.files(written)])
        if failures:
            raise CommandError(Exit.FAILED, *failures)

    def _say(self, lines: list[str]) -> None:
        if self._order.quiet:
            return
        if any(output.path == STANDARD for output in self._outputs):
            print(*lines, sep="\n", file=sys.stderr)
        else:
            print_lines(lines)

    def _no_schedule(self, plan: Plan, instance: CheckedInstance) -> CommandError:
        hint = [] if self._order.closest else ["--closest writes the schedule that misses least"]
        if plan.conflict:
            cause = f"proved impossible: {plan.conflict.detail}"
            return CommandError(Exit.IMPOSSIBLE, cause, *hint)
        limits = missable(instance.facts, "and")
        cause = f"found no schedule that keeps all {limits}, and no proof that none exists"
        if self._signalled:
            return CommandError(Exit.INTERRUPTED, f"interrupted; {cause}", *hint)
        return CommandError(Exit.NOT_FOUND, f"{cause}; try a longer --time-limit", *hint)


def _solver_for(order: Order) -> Solver:
    if not order.server:
        if order.priority:
            raise CommandError(Exit.WRONG_OPTIONS, "--priority needs the service in --server")
        return LocalSolver()
    # Imported only now: the HTTP client takes a while.
    from minsum.library.connection import Connection
    from minsum.library.remote import RemoteSolver

    return RemoteSolver(Connection(order.server, order.api_key), order.priority)
