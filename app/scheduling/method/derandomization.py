"""One plan run on one relaxation: the choice of α, and the guarantee that the result proves."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.scheduling.explanation import Block, Explanation
from app.scheduling.method.blocking import Blocker, Layout, Placed, alpha_grid, every_alpha
from app.scheduling.method.guarantees import can_reverse, rounding_factor
from app.scheduling.method.packers.gergov import loads, local_spans
from app.scheduling.method.packers.selection import UNRECOGNISED
from app.scheduling.method.relaxations.relaxed import LP_D, Relaxed
from app.scheduling.method.variants import Plan
from app.scheduling.options import Options
from app.scheduling.problem import Problem
from app.scheduling.result import Guarantee, Holds
from app.scheduling.structure.graph import induced
from app.scheduling.structure.orderings import Spans
from app.scheduling.structure.precedence import longest_paths
from app.scheduling.structure.recognition import Structure
from app.scheduling.support.budget import Budget
from app.scheduling.support.deadline import keep

# The most values of α × the size of the problem × the packer's cost that are packed.
ALPHA_WORK = 6_000_000
MAX_GRID = 32
# A quick run settles for the next best ratio when an exact colouring takes longer.
QUICK_COLOURING_SECONDS = 3.0


class Alphas(NamedTuple):
    values: list[float]
    samples: int | None  # the size of the grid; None where they stand for all α


@dataclass(frozen=True, eq=False)
class Attempt:
    layout: Layout
    explanation: Explanation
    guarantee: Guarantee | None
    proves_plan: bool

    @property
    def standing(self) -> tuple[float, float]:
        return self.guarantee.ratio if self.guarantee else np.inf, self.layout.objective


def attempt(
    problem: Problem,
    found: Structure,
    plan: Plan,
    relaxed: Relaxed,
    bound: float,
    options: Options,
    budget: Budget,
    quick: bool,
) -> Attempt:
    """Raises TimeoutError or NotPackedError if the packer gives no schedule."""
    packer = plan.packer
    if packer.may_fail:
        budget = budget.share(0.5, QUICK_COLOURING_SECONDS if quick else np.inf)
    if _is_random(options) and _misses_cliques(plan, relaxed):
        relaxed = _for_all_cliques(problem, plan, relaxed, budget)
    blocker = Blocker(problem, relaxed, plan.beta, packer.pack, may_reverse=can_reverse(problem))
    for alphas in _alphas(found, plan, relaxed, options, quick):
        layout, tried = _best_layout(blocker, alphas, budget)
        explanation = _explain(problem, found, plan, relaxed, layout)
        explanation = replace(explanation, notes=tuple(_notes(plan, alphas, tried, options)))
        wanted, weaker = _claims(
            plan, options, alphas.samples if tried == len(alphas.values) else 1
        )
        if wanted is None or not _keeps_rho(plan, explanation):
            return Attempt(layout, explanation, None, proves_plan=wanted is None)
        if _holds(wanted, plan, relaxed, layout.objective, bound):
            return Attempt(layout, explanation, wanted, proves_plan=True)
    met = weaker and weaker.is_met(layout.objective, bound)
    return Attempt(layout, explanation, weaker if met else None, proves_plan=False)


def _misses_cliques(plan: Plan, relaxed: Relaxed) -> bool:
    """Whether the packer's ρ refers to cliques for which (P2) is not known."""
    known = relaxed.all_cliques or plan.packer.by_cover
    return not known and plan.packer.graph_class not in ("", UNRECOGNISED)


def _for_all_cliques(problem: Problem, plan: Plan, relaxed: Relaxed, budget: Budget) -> Relaxed:
    """Raises f* to half the heaviest clique that the packer finds in growing prefixes."""
    completion, done = relaxed.completion.copy(), 0
    while done < problem.job_count:
        jobs = relaxed.order[: done + 1 + done // 4]
        least = plan.packer.pack(jobs, budget).heaviest_clique / LP_D
        completion[jobs[done:]] = np.maximum(completion[jobs[done:]], least)
        done = len(jobs)
        keep(budget)
    return Relaxed.of(problem, relaxed.name, completion, all_cliques=True)


def _alphas(
    found: Structure, plan: Plan, relaxed: Relaxed, options: Options, quick: bool
) -> Iterator[Alphas]:
    """The sets to try in turn. Their sizes depend on the problem alone, not on the clock."""
    if options.blocking.alpha is not None:
        yield Alphas([options.blocking.alpha], 1)
    elif not options.blocking.derandomize:
        yield Alphas([random.Random(options.seed).random()], 1)
    else:
        if quick:
            yield Alphas(alpha_grid(1), 1)
        size = len(relaxed.order) + len(found.cover.cliques.items)
        affordable = ALPHA_WORK // (size * plan.packer.cost)
        exact = every_alpha(relaxed.completion, plan.beta)
        grid = min(max(affordable, 1), MAX_GRID)
        yield Alphas(exact, None) if len(exact) <= affordable else Alphas(alpha_grid(grid), grid)


def _best_layout(blocker: Blocker, alphas: Alphas, budget: Budget) -> tuple[Layout, int]:
    """The cheapest layout, and how many were tried in time."""
    best, spare = blocker.lay_out(alphas.values[0], budget), budget.share(0.8)
    for tried, alpha in enumerate(alphas.values[1:], 1):
        try:
            best = min(best, blocker.lay_out(alpha, spare), key=lambda layout: layout.objective)
        except TimeoutError:
            return best, tried
    return best, len(alphas.values)


def _notes(plan: Plan, alphas: Alphas, tried: int, options: Options) -> Iterator[str]:
    if tried < len(alphas.values):
        yield f"Time ran out after {tried} of {len(alphas.values)} values of α."
    elif alphas.samples and options.blocking.alpha is None and options.blocking.derandomize:
        cost = rounding_factor(plan.beta, alphas.samples) / rounding_factor(plan.beta, None)
        yield f"α came from a grid of {tried}, whose worst case is {cost:.3f} times that of all α."
    if plan.analysis is None:
        yield "No theorem was found to cover this instance with these options."


def _is_random(options: Options) -> bool:
    return options.blocking.alpha is None and not options.blocking.derandomize


def _claims(
    plan: Plan, options: Options, samples: int | None
) -> tuple[Guarantee | None, Guarantee | None]:
    """The guarantee that the plan aims at, and the one for just the values of α that it tried."""
    if (analysis := plan.analysis) is None:
        return None, None
    weaker = Guarantee(
        ratio=analysis.ratio(plan.beta, samples),
        graph_class=analysis.graph_class,
        theorem=analysis.theorem,
        holds=Holds.ALWAYS,
    )
    if options.blocking.alpha is not None:
        return weaker, weaker
    # Without a recognised class nothing is known of the blocks of another α.
    if _is_random(options) and analysis.graph_class == UNRECOGNISED:
        return weaker, weaker
    holds = Holds.IN_EXPECTATION if _is_random(options) else Holds.ALWAYS
    return replace(weaker, ratio=analysis.ratio(plan.beta), holds=holds), weaker


def _keeps_rho(plan: Plan, explanation: Explanation) -> bool:
    """(P3) on these blocks. The shortest preemptive schedule is not known, so it is not checked."""
    if plan.analysis is None or plan.packer.by_preemptive:
        return True
    return explanation.measured_rho <= plan.analysis.rho_on_machines * (1 + 1e-9)


def _holds(claim: Guarantee, plan: Plan, relaxed: Relaxed, objective: float, bound: float) -> bool:
    """One draw says nothing of an expectation, so for that (P1) is checked instead."""
    if claim.holds is Holds.ALWAYS or plan.analysis is None:
        return claim.is_met(objective, bound)
    return plan.analysis.exact_ratio(plan.beta) * relaxed.value <= claim.ratio * bound


def _explain(
    problem: Problem, found: Structure, plan: Plan, relaxed: Relaxed, layout: Layout
) -> Explanation:
    blocks = tuple(
        Block(
            index=placed.number,
            jobs=np.sort(placed.block.jobs),
            start=placed.start,
            makespan=placed.block.makespan,
            reversed=placed.block.reversed,
            packer=plan.packer.name,
            heaviest_clique=_heaviest_clique(problem, found, placed),
        )
        for placed in layout.blocks
    )
    return Explanation(
        relaxation=relaxed.name,
        relaxation_value=relaxed.value,
        relaxed_completion=relaxed.completion,
        alpha=layout.alpha,
        beta=plan.beta,
        blocks=blocks,
        objective=layout.objective,
        measured_rho=max(block.makespan / _least_makespan(problem, block) for block in blocks),
        graph_classes=tuple(found.classes),
        notes=(),
    )


def _heaviest_clique(problem: Problem, found: Structure, placed: Placed) -> int:
    """No two jobs of a chain of precedences run together, so it counts as a clique."""
    if placed.block.heaviest_clique:
        return placed.block.heaviest_clique
    jobs = placed.block.jobs
    duration, held = problem.duration[jobs], found.cover.job_cliques.select(jobs)
    load = np.zeros(found.cover.cliques.row_count, np.int64)
    np.add.at(load, held.items, duration[held.owners()])
    head = longest_paths(induced(problem.successors, jobs), duration, np.zeros_like(jobs))
    if not found.cover.complete:
        spans = Spans(problem.span_start, problem.span_end)
        load = np.append(load, loads(local_spans(spans, jobs), duration))
    return int(max(load.max(initial=0), (head + duration).max()))


def _least_makespan(problem: Problem, block: Block) -> float:
    machines = problem.machine_limit or np.inf
    return max(block.heaviest_clique, int(problem.duration[block.jobs].sum()) / machines)
