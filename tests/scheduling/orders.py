"""The optimum of a tiny problem without preemption, by trying every order and mode.

Its work does not grow with the times, and it counts in integers and fractions alone. All jobs start
as early as they can. Where that crowds a resource, each way to put two of them in order is tried.
"""

import math
from bisect import bisect_left
from itertools import combinations, permutations, product

from minsum.scheduling.model.rules import NONE
from tests.scheduling.facts import FINISH, START, Facts, cost_of_terms, exact_weight, terms_of

__all__ = [
    "exact_cost",
    "exact_weight",
    "optimum_by_orders",
    "ranks_by_orders",
    "tidiest_by_orders",
]


def exact_cost(problem, completion):
    """Of the terms alone, with no job skipped."""
    return cost_of_terms(terms_of(problem), dict(enumerate(map(int, completion))))


def optimum_by_orders(problem):
    """Infinite where there is no schedule. It reads the problem's arrays, and no solver's code."""
    facts = Facts(problem)
    least = _least(facts, facts.cost)
    return math.inf if least is None else least


def ranks_by_orders(problem):
    """The least cost in each rank of goals, given those before it; or None."""
    ranks = [Facts(problem.of_rank(rank + 1)) for rank in range(problem.rank_count)]
    return _least(Facts(problem), lambda *schedule: tuple(rank.cost(*schedule) for rank in ranks))


def tidiest_by_orders(problem):
    """The least of cost, setup time, sum of the terms' ends and sum of the jobs' ends; or None."""
    facts = Facts(problem)
    sets = problem.groups or problem.terms
    sets = [sets.row(index).tolist() for index in range(sets.row_count)]

    def measures(chosen, ends, setup_time):
        set_ends = sum(max(ends.get(job, 0) for job in jobs) for jobs in sets)
        return facts.cost(chosen, ends, setup_time), setup_time, set_ends, sum(ends.values())

    return _least(facts, measures)


def least_with_moves(problem, homes, move_cost, tolerance):
    """The least objective plus cost of moves. `homes` has a start and a mode for some jobs."""
    best = None
    for staying in product(*([None, job] for job in homes)):
        stays = {job: homes[job] for job in staying if job is not None}
        facts = Facts(problem)
        for job, (start, _) in stays.items():
            facts.release[job] = max(facts.release[job], start - tolerance)
        latest = {job: start + tolerance for job, (start, _) in stays.items()}
        moves = move_cost * (len(homes) - len(stays))

        def measure(*schedule, facts=facts, moves=moves):
            return facts.cost(*schedule) + moves

        for chosen in _choices(facts):
            if all(chosen.get(job) == mode for job, (_, mode) in stays.items()):
                best = _Search(facts, chosen, measure, best, latest).least()
    return math.inf if best is None else best


def _choices(facts):
    """Each way to give a mode to the jobs that are taken."""
    for taken in facts.selections():
        for indices in product(*(range(len(facts.modes[job])) for job in taken)):
            yield dict(zip(taken, indices, strict=True))


def _least(facts, measure):
    """The measure must not fall when a job ends later, or when there is more setup time."""
    best = None
    for chosen in _choices(facts):
        best = _Search(facts, chosen, measure, best).least()
    return best


def _work_end(start, work, breaks):
    """When this much work is done from `start` on, with a pause in each break."""
    for begin, end in breaks:
        if work and end > start and begin < start + work:
            work -= max(0, begin - start)
            start = end
    return start + work


class _Search:
    """For one mode of each taken job.

    `placed` has each job's start and end. `order` has pairs of jobs that follow one another.
    """

    def __init__(self, facts, chosen, measure, best, latest_starts=None):
        self.facts = facts
        self.latest_starts = latest_starts or {}
        self.chosen = chosen
        self.modes = {job: facts.modes[job][index] for job, index in chosen.items()}
        self.links = [(*link, []) for link in facts.links if {link[0], link[2]} <= chosen.keys()]
        self.users = {
            resource: [job for job, mode in self.modes.items() if resource in mode.held]
            for resource in facts.with_setups
        }
        self.measure = measure
        self.best = best
        self.seen = set()

    def least(self):
        facts = self.facts
        ready = {job: max(facts.release[job], facts.pin[job]) for job in self.chosen}
        self._explore({job: self._place(job, time) for job, time in ready.items()}, frozenset())
        return self.best

    def _explore(self, placed, order):
        if (key := (tuple(placed.values()), order)) in self.seen:
            return
        self.seen.add(key)
        placed = dict(placed)
        links, setup_time = self._links(placed, order)
        cycling = self._settle(placed, links)
        value = self.measure(
            self.chosen, {job: end for job, (_, end) in placed.items()}, setup_time
        )
        if self._misses_a_date(placed) or (self.best is not None and value >= self.best):
            return
        if cycling:
            # Only another length of some job or setup can open the cycle, and so only a break.
            for job in cycling:
                if (start := self._next_change(job, *placed[job])) is not None:
                    self._explore(placed | {job: self._place(job, start)}, order)
        elif crowd := self._crowd(placed) or self._unordered(order):
            self._resolve(placed, order, *crowd)
        else:
            self.best = value

    def _resolve(self, placed, order, jobs, windows):
        """Stretches of time that share no moment include two that are apart."""
        for first, second in permutations(jobs, 2):
            if (second, first) not in order:
                earlier = {first, *(a for a, b in order if b == first)}
                later = {second, *(b for a, b in order if a == second)}
                self._explore(placed, order.union(product(earlier, later)))
        for job, (_, _, end, _) in product(jobs, windows):
            self._explore(placed | {job: self._place(job, end)}, order)

    def _place(self, job, time):
        """The job's first start from this time on, and its end."""
        duration, _, _, breaks = self.modes[job]
        unbroken = 1 if self.facts.may_pause[job] else duration
        for begin, end in breaks:
            if end > time and begin < time + unbroken:
                time = end
        return time, _work_end(time, duration, breaks)

    def _links(self, placed, order):
        """All links, each with the breaks that its delay skips; and the known setup time.

        It also moves each resource's first job to after its setup.
        """
        links = self.links + [(first, FINISH, second, START, 0, []) for first, second in order]
        setup_time = 0
        for resource, users in self.users.items():
            if not users or self._unordered_among(users, order):
                continue
            jobs = sorted(users, key=lambda job: sum((other, job) in order for other in users))
            setups = self.facts.setups_along(resource, jobs)
            breaks = self.facts.resource_breaks[resource]
            self._push(placed, jobs[0], START, _work_end(0, setups[0], breaks))
            for first, second, setup in zip(jobs, jobs[1:], setups[1:], strict=False):
                links.append((first, FINISH, second, START, setup, breaks))
            setup_time += sum(setups)
        return links, setup_time

    def _push(self, placed, job, side, least):
        """Moves the job just until this side is no sooner, and says whether it had to."""
        if placed[job][side] >= least:
            return False
        start = least
        if side == FINISH:
            start = bisect_left(range(least), least, key=lambda time: self._place(job, time)[1])
        placed[job] = self._place(job, start)
        return True

    def _settle(self, placed, links):
        """Moves jobs until all links hold, or returns those that would move on and on."""
        moving = []
        shape = None
        while len(moving) <= len(placed):
            moved = {
                after
                for before, first, after, second, delay, breaks in links
                if self._push(
                    placed, after, second, _work_end(placed[before][first], delay, breaks)
                )
            }
            if not moved:
                return set()
            previous, shape = shape, self._shape(placed, links)
            moving = [*moving, moved] if shape == previous else []
        return set().union(*moving)

    def _shape(self, placed, links):
        """While this stays the same, no job and no setup has met another break."""
        sides = [
            sum(begin < time for begin, _ in self.modes[job].breaks)
            for job, times in placed.items()
            for time in times
        ]
        delays = [
            _work_end(placed[before][side], delay, breaks) - placed[before][side]
            for before, side, _, _, delay, breaks in links
        ]
        return sides, delays

    def _next_change(self, job, start, end):
        """The next start with which the job's start or end has passed another break, or None."""
        begins = [begin for begin, _ in self.modes[job].breaks]
        starts = [begin for begin in begins if begin > start]
        return min(
            starts + [start + begin - end + 1 for begin in begins if begin >= end], default=None
        )

    def _misses_a_date(self, placed):
        facts = self.facts
        return any(
            end > facts.deadline[job]
            or facts.pin[job] not in (NONE, start)
            or start > self.latest_starts.get(job, start)
            for job, (start, end) in placed.items()
        )

    def _crowd(self, placed):
        """As few jobs and windows as ask for too much at one time, or None."""
        facts = self.facts
        times = {start for start, _ in placed.values()} | {window[1] for window in facts.windows}
        for time in sorted(times):
            holding = {job: self.modes[job] for job, (s, e) in placed.items() if s <= time < e}
            windows = facts.windows_at(time)
            if facts.is_crowded(holding, windows):
                for job in list(holding):
                    others = {other: mode for other, mode in holding.items() if other != job}
                    holding = others if facts.is_crowded(others, windows) else holding
                return list(holding), [] if facts.is_crowded(holding, []) else windows
        return None

    def _unordered(self, order):
        """Two jobs on a resource with setups whose order is still open, or None."""
        pairs = (self._unordered_among(users, order) for users in self.users.values())
        return next(((pair, []) for pair in pairs if pair), None)

    def _unordered_among(self, jobs, order):
        pairs = combinations(jobs, 2)
        return next(((a, b) for a, b in pairs if (a, b) not in order and (b, a) not in order), None)
