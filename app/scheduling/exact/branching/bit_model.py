"""A small problem as branch and bound reads it. Sets of jobs are bits of an integer."""

from typing import NamedTuple

import numpy as np

from app.scheduling.method.relaxations.splitting import Splitting
from app.scheduling.problem import Objective, Problem
from app.scheduling.structure.cliques import clique_cover, with_machines
from app.scheduling.structure.precedence import earliest_starts
from app.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, offsets_of
from app.scheduling.support.budget import Budget

SPLITTING_ROUNDS = 60


class Model(NamedTuple):
    duration: Ints
    predecessors: Ints
    holds: Ints  # the rivals and successors of each job
    machines: int
    by_precedence: Ints
    by_ratio: Ints
    terms: Lists
    term_weight: Floats
    ends_matter: bool  # whether a placed job's end can matter to a job that it does not hold
    groups: Lists  # jobs of one term that share a clique, or the machines
    group_speed: Ints
    bottlenecks: Ints  # where each term's groups begin
    queues: Lists  # the cliques and the machines, each in Smith's order of its shares
    queue_speed: Ints
    share: Floats  # a job's shares add up to at most its weight


def build_model(problem: Problem, budget: Budget) -> Model:
    count, cliques = problem.job_count, clique_cover(problem).cliques
    by_jobs = problem.objective is Objective.JOB_COMPLETION
    holds = _bits(problem.successors)
    np.bitwise_or.at(holds, cliques.items, _bits(cliques)[cliques.owners()])
    cliques = with_machines(problem, cliques)
    speed = np.ones(cliques.row_count, np.int64)
    if problem.machine_limit:
        speed[-1] = problem.machine_limit
    common = _bits(problem.terms)[:, None] & _bits(cliques)
    term, clique = np.nonzero(common & (common - 1))
    members = common[term, clique][:, None] >> np.arange(count) & 1
    queues, share = _queues(problem, budget) if by_jobs else (Lists.of([]), np.zeros(0))
    weight = np.bincount(problem.terms.items, problem.term_weight[problem.terms.owners()], count)
    return Model(
        duration=problem.duration,
        predecessors=_bits(problem.predecessors),
        holds=holds,
        machines=problem.machine_limit or count,
        by_precedence=np.argsort(earliest_starts(problem)),
        by_ratio=np.argsort(-weight / problem.duration),
        terms=problem.terms,
        term_weight=problem.term_weight,
        ends_matter=bool(problem.machine_limit) or not by_jobs,
        groups=Lists(offsets_of(members.sum(axis=1)), ints(np.nonzero(members)[1])),
        group_speed=speed[clique],
        bottlenecks=np.searchsorted(term, np.arange(problem.terms.row_count + 1)),
        queues=queues,
        queue_speed=speed[: queues.row_count],
        share=share,
    )


def _queues(problem: Problem, budget: Budget) -> tuple[Lists, Floats]:
    splitting = Splitting(problem)
    splitting.improve(budget, SPLITTING_ROUNDS)
    cliques, share = splitting.clique_shares
    # Precedences pass a job more weight than its own, which the nodes' bound does not account for.
    given = np.bincount(cliques.items, share, problem.job_count)[cliques.items]
    own = problem.term_weight[cliques.items]
    share = share * np.divide(own, given, out=np.zeros(len(own)), where=given > 0) * (1 - 1e-12)
    order = np.lexsort((-share / problem.duration[cliques.items], cliques.owners()))
    return Lists(cliques.offsets, cliques.items[order]), floats(share[order])


def _bits(sets: Lists) -> Ints:
    bits = np.zeros(sets.row_count, np.int64)
    np.bitwise_or.at(bits, sets.owners(), 1 << sets.items)
    return bits
