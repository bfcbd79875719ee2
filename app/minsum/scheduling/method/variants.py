"""The ways to run the method on a problem, in order of the ratio that each proves."""

import math
from dataclasses import dataclass
from itertools import product

from minsum.scheduling.method.guarantees import GAMMA, Analysis, can_reverse
from minsum.scheduling.method.packers.selection import Packer, any_graph_packer, packers
from minsum.scheduling.method.relaxations.on_demand import preemptive_ratio
from minsum.scheduling.method.relaxations.relaxed import LP_D
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import BlockingOptions, RelaxationChoice
from minsum.scheduling.structure.recognition import Structure


@dataclass(frozen=True, kw_only=True)
class Variant:
    packer: Packer
    beta: float
    from_preemptive: bool
    analysis: Analysis | None = None


def variants(
    problem: Problem, found: Structure, options: BlockingOptions, quick: bool
) -> list[Variant]:
    """Those with the relaxation that is asked for come first, and one for any graph last."""
    asks_preemptive = options.relaxation is RelaxationChoice.PREEMPTIVE
    candidates = packers(problem, found)
    by_lp = _ranked(problem, [p for p in candidates if not p.by_preemptive], options, LP_D, False)
    d = preemptive_ratio(problem, found)
    by_preemptive = _ranked(problem, candidates, options, d, True) if d else []
    packer = any_graph_packer(problem, found, quick=quick)
    beta = options.beta or (
        2 if problem.has_releases else GAMMA if can_reverse(problem) else math.e
    )
    unproved = Variant(packer=packer, beta=beta, from_preemptive=False)
    if asks_preemptive:
        packer = by_lp[0].packer if by_lp and not by_lp[0].packer.may_fail else packer
        return [
            *by_preemptive,
            Variant(packer=packer, beta=beta, from_preemptive=True),
            *by_lp,
            unproved,
        ]
    if options.relaxation is RelaxationChoice.AUTO:
        by_lp += [variant for variant in by_preemptive if variant.packer.by_preemptive]
    return [*sorted(by_lp, key=_ratio), unproved]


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
        beta = options.beta or analysis.best_beta
        variant = Variant(
            packer=packer, beta=beta, from_preemptive=from_preemptive, analysis=analysis
        )
        best[index] = min(best.get(index, variant), variant, key=_ratio)
    return sorted(best.values(), key=_ratio)


def _ratio(variant: Variant) -> float:
    return variant.analysis.ratio(variant.beta) if variant.analysis else math.inf
