"""The paper's method from end to end: recognise, relax, block, and check the guarantee."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from app.scheduling.method.derandomization import Attempt, attempt
from app.scheduling.method.packers.pieces import NotPackedError
from app.scheduling.method.packers.selection import packers
from app.scheduling.method.relaxations.on_demand import Supply
from app.scheduling.method.relaxations.relaxed import Relaxed
from app.scheduling.method.variants import Plan, plans
from app.scheduling.options import BlockingOptions, Options, RelaxationChoice
from app.scheduling.problem import Problem
from app.scheduling.result import Result
from app.scheduling.structure.recognition import QUICK, THOROUGH, Structure, recognise
from app.scheduling.support.budget import Budget


def run_method(
    problem: Problem, options: Options, budget: Budget, *, quick: bool = False
) -> Result | None:
    """The blocking schedule with the best guarantee, or None if the budget ran out before any.

    A quick run prefers weight splitting to the LP, and stops at the first α that proves the ratio.
    """
    if budget.expired:
        return None
    found = recognise(problem, budget.share(0.3), QUICK if quick else THOROUGH)
    if budget.expired:
        return None
    wants_lp = options.blocking.relaxation is RelaxationChoice.LP
    supply = Supply(problem, found, budget, quick=quick, wants_lp=wants_lp)
    best = _best_attempt(problem, options, budget, quick, found, supply)
    if best is None:
        return None
    notes = (*found.notes, *supply.notes, *best.explanation.notes)
    return Result(
        schedule=best.layout.schedule(),
        objective=best.layout.objective,
        lower_bound=supply.bound,
        guarantee=best.guarantee,
        explanation=replace(best.explanation, notes=tuple(dict.fromkeys(notes))),
    )


def _best_attempt(
    problem: Problem,
    options: Options,
    budget: Budget,
    quick: bool,
    found: Structure,
    supply: Supply,
) -> Attempt | None:
    """The first attempt that proves its plan's ratio, or else the one that proves most."""
    failed: list[Attempt] = []
    for plan in plans(problem, found, options.blocking, quick):
        if failed and plan.analysis is None:
            break
        for relaxed in _relaxations(plan, supply, budget, lp_first=not quick or supply.wants_lp):
            try:
                made = attempt(problem, found, plan, relaxed, supply.bound, options, budget, quick)
            except TimeoutError:
                supply.notes.append(f"The {plan.packer.name} packer would not fit the time limit.")
                break
            except NotPackedError:
                supply.notes.append(f"The {plan.packer.name} packer could not pack a block.")
                break
            if made.proves_plan:
                return made
            supply.notes.append(f"The {relaxed.name} relaxation did not prove the best ratio.")
            failed.append(made)
    return min(failed, key=lambda made: made.standing, default=None)


def _relaxations(
    plan: Plan, supply: Supply, budget: Budget, *, lp_first: bool
) -> Iterator[Relaxed]:
    """Each is solved only once those before it have failed."""
    sources: list[Callable[[], Relaxed | None]] = [lambda: supply.splitting, lambda: supply.lp]
    if plan.from_preemptive:
        sources = [lambda: supply.preemptive]
    for source in reversed(sources) if lp_first else sources:
        if not budget.expired and (relaxed := source()):
            yield relaxed


def warm_up() -> None:
    """Compiles or loads every kernel of the method, and loads GLOP."""
    duration, forever = [1, 2, 3, 1, 2, 3], Budget.of(math.inf)
    spans = [(0, 2), (1, 3), (2, 4), (0, 4), (3, 5), (4, 6)]
    shop = [[0, 1, 2], [3, 4, 5], [0, 3], [1, 4], [2, 5]]
    for problem, relaxation in (
        (Problem.build(duration, spans=spans, machines=2), RelaxationChoice.LP),
        (Problem.build(duration, resources=shop, preemptive=True), RelaxationChoice.PREEMPTIVE),
    ):
        for packer in packers(problem, recognise(problem, forever)):
            packer.pack(np.arange(problem.job_count), forever)
        run_method(problem, Options(blocking=BlockingOptions(relaxation=relaxation)), forever)
