"""The variants of the method for a problem, in order of the ratio that each proves."""

import math
from dataclasses import dataclass, replace
from itertools import product

from minsum.scheduling.method.guarantees import Analysis, best_beta, can_reverse
from minsum.scheduling.method.packers.selection import Packer, any_graph_packer, packers
from minsum.scheduling.method.relaxations.on_demand import preemptive_ratio
from minsum.scheduling.method.relaxations.relaxed import LP_D
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import BlockingOptions, RelaxationChoice
from minsum.scheduling.structure.recognition import Structure


@dataclass(frozen=True, kw_only=True)
class Variant:
    """A packer, a β and a kind of relaxation, with their analysis if a theorem has one."""

    packer: Packer
    beta: float
    from_preemptive: bool
    analysis: Analysis | None = None


def variants(
    problem: Problem, found: Structure, options: BlockingOptions, *, quick: bool
) -> list[Variant]:
    """The variants to try in turn: first with the relaxation asked for, and last for any graph."""
    candidates = packers(problem, found)
    for_lp = [packer for packer in candidates if not packer.by_preemptive]
    by_lp = _ranked(problem, for_lp, options, LP_D, False)
    d = preemptive_ratio(problem, found)
    by_preemptive = _ranked(problem, candidates, options, d, True) if d else []
    unproved = Variant(
        packer=any_graph_packer(problem, found, quick=quick),
        beta=options.beta or best_beta(problem, halves=can_reverse(problem)),
        from_preemptive=False,
    )
    if options.relaxation is RelaxationChoice.PREEMPTIVE:
        return [*by_preemptive, _unproved_preemptive(unproved, by_lp), *by_lp, unproved]
    if options.relaxation is RelaxationChoice.AUTO:
        by_lp += [variant for variant in by_preemptive if variant.packer.by_preemptive]
    return [*sorted(by_lp, key=_ratio), unproved]


def _unproved_preemptive(unproved: Variant, by_lp: list[Variant]) -> Variant:
    """The preemptive relaxation without a ratio, with the best packer if that cannot fail."""
    variant = replace(unproved, from_preemptive=True)
    if by_lp and not by_lp[0].packer.may_fail:
        return replace(variant, packer=by_lp[0].packer)
    return variant


def _ranked(
    problem: Problem,
    candidates: list[Packer],
    options: BlockingOptions,
    d: float,
    from_preemptive: bool,
) -> list[Variant]:
    """For each packer the better of the analyses that apply."""
    best: dict[int, Variant] = {}
    may_split = {False, problem.preemptive and problem.machine_limit > 0}
    for (index, packer), splits_rounds in product(enumerate(candidates), sorted(may_split)):
        analysis = Analysis(
            problem=problem,
            graph_class=packer.graph_class,
            d=d,
            rho=packer.rho,
            from_preemptive=from_preemptive,
            halves=can_reverse(problem) and not packer.interrupts and not splits_rounds,
            splits_rounds=splits_rounds,
        )
        beta = options.beta or best_beta(problem, halves=analysis.halves)
        variant = Variant(
            packer=packer, beta=beta, from_preemptive=from_preemptive, analysis=analysis
        )
        best[index] = min(best.get(index, variant), variant, key=_ratio)
    return sorted(best.values(), key=_ratio)


def _ratio(variant: Variant) -> float:
    return variant.analysis.ratio(variant.beta) if variant.analysis else math.inf
