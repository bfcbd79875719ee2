"""One variant run on one relaxation: the choice of α, and the guarantee that the result proves."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from minsum.scheduling.explanation import Block, Explanation
from minsum.scheduling.method.blocking import Blocker, Layout, Placed, alpha_grid, every_alpha
from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.guarantees import can_reverse, rounding_factor
from minsum.scheduling.method.packers.gergov import loads, local_spans
from minsum.scheduling.method.packers.selection import UNRECOGNISED, Packer
from minsum.scheduling.method.relaxations.relaxed import LP_D, Relaxed
from minsum.scheduling.method.variants import Variant
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Options
from minsum.scheduling.result import Guarantee, Holds
from minsum.scheduling.structure.graph import induced
from minsum.scheduling.structure.orderings import Spans
from minsum.scheduling.structure.precedence import longest_paths
from minsum.scheduling.structure.recognition import Structure
from minsum.scheduling.support.budget import Budget

# The most values of α × the size of the problem × the packer's cost that are packed.
ALPHA_WORK = 6_000_000
MAX_GRID = 32
# In the same unit: what any α costs, and what is done in a second.
ALPHA_OVERHEAD = 1000
WORK_A_SECOND = 3_000_000
# A quick run settles for the next best ratio when an exact colouring takes longer.
QUICK_COLOURING_SECONDS = 3.0


class Alphas(NamedTuple):
    """Values of α to try, of which the cheapest layout is kept."""

    values: list[float]
    samples: int | None  # the size of the grid; None where they stand for all α


@dataclass(frozen=True, eq=False)
class Attempt:
    """The best layout of one variant on one relaxation, and what it proves."""

    layout: Layout
    explanation: Explanation
    guarantee: Guarantee | None
    proves_variant: bool

    @property
    def standing(self) -> tuple[float, float]:
        """A key by which the better attempt sorts first: by ratio, then by cost."""
        return self.guarantee.ratio if self.guarantee else np.inf, self.layout.objective


def attempt(
    problem: Problem,
    found: Structure,
    variant: Variant,
    relaxed: Relaxed,
    bound: float,
    options: Options,
    budget: Budget,
    effort: Effort,
) -> Attempt:
    """Lays out the blocks for more and more α, until the variant's ratio is proved.

    Raises TimeoutError or NotPackedError if the packer gives no schedule.
    """
    packer = variant.packer
    budget = _budget_for(packer, budget, quick=effort.quick)
    if _is_random(options) and _misses_cliques(variant, relaxed):
        relaxed = _for_all_cliques(problem, variant, relaxed, budget)
    blocker = Blocker(problem, relaxed, variant.beta, packer.pack, may_reverse=can_reverse(problem))
    for alphas in _alphas(found, variant, relaxed, options, effort):
        layout, tried = _best_layout(blocker, alphas, budget)
        tried_all = tried == len(alphas.values)
        explanation = _explain(problem, found, variant, relaxed, layout)
        explanation = replace(
            explanation,
            alphas_tried=tried,
            all_alphas=alphas.samples is None and tried_all,
            notes=tuple(_notes(variant, alphas, tried, options)),
        )
        wanted, weaker = _claims(variant, options, alphas.samples if tried_all else 1)
        if wanted is None or not _keeps_rho(variant, explanation):
            return Attempt(layout, explanation, None, proves_variant=wanted is None)
        if _holds(wanted, variant, relaxed, layout.objective, bound):
            return Attempt(layout, explanation, wanted, proves_variant=True)
    return Attempt(layout, explanation, _if_met(weaker, layout, bound), proves_variant=False)


def _budget_for(packer: Packer, budget: Budget, *, quick: bool) -> Budget:
    """A packer that may fail leaves time for the next one."""
    if not packer.may_fail:
        return budget
    return budget.share(0.5, QUICK_COLOURING_SECONDS if quick else np.inf)


def _if_met(claim: Guarantee | None, layout: Layout, bound: float) -> Guarantee | None:
    return claim if claim and claim.is_met(layout.objective, bound) else None


def _misses_cliques(variant: Variant, relaxed: Relaxed) -> bool:
    """Whether the packer's ρ refers to cliques for which (P2) is not known."""
    known = relaxed.all_cliques or variant.packer.by_cover
    return not known and variant.packer.graph_class not in ("", UNRECOGNISED)


def _for_all_cliques(
    problem: Problem, variant: Variant, relaxed: Relaxed, budget: Budget
) -> Relaxed:
    """Raises f* to half the heaviest clique that the packer finds in growing prefixes."""
    completion = relaxed.completion.copy()
    done = 0
    while done < problem.job_count:
        jobs = relaxed.order[: done + 1 + done // 4]
        least = variant.packer.pack(jobs, budget).heaviest_clique / LP_D
        completion[jobs[done:]] = np.maximum(completion[jobs[done:]], least)
        done = len(jobs)
        budget.check()
    return Relaxed.of(problem, relaxed.name, completion, all_cliques=True)


def _alphas(
    found: Structure, variant: Variant, relaxed: Relaxed, options: Options, effort: Effort
) -> Iterator[Alphas]:
    """The sets to try in turn. Their sizes depend on the problem alone, not on the clock."""
    if options.blocking.alpha is not None:
        yield Alphas([options.blocking.alpha], 1)
    elif not options.blocking.derandomize:
        yield Alphas([random.Random(options.seed).random()], 1)
    else:
        size = (len(relaxed.order) + len(found.cover.cliques.items)) * variant.packer.cost
        affordable = ALPHA_WORK // size
        exact = every_alpha(relaxed.completion, variant.beta)
        if len(exact) * (size + ALPHA_OVERHEAD) > WORK_A_SECOND * effort.spare_seconds:
            yield Alphas(alpha_grid(1), 1)
        if len(exact) <= affordable:
            yield Alphas(exact, None)
        else:
            grid = min(max(affordable, 1), MAX_GRID)
            yield Alphas(alpha_grid(grid), grid)


def _best_layout(blocker: Blocker, alphas: Alphas, budget: Budget) -> tuple[Layout, int]:
    """The cheapest layout, and how many were tried in time."""
    best = blocker.lay_out(alphas.values[0], budget)
    spare = budget.share(0.8)
    for tried, alpha in enumerate(alphas.values[1:], 1):
        try:
            best = min(best, blocker.lay_out(alpha, spare), key=lambda layout: layout.objective)
        except TimeoutError:
            return best, tried
    return best, len(alphas.values)


def _notes(variant: Variant, alphas: Alphas, tried: int, options: Options) -> Iterator[str]:
    if tried < len(alphas.values):
        yield f"Time ran out after {tried} of {len(alphas.values)} values of α."
    elif alphas.samples and options.blocking.alpha is None and options.blocking.derandomize:
        cost = rounding_factor(variant.beta, alphas.samples) / rounding_factor(variant.beta, None)
        yield f"α came from a grid of {tried}, whose worst case is {cost:.3f} times that of all α."
    if variant.analysis is None:
        yield "No theorem was found to cover this instance with these options."


def _is_random(options: Options) -> bool:
    return options.blocking.alpha is None and not options.blocking.derandomize


def _claims(
    variant: Variant, options: Options, samples: int | None
) -> tuple[Guarantee | None, Guarantee | None]:
    """The guarantee that the variant aims at, and the one for only those α that it tried."""
    analysis = variant.analysis
    if analysis is None:
        return None, None
    weaker = Guarantee(
        ratio=analysis.ratio(variant.beta, samples),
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
    return replace(weaker, ratio=analysis.ratio(variant.beta), holds=holds), weaker


def _keeps_rho(variant: Variant, explanation: Explanation) -> bool:
    """(P3) on these blocks. The shortest preemptive schedule is not known, so it is not checked."""
    if variant.analysis is None or variant.packer.by_preemptive:
        return True
    return explanation.measured_rho <= variant.analysis.rho_on_machines * (1 + 1e-9)


def _holds(
    claim: Guarantee, variant: Variant, relaxed: Relaxed, objective: float, bound: float
) -> bool:
    """One draw says nothing of an expectation, so for that (P1) is checked instead."""
    if claim.holds is Holds.ALWAYS or variant.analysis is None:
        return claim.is_met(objective, bound)
    return variant.analysis.exact_ratio(variant.beta) * relaxed.value <= claim.ratio * bound


def _explain(
    problem: Problem, found: Structure, variant: Variant, relaxed: Relaxed, layout: Layout
) -> Explanation:
    blocks = tuple(
        Block(
            index=placed.number,
            jobs=np.sort(placed.block.jobs),
            start=placed.start,
            makespan=placed.block.makespan,
            reversed=placed.block.reversed,
            packer=variant.packer.name,
            heaviest_clique=_heaviest_clique(problem, found, placed),
        )
        for placed in layout.blocks
    )
    return Explanation(
        relaxation=relaxed.name,
        relaxation_value=relaxed.value,
        relaxed_completion=relaxed.completion,
        alpha=layout.alpha,
        beta=variant.beta,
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
    duration = problem.duration[jobs]
    held = found.cover.job_cliques.select(jobs)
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
