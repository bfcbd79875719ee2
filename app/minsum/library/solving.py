"""`solve`, and the steps that it shares with `Client.solve` and the command."""

from collections.abc import Callable, Mapping
from typing import Any, Unpack

from minsum.documents.faults import InvalidInputError, as_input_error
from minsum.instance.instance import Instance
from minsum.library.checked import CheckedInstance, warn_of_news
from minsum.library.display import display_for
from minsum.library.local import LocalSolver
from minsum.library.options import SolveKeywords, solve_options
from minsum.library.plan import Plan, SolveRecord, schedule_in_use
from minsum.library.schedules import as_initial
from minsum.library.solver import Solver
from minsum.library.sources import Source, instance_values
from minsum.library.watching import Watcher
from minsum.planning.earlier import from_solve
from minsum.results.costs import cost_scale
from minsum.results.solve import ProgressPoint, SolveOptions
from minsum.scheduling.initial import Initial


def solve(
    instance: Instance | Mapping[str, Any],
    *,
    initial: Plan | Source | None = None,
    on_progress: Callable[[ProgressPoint], object] | None = None,
    stop: Callable[[], bool] | None = None,
    progress_bar: bool = False,
    **options: Unpack[SolveKeywords],
) -> Plan:
    """Finds a schedule in this process, and proves how close to optimal it is.

    Ctrl-C ends the solve and returns the best plan so far, with `interrupted` set. An instance
    that has no schedule raises nothing: see the plan's `outcome`. Threads may solve at the same
    time. The first solves on a machine compile parts of the solver, say so, and take longer.

    Args:
        instance: An `Instance`, or a dict in the API's JSON.
        initial: An earlier schedule to go on from: a `Plan`, or whatever `evaluate` takes. It may
            be partial, break rules or name jobs that are gone.
        on_progress: Is called on your thread with each new `objective` or `lower_bound`.
        stop: Is asked often, on your thread. True ends the solve as Ctrl-C does.
        progress_bar: Whether to show a bar, on standard error or in a notebook.
        time_limit_seconds: 10 by default. A solve ends sooner once it is proved optimal.
        gap_limit: Ends the solve once the proven gap is at most this; 0.05 is 5%.
        threads: How many cores to use; all by default.
        seed: The random seed.
        algorithm: `auto` finds the best schedules. `blocking` is the paper's method alone, and
            `greedy` a quick list schedule.
        blocking: The `BlockingOptions` of the paper's method.
        move_cost: What the search adds to the objective for each job that moves from `initial`.
        move_tolerance: A job whose start shifts by at most this many steps has not moved.

    Raises:
        InputError: The instance, the initial schedule or an option is wrong.
    """
    with as_input_error():
        return solve_with(
            LocalSolver(), instance, initial, on_progress, stop, progress_bar, options
        )


def solve_with(
    solver: Solver,
    instance: object,
    earlier: Plan | Source | None,
    on_progress: Callable[[ProgressPoint], object] | None,
    stop: Callable[[], bool] | None,
    progress_bar: bool,
    keywords: Mapping[str, Any],
) -> Plan:
    """Checks what a program handed to `solve`, and solves it."""
    options = solve_options(keywords)
    _check_callbacks(on_progress=on_progress, stop=stop)
    checked = solver.check(instance_values(instance))
    warn_of_news(checked, instance)
    if isinstance(instance, Instance):
        checked = checked.with_file_warnings(instance.warnings)
    options.check_for(checked.facts)
    initial = None
    if earlier is not None:
        options.check_for_initial()
        initial = _initial(earlier, checked, solver)
    with display_for(progress_bar) as display:
        solver.prepare(display)
        return watched_solve(solver, checked, options, initial, Watcher(display, on_progress, stop))


def watched_solve(
    solver: Solver,
    instance: CheckedInstance,
    options: SolveOptions,
    initial: Initial | None,
    watcher: Watcher,
) -> Plan:
    """Solves with a solver that is prepared."""
    watcher.display.expect(options.time_limit_seconds, cost_scale(instance.facts))
    solution = watcher.run(lambda: solver.solve(instance, options, initial, watcher))
    record = SolveRecord(
        instance=instance,
        initial=initial,
        move_tolerance=options.move_tolerance,
        solution=solution,
        seconds=watcher.seconds,
        progress=watcher.points,
        interrupted=watcher.stopped() or solution.cancelled,
    )
    return Plan(record)


def _check_callbacks(**callbacks: object) -> None:
    for name, callback in callbacks.items():
        if callback is not None and not callable(callback):
            raise InvalidInputError.at(f"/{name}", "should be a function")


def _initial(earlier: Plan | Source, instance: CheckedInstance, solver: Solver) -> Initial:
    if isinstance(earlier, Plan):
        return from_solve(*schedule_in_use(earlier), instance.indexed)
    try:
        return as_initial(earlier, instance.indexed, solver.limits)
    except InvalidInputError as error:
        raise error.under("/initial_schedule") from None
