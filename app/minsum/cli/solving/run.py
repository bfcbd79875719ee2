"""Reads, solves, writes and sums up."""

import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event
from typing import Any

import orjson

from minsum.cli.solving import summary
from minsum.cli.solving.display import Display
from minsum.cli.solving.now import step_of
from minsum.cli.solving.outputs import STANDARD, Output, planned_outputs, write_standard
from minsum.cli.solving.solver import CommandError, Exit, Solver, wrong_options
from minsum.documents.faults import InvalidInputError, validated
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.formats.writers.printable import printable
from minsum.instance.instance import InstanceFacts
from minsum.results.evaluation import Evaluation
from minsum.results.solve import SolveOptions, Standing


@dataclass(frozen=True, kw_only=True)
class Order:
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
    quiet: bool
    url: str | None
    api_key: str | None


def run(order: Order) -> Exit:
    display = Display(quiet=order.quiet)
    try:
        return _Run(order, display).to_the_end()
    except CommandError as error:
        for line in error.lines:
            display.error(line)
        return error.code
    except InvalidInputError as error:
        display.error(str(error))
        return Exit.FAILED
    except KeyboardInterrupt:
        display.error("interrupted before a schedule was written")
        return Exit.INTERRUPTED


class _Run:
    def __init__(self, order: Order, display: Display) -> None:
        self._order, self._display = order, display
        self._written: list[Path] = []
        inputs = [file for file in (order.file, order.compare, order.earlier) if file]
        self._outputs = planned_outputs(order.outputs, order.output_format, inputs)
        try:
            self._options = validated(SolveOptions, order.solving)
            if order.earlier:
                self._options.check_for_initial()
        except InvalidInputError as error:
            raise wrong_options(error) from None
        if order.freeze_until is not None and not order.earlier:
            raise CommandError(Exit.WRONG_OPTIONS, "--freeze-until needs the plan in --from")
        self._solver = _solver_for(order)

    def to_the_end(self) -> Exit:
        data = _read(self._order.file)
        with self._display:
            facts = self._load(data)
            self._check_against(facts)
            plan = self._judge(self._order.compare) if self._order.compare else None
            if self._order.earlier:
                self._go_on_from(self._order.earlier, facts)
            self._solver.prepare(self._options, self._display)
            began = time.monotonic()
            with _first_interrupt_noted() as interrupted:
                standing = self._solver.solve(self._options, self._display, interrupted)
            seconds = time.monotonic() - began
        schedule, moved = self._solver.schedule(), self._solver.moved_jobs()
        failures = []
        is_wanted = standing.objective is not None or self._order.closest
        if is_wanted:
            proof = standing.model_dump(mode="json", include=set(Standing.model_fields))
            proof |= {} if moved is None else {"moved_jobs": moved}
            failures = self._write(proof | {"time_scale": facts.time_scale} | schedule)
        lines = list(summary.summary(facts, standing, schedule, seconds, interrupted()))
        if moved is not None:
            lines.append(summary.moves(moved))
        if plan:
            lines += summary.comparison(plan, standing.objective, facts.time_scale)
        if is_wanted and not self._outputs:
            lines += summary.first_jobs(schedule, facts)
        self._say([*lines, *summary.files(self._written)])
        if failures:
            raise CommandError(Exit.FAILED, *failures)
        if standing.objective is None:
            raise self._no_schedule(standing, interrupted())
        return Exit.INTERRUPTED if interrupted() else Exit.SOLVED

    def _check_against(self, facts: InstanceFacts) -> None:
        try:
            self._options.check_for(facts)
        except InvalidInputError as error:
            raise wrong_options(error) from None
        if not facts.clock and any(output.format is OutputFormat.ICS for output in self._outputs):
            cause = "a calendar needs dates; give --start, or the instance a `clock`"
            raise CommandError(Exit.WRONG_OPTIONS, cause)

    def _no_schedule(self, standing: Standing, interrupted: bool) -> CommandError:
        hint = [] if self._order.closest else ["--closest writes the schedule that misses least"]
        if standing.conflict:
            cause = f"proved impossible: {standing.conflict.detail}"
            return CommandError(Exit.IMPOSSIBLE, cause, *hint)
        cause = "found no schedule that keeps all deadlines and pins, and no proof that none exists"
        if interrupted:
            return CommandError(Exit.INTERRUPTED, f"interrupted; {cause}", *hint)
        return CommandError(Exit.NOT_FOUND, f"{cause}; try a longer --time-limit", *hint)

    def _load(self, data: bytes) -> InstanceFacts:
        file, options = self._order.file, self._order.reading
        # A JSON instance has a name of its own.
        if file != STANDARD and ".json" not in file.name.lower():
            options = replace(options, name=printable(file.name)[:500])
        self._display.status(f"Reading {file}")
        with _refusing(file):
            facts = self._solver.load(data, options)
        for warning in facts.warnings:
            self._display.warn(warning)
        self._display.time_scale = facts.time_scale
        return facts

    def _judge(self, file: Path) -> Evaluation:
        with _refusing(file):
            plan = self._solver.evaluate(_read(file), self._plan_options)
        for warning in plan.warnings:
            self._display.warn(f"{file}: {warning}")
        return plan

    def _go_on_from(self, file: Path, facts: InstanceFacts) -> None:
        now = self._order.freeze_until
        until = None if now is None else step_of(now, facts, self._order.reading)
        with _refusing(file):
            warnings = self._solver.go_on_from(_read(file), self._plan_options, until)
        for warning in warnings:
            self._display.warn(f"{file}: {warning}")

    @property
    def _plan_options(self) -> ReadOptions:
        given = self._order.reading
        return ReadOptions(decimal=given.decimal, date_order=given.date_order)

    def _write(self, document: dict[str, Any]) -> list[str]:
        """Why outputs failed. One that fails does not keep the others from being written."""
        failures: list[str] = []
        for output in self._outputs:
            try:
                output.write(self._content(output, document))
                self._written += [output.path] if output.path != STANDARD else []
            except CommandError as error:
                failures += error.lines
            except InvalidInputError as error:
                failures.append(f"cannot write {output.path}: {error}")
        return failures

    def _content(self, output: Output, document: dict[str, Any]) -> bytes:
        if output.format is OutputFormat.JSON:
            return orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)
        return self._solver.handout(output.format, self._order.writing)

    def _say(self, lines: list[str]) -> None:
        if self._order.quiet:
            return
        text = "".join(f"{line}\n" for line in lines)
        if any(output.path == STANDARD for output in self._outputs):
            sys.stderr.write(text)
        else:
            write_standard(text.encode(sys.stdout.encoding, "backslashreplace"))


def _solver_for(order: Order) -> Solver:
    """Imports only the one that is used."""
    if order.url:
        from minsum.cli.solving.remote import RemoteSolver

        return RemoteSolver(order.url, order.api_key)
    from minsum.cli.solving.local import LocalSolver

    return LocalSolver()


def _read(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == STANDARD else file.read_bytes()
    except OSError as error:
        raise CommandError(Exit.FILE_REFUSED, f"cannot read {file}: {error.strerror}") from None


@contextmanager
def _refusing(file: Path) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        lines = (f"{file}: {fault.detail}" for fault in error.faults)
        raise CommandError(Exit.FILE_REFUSED, *lines) from None


@contextmanager
def _first_interrupt_noted() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C or SIGTERM asks the solver to stop; a second one ends the command."""
    asked = Event()

    def note(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield asked.is_set
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
