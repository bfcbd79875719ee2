"""A schedule that a user gives: to be judged, or to go on from."""

from collections.abc import Mapping
from typing import Any, Unpack

from minsum.documents.faults import as_input_error
from minsum.formats.plans.plan_file import earlier_pieces, evaluate_file
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import Instance
from minsum.library.checked import warn_of_news
from minsum.library.errors import warn_of
from minsum.library.local import LocalSolver
from minsum.library.options import TableKeywords, read_options
from minsum.library.plan import Plan, schedule_and_instance
from minsum.library.sources import Source, instance_values, schedule_file
from minsum.planning.earlier import from_pieces, from_solve
from minsum.results.evaluation import Evaluation
from minsum.results.schedule import schedule_document
from minsum.scheduling.initial import Initial


def evaluate(
    instance: Instance | Mapping[str, Any],
    schedule: Plan | Source,
    **options: Unpack[TableKeywords],
) -> Evaluation:
    """Judges a schedule: whether it is `feasible`, its `objective`, and its `violations`.

    Args:
        instance: An `Instance`, or a dict in the API's JSON.
        schedule: A `Plan`; or a dict of starts by id, `{"a": 0, "b": 3}`, or in the API's JSON,
            with times in steps; a start of None skips the job. Or a table with the columns `id`
            and `start`, as a file, a data frame or rows, with dates or with times in the unit of
            the instance's file.
        sheet, encoding, decimal, date_order: How to read a table, as for `read`.

    Raises:
        InputError: The instance is wrong, or the schedule cannot be read or has an unknown id.
            A schedule that merely breaks rules raises nothing.
    """
    with as_input_error():
        reading = read_options(options, TableKeywords)
        solver = LocalSolver()
        checked = solver.check(instance_values(instance))
        if isinstance(schedule, Plan):
            times, solved = schedule_and_instance(schedule)
            schedule = schedule_document(solved.indexed, times, schedule.objective or 0)
        data, reading = schedule_file(schedule, reading)
        evaluation = evaluate_file(data, checked.indexed, reading, solver.limits)
    warn_of_news(checked, instance)
    warn_of(evaluation.warnings)
    return evaluation


def as_initial(schedule: Plan | Source, indexed: IndexedInstance, limits: FileLimits) -> Initial:
    """An earlier schedule in terms of this instance. It may be partial, or break rules."""
    if isinstance(schedule, Plan):
        times, solved = schedule_and_instance(schedule)
        return from_solve(times, solved.indexed, indexed)
    data, reading = schedule_file(schedule, ReadOptions())
    pieces, warnings = earlier_pieces(data, indexed, reading, limits)
    warn_of(warnings)
    return from_pieces(pieces, indexed)
