"""The paper's method from end to end: recognise, relax, block, and check the guarantee."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from minsum.scheduling.method.derandomization import Attempt, attempt
from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.packers.pieces import NotPackedError
from minsum.scheduling.method.packers.selection import packers
from minsum.scheduling.method.relaxations.on_demand import Relaxations
from minsum.scheduling.method.relaxations.relaxed import Relaxed
from minsum.scheduling.method.variants import Variant, variants
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import BlockingOptions, Options, RelaxationChoice
from minsum.scheduling.result import Result
from minsum.scheduling.structure.recognition import QUICK, THOROUGH, Structure, recognise
from minsum.scheduling.support.budget import Budget


def run_method(problem: Problem, options: Options, budget: Budget, effort: Effort) -> Result | None:
    """The blocking schedule with the best guarantee, or None if the budget ran out before any.

    There is no result under rules that the paper does not cover.
    """
    if budget.expired or problem.beyond_paper:
        return None
    found = recognise(problem, budget.share(0.3), QUICK if effort.quick else THOROUGH)
    if budget.expired:
        return None
    relaxations = Relaxations(problem, found, budget, options, effort)
    best = _best_attempt(problem, options, budget, effort, found, relaxations)
    if best is None:
        return None
    notes = (*found.notes, *relaxations.notes, *best.explanation.notes)
    return Result(
        schedule=best.layout.schedule(),
        objective=best.layout.objective,
        lower_bound=relaxations.bound,
        guarantee=best.guarantee,
        explanation=replace(best.explanation, notes=tuple(dict.fromkeys(notes))),
    )


def _best_attempt(
    problem: Problem,
    options: Options,
    budget: Budget,
    effort: Effort,
    found: Structure,
    relaxations: Relaxations,
) -> Attempt | None:
    """The first attempt that proves its variant's ratio, or else the one that proves most."""
    failed: list[Attempt] = []
    for variant in variants(problem, found, options.blocking, quick=effort.quick):
        if failed and variant.analysis is None:
            break
        for relaxed in _relaxations(variant, relaxations, budget, lp_first=relaxations.lp_first):
            try:
                made = attempt(
                    problem, found, variant, relaxed, relaxations.bound, options, budget, effort
                )
            except TimeoutError:
                relaxations.notes.append(
                    f"The {variant.packer.name} packer would not fit the time limit."
                )
                break
            except NotPackedError:
                relaxations.notes.append(
                    f"The {variant.packer.name} packer could not pack a block."
                )
                break
            if made.proves_variant:
                return made
            relaxations.notes.append(f"The {relaxed.name} relaxation did not prove the best ratio.")
            failed.append(made)
    return min(failed, key=lambda made: made.standing, default=None)


def _relaxations(
    variant: Variant, relaxations: Relaxations, budget: Budget, *, lp_first: bool
) -> Iterator[Relaxed]:
    """Each is solved only once those before it have failed."""
    sources: list[Callable[[], Relaxed | None]] = [
        lambda: relaxations.splitting,
        lambda: relaxations.lp,
    ]
    if variant.from_preemptive:
        sources = [lambda: relaxations.preemptive]
    if lp_first:
        sources.reverse()
    for source in sources:
        relaxed = None if budget.expired else source()
        if relaxed:
            yield relaxed


def warm_up() -> None:
    """Compiles or loads every kernel of the method, and loads GLOP."""
    duration = [1, 2, 3, 1, 2, 3]
    forever = Budget.of(math.inf)
    spans = [(0, 2), (1, 3), (2, 4), (0, 4), (3, 5), (4, 6)]
    shop = [[0, 1, 2], [3, 4, 5], [0, 3], [1, 4], [2, 5]]
    for problem, relaxation in (
        (Problem.build(duration, spans=spans, machines=2), RelaxationChoice.LP),
        (Problem.build(duration, resources=shop, preemptive=True), RelaxationChoice.PREEMPTIVE),
    ):
        for packer in packers(problem, recognise(problem, forever)):
            packer.pack(np.arange(problem.job_count), forever)
        options = Options(blocking=BlockingOptions(relaxation=relaxation))
        run_method(problem, options, forever, Effort())
