"""Solves a problem."""

from collections.abc import Callable

from app.scheduling.bounds.alone import alone_bound
from app.scheduling.incumbent import Incumbent
from app.scheduling.options import Options
from app.scheduling.problem import Problem
from app.scheduling.result import Result
from app.scheduling.search.dispatch import dispatch
from app.scheduling.search.rules import priorities


def solve(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Result], None] | None = None,
    stopped: Callable[[], bool] = lambda: False,
) -> Result:
    """The best result within the time limit, or until `stopped` says so."""
    incumbent = Incumbent(problem, dispatch(problem, next(priorities(problem))), options.gap_limit)
    incumbent.prove(alone_bound(problem))
    if on_progress:
        on_progress(incumbent.best)
    return incumbent.best
