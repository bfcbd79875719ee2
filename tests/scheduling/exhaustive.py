"""The optimum of a tiny problem, by trying every set of jobs in every unit of time."""

from functools import cache
from itertools import combinations


def conflict_pairs(problem):
    """Every (a, b) with a < b that may not run together."""
    jobs = range(problem.job_count)
    pairs = {(a, int(b)) for a in jobs for b in problem.neighbours.row(a) if a < b}
    for resource in range(problem.resources.row_count):
        pairs.update(combinations(problem.resources.row(resource).tolist(), 2))
    left, right = problem.span_start, problem.span_end
    for a, b in combinations(jobs, 2):
        if max(left[a], left[b]) < min(right[a], right[b]):
            pairs.add((a, b))
    return pairs


def optimum(problem):
    jobs = range(problem.job_count)
    duration, release = problem.duration.tolist(), problem.release.tolist()
    pairs = conflict_pairs(problem)
    stable_sets = [
        frozenset(chosen)
        for size in range(min(problem.machines or len(jobs), len(jobs)) + 1)
        for chosen in combinations(jobs, size)
        if pairs.isdisjoint(combinations(chosen, 2))
    ]
    before = [problem.predecessors.row(job).tolist() for job in jobs]
    terms = [(w, problem.terms.row(t).tolist()) for t, w in enumerate(problem.term_weight.tolist())]
    last_release = max(release)

    @cache
    def cost_from(time, left):
        if not any(left):
            return 0.0
        ready = {
            j
            for j in jobs
            if left[j] and release[j] <= time and not any(left[p] for p in before[j])
        }
        running = set() if problem.preemptive else {j for j in jobs if 0 < left[j] < duration[j]}
        waiting = sum(weight for weight, members in terms if any(left[j] for j in members))
        return waiting + min(
            cost_from(min(time + 1, last_release), tuple(left[j] - (j in chosen) for j in jobs))
            for chosen in stable_sets
            if running <= chosen <= ready and (chosen or time < last_release)
        )

    return cost_from(0, tuple(duration))
