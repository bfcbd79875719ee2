"""A small problem as branch and bound reads it. Sets of jobs are bits of an integer."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.exact.branching.costs import Residues, closeness, weight_residues
from minsum.scheduling.method.relaxations import splitting
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Feature
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.graph import lists_of
from minsum.scheduling.structure.lane_usage import Profiles, availability, usage_with
from minsum.scheduling.structure.precedence import earliest_starts, latest_mode_starts
from minsum.scheduling.structure.scales import scaled_weights
from minsum.scheduling.structure.setup_table import SetupTable, setup_table
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, offsets_of
from minsum.scheduling.support.budget import Budget

# The nodes' bound uses only the busiest queues, and only so many pairs of a term and a queue.
MAX_QUEUES = 256
MAX_GROUPS = 50_000
# A smaller share could have been rounded up.
LEAST_SHARE = 1e-280


class Queues(NamedTuple):
    """Sets of jobs whose work passes through one machine of some speed."""

    jobs: Lists
    work: Ints  # for each entry
    speed: Ints


class Plant(NamedTuple):
    """The lanes that `Model.holds` does not settle: none, under the paper's rules."""

    needs: Lists  # mode -> rows of `profiles`
    units: Ints  # mode × row
    profiles: Profiles  # the last row is the whole plant's
    sequences: Lists  # mode -> its resources with setups
    sequence_count: int
    setups: SetupTable
    longest_setup: int
    set_up: int  # the jobs that may use a resource with setups


class Model(NamedTuple):
    """All that the search reads and never changes."""

    duration: Ints
    predecessors: Ints
    delay: Ints  # before × after
    holds: Ints  # the rivals and successors of each job
    machines: int
    modes: Ints  # where each job's begin
    mode_job: Ints
    mode_duration: Ints
    latest: Ints  # start of each mode
    plant: Plant
    by_precedence: Ints
    by_ratio: Ints  # the modes
    terms: Lists
    term_weight: Floats
    term_residue: Residues
    closeness: float
    term_floor: Ints  # costs count from here, which keeps them small
    ends_matter: bool  # whether a placed job's end can matter to a job that it does not hold
    groups: Queues  # jobs of one term
    bottlenecks: Ints  # where each term's groups begin
    queues: Queues  # each in Smith's order of its shares
    share: Floats  # a job's shares add up to at most its weight


def build_model(problem: Problem, budget: Budget) -> Model:
    """The budget is for tuning the shares of the nodes' bound."""
    count = problem.job_count
    cliques = clique_cover(problem).cliques
    arcs = problem.successors
    holds = _bits(arcs)
    modes = problem.modes
    head = earliest_starts(problem)
    np.bitwise_or.at(holds, cliques.items, _bits(cliques)[cliques.owners()])
    delay = np.zeros(count * count, np.int64)
    job = modes.of_jobs.owners()
    delay[arcs.owners() * count + arcs.items] = problem.arcs.delay
    floor = problem.term_completion(head + problem.duration)
    queues, share = _queues(problem, budget)
    groups, bottlenecks = _groups(problem, queues)
    terms = problem.terms
    weight = np.bincount(terms.items, scaled_weights(problem)[0][terms.owners()], count)
    shares_lanes = {Feature.MACHINES, Feature.GROUPS, Feature.CAPACITIES, Feature.ALTERNATIVES}
    return Model(
        duration=problem.duration,
        predecessors=_bits(problem.predecessors),
        delay=delay,
        holds=holds,
        machines=problem.machine_limit or count,
        modes=modes.offsets,
        mode_job=job,
        mode_duration=modes.duration,
        latest=latest_mode_starts(problem),
        plant=_plant(problem),
        by_precedence=np.argsort(head),
        by_ratio=np.lexsort((modes.duration, -weight[job] / modes.duration)),
        terms=terms,
        term_weight=problem.term_weight,
        term_residue=weight_residues(problem.objective_terms),
        closeness=closeness(problem.objective_terms),
        term_floor=np.maximum(floor, problem.objective_terms.due),
        ends_matter=not problem.rules.isdisjoint(shares_lanes),
        groups=groups,
        bottlenecks=bottlenecks,
        queues=queues if problem.by_jobs else Queues(Lists.of([]), ints([]), ints([])),
        share=share,
    )


def _plant(problem: Problem) -> Plant:
    if not problem.beyond_paper:
        nothing = Lists.empty(problem.job_count)
        return Plant(
            needs=nothing,
            units=np.zeros(problem.job_count, np.int64),
            profiles=Profiles(ints([0, 2]), ints([0, NEVER]), ints([1, 1])),
            sequences=nothing,
            sequence_count=0,
            setups=setup_table(problem, ints([])),
            longest_setup=0,
            set_up=0,
        )
    usage = usage_with(problem, Lists.of([]))
    profiles = availability(problem, usage)
    mode = usage.lanes.owners()
    lane = usage.lanes.items
    count = len(usage.duration)
    has_stops = np.diff(profiles.offsets) > 2
    open_question = (usage.capacity > 1) | has_stops[:-1] | (problem.alternatives is not None)
    rows = np.append(np.flatnonzero(open_question & (usage.resource != NONE)), len(usage.capacity))
    kept = np.isin(lane, rows)
    units = np.zeros((count, len(rows)), np.int64)
    units[mode[kept], np.searchsorted(rows, lane[kept])] = usage.units[kept]
    needed = units > 0
    needed[:, -1] = has_stops[-1]
    resources = np.unique(problem.setups.resource) if problem.setups else ints([])
    kept = np.isin(usage.resource[lane], resources)
    sequence = np.searchsorted(resources, usage.resource[lane[kept]])
    return Plant(
        needs=lists_of(needed),
        units=units.ravel(),
        profiles=profiles.select(rows),
        sequences=Lists.from_entries(mode[kept], sequence, count),
        sequence_count=len(resources),
        setups=setup_table(problem, resources),
        longest_setup=int(problem.setups.duration.max()) if problem.setups else 0,
        set_up=int(np.bitwise_or.reduce(1 << usage.mode_job[mode[kept]])),
    )


def _queues(given: Problem, budget: Budget) -> tuple[Queues, Floats]:
    if not (problem := relaxed(given, splitting.HANDLES)):
        return Queues(Lists.of([]), ints([]), ints([])), floats([])
    split = splitting.Splitting(problem)
    # A few jobs are searched in less time than good shares would take to find.
    rounds = problem.job_count**2 // 8 - 8
    split.improve(budget, rounds if problem.by_jobs else 0)
    sets, share = split.clique_shares
    work = split.queues.work
    speed = split.queues.speed
    busiest = np.argsort(-np.bincount(sets.owners(), work, len(speed)) / speed)[:MAX_QUEUES]
    offsets, entry = sets.entries().select(busiest)
    job = sets.items[entry]
    share = share[entry]
    if problem.by_jobs:
        # Precedences pass a job more weight than its own, and the nodes' bound knows only its own.
        total = np.bincount(job, share, problem.job_count)[job]
        share = np.divide(share, total, out=np.zeros(len(job)), where=total > LEAST_SHARE)
        share *= problem.term_weight[job] * (1 - 1e-12)
        share[share < LEAST_SHARE] = 0
    ratio = share.astype(np.longdouble) / work[entry]
    order = np.lexsort((-ratio, Lists(offsets, job).owners()))
    return Queues(Lists(offsets, job[order]), work[entry[order]], speed[busiest]), share[order]


def _groups(problem: Problem, queues: Queues) -> tuple[Queues, Ints]:
    """The jobs that each term has in each queue, where they are several."""
    terms = _bits(problem.terms)
    common = terms[:, None] & _bits(queues.jobs)[: MAX_GROUPS // (len(terms) + 1)]
    term, queue = np.nonzero(common & (common - 1))
    held = queues.jobs.entries().select(queue)
    inside = terms[term[held.owners()]] >> queues.jobs.items[held.items] & 1 > 0
    jobs = Lists(offsets_of(inside)[held.offsets], queues.jobs.items[held.items[inside]])
    groups = Queues(jobs, queues.work[held.items[inside]], queues.speed[queue])
    return groups, np.searchsorted(term, np.arange(len(terms) + 1))


def _bits(sets: Lists) -> Ints:
    bits = np.zeros(sets.row_count, np.int64)
    np.bitwise_or.at(bits, sets.owners(), 1 << sets.items)
    return bits
