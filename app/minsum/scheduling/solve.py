"""Solves a problem within a time limit, and reports its progress."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

from minsum.scheduling.auto.contracted import Expander
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.opening import solve_greedily
from minsum.scheduling.auto.ranks import objective_budget
from minsum.scheduling.auto.replanning import put_back, repairs
from minsum.scheduling.auto.steadying import solve_steadily
from minsum.scheduling.auto.supervision import supervise, supervise_later_ranks, supervise_tidying
from minsum.scheduling.auto.tidying import reserved_seconds
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.initial import Initial
from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.pipeline import run_method
from minsum.scheduling.model.milestones import Contraction
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import INTERPRETED_JOBS, INTERPRETED_NUMBERS, Algorithm, Options
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.compiling import NOTICE, compiling

Report = Callable[[Result | NoSchedule], None]


def solve(
    problem: Problem,
    options: Options,
    on_progress: Report | None = None,
    stopped: Callable[[], bool] = lambda: False,
    *,
    initial: Initial | None = None,
    saved: Initial | None = None,
    on_compile: Callable[[str], object] | None = None,
) -> Result | NoSchedule:
    """The best result within the time limit, or until `stopped` says so.

    `on_progress` and `stopped` run on the calling thread. Unless a rule may be missed there is
    always a schedule, however short the time. Raises ValueError for `blocking` under rules that the
    paper lacks. `auto` goes on from the initial schedule, and `greedy` counts it among its own.
    `saved` is the best schedule of an interrupted solve, which this one takes up again.

    Kernels are compiled as the problem needs them, which does not count towards the time limit.
    `on_compile` is then given a notice, once, on any thread.
    """
    report = on_progress or _ignore
    # A milestone that moves has a cost too, so it then has to stay in the problem.
    contraction = None if initial and options.move_cost else Contraction.of(problem)
    if contraction:
        expander = Expander(contraction)
        inner = solve(
            contraction.inner,
            options,
            lambda result: report(expander.expanded(result)),
            stopped,
            initial=initial and initial.restricted(contraction.jobs),
            saved=saved and saved.restricted(contraction.jobs),
            on_compile=on_compile,
        )
        return expander.expanded(inner)
    if options.algorithm is Algorithm.BLOCKING and problem.beyond_paper:
        raise ValueError(f"blocking does not cover {', '.join(sorted(problem.beyond_paper))}")
    budget = Budget.of(options.time_limit_seconds, stopped)
    with compiling(partial(on_compile or _ignore, NOTICE), may_interpret=_is_tiny(problem)):
        result = _by_blocking(problem, options, budget)
        if not result and initial and options.move_cost:
            result = solve_steadily(problem, options, budget, report, initial, saved)
        result = result or _from_list_schedules(problem, options, budget, report, saved or initial)
    report(result)
    return result


def _is_tiny(problem: Problem) -> bool:
    """Whether it is solved without a wait even where nothing is compiled."""
    if problem.job_count > INTERPRETED_JOBS:
        return False
    return sum(map(len, problem.to_arrays().values())) <= INTERPRETED_NUMBERS


def _by_blocking(problem: Problem, options: Options, budget: Budget) -> Result | NoSchedule | None:
    """None unless that algorithm is asked for, and has the time for a schedule."""
    if options.algorithm is not Algorithm.BLOCKING:
        return None
    result = run_method(problem, options, budget, Effort())
    if not result:
        return None
    incumbent = Incumbent(problem, result.schedule)
    incumbent.adopt(result)
    return incumbent.best


def _from_list_schedules(
    problem: Problem, options: Options, budget: Budget, report: Report, initial: Initial | None
) -> Result | NoSchedule:
    schedules = list_schedules(problem)
    if initial:
        schedules = chain(repairs(problem, initial), schedules)
    incumbent = Incumbent(problem, next(schedules), options.gap_limit, initial)
    incumbent.prove(direct_bound(problem))
    report(incumbent.best)
    if options.algorithm is Algorithm.AUTO:
        _search(incumbent, schedules, options, budget, report)
    else:
        solve_greedily(incumbent, schedules, budget)
    return incumbent.best


def _search(
    incumbent: Incumbent,
    schedules: Iterator[Schedule],
    options: Options,
    budget: Budget,
    report: Report,
) -> None:
    """Improves the objective, then the later ranks, then the moved jobs, and then the ties."""
    problem = incumbent.problem
    initial = incumbent.initial
    main = Budget(budget.deadline - reserved_seconds(problem, options), budget.stopped)
    goals = main.share(0.95) if initial else main
    supervise(incumbent, schedules, options, objective_budget(incumbent, goals), report)
    supervise_later_ranks(incumbent, options, goals, report)
    if initial:
        put_back(incumbent, initial, main.share(1, 0.05 * options.time_limit_seconds))
    supervise_tidying(incumbent, options, budget)


def _ignore(_: object) -> None:
    pass
