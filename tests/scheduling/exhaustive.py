"""The optimum of a tiny problem, by trying every set of jobs in every unit of time."""

import math
from functools import cache

from minsum.scheduling.model.rules import NEVER, NONE
from tests.scheduling.facts import FINISH, FIRST, START, Facts, conflict_pairs, cost_of_terms

__all__ = ["conflict_pairs", "optimum"]

# A job's mode and the work that it has left. A skipped job is done from the beginning.
WAITING = (None, None)
DONE = (None, 0)


def optimum(problem):
    """Infinite where there is no schedule. It reads the problem's arrays, and no solver's code."""
    facts = Facts(problem)
    best = math.inf
    for taken in facts.selections():
        skip_cost = facts.skip_cost(taken)
        if skip_cost < best:
            best = min(best, float(skip_cost) + _Search(facts, taken).least())
    return best


def _is_in(windows, time):
    return any(start <= time < end for start, end in windows)


class _Search:
    """A state is the time, each job's progress, each resource's setup, and the ages.

    An age says how long ago a side of a job was, for as long as some link may ask.
    """

    def __init__(self, facts, taken):
        self.facts = facts
        self.taken = taken
        self.links = [
            ((before, first), (after, second), delay)
            for before, first, after, second, delay in facts.links
            if before in taken and after in taken
        ]
        self.terms = [(set(jobs), float(w), due, float(late)) for jobs, w, due, late in facts.terms]
        dates = [*facts.release, *facts.pin, *(term.due for term in facts.terms)]
        dates += [deadline for deadline in facts.deadline if deadline != NEVER]
        dates += [end for _, _, end, _ in facts.windows]
        dates += [end for modes in facts.modes for mode in modes for _, end in mode.breaks]
        self.last_date = max(dates) + 1
        self.longest_setup = max(facts.setups.values(), default=0)
        self.cost_from = cache(self._cost_from)

    def least(self):
        facts = self.facts
        overdue = cost_of_terms(facts.terms, dict.fromkeys(self.taken, 0))
        jobs = tuple(WAITING if job in self.taken else DONE for job in facts.jobs)
        return float(overdue) + self.cost_from(0, jobs, ((FIRST, 0),) * len(facts.with_setups), ())

    def _cost_from(self, time, jobs, changeovers, ages):
        facts = self.facts
        left = [job for job in facts.jobs if jobs[job] != DONE]
        if not left:
            return 0.0
        for job in left:
            if time > facts.deadline[job] or (jobs[job] == WAITING and 0 <= facts.pin[job] < time):
                return math.inf
        state = (time, jobs, changeovers, ages)
        options = [(job, self._options(job, *state)) for job in left]
        best = math.inf
        for running in self._choices(facts.windows_at(time), options, {}):
            following = self._after(running, *state)
            if following and following != state:
                cost = self._step_cost(running, time, jobs, changeovers)
                best = min(best, cost + self.cost_from(*following))
        return best

    def _options(self, job, time, jobs, changeovers, ages):
        """The modes in which the job may hold what it needs now; None if it may rest."""
        facts = self.facts
        if jobs[job] != WAITING:
            index = jobs[job][0]
            in_break = _is_in(facts.modes[job][index].breaks, time)
            if facts.preemptive and facts.may_pause[job] and facts.pin[job] == NONE:
                return [None] if in_break else [None, index]
            return [] if in_break and (facts.preemptive or not facts.may_pause[job]) else [index]
        if time < max(facts.release[job], facts.pin[job]):
            return [None]
        return [None] + [
            index
            for index, mode in enumerate(facts.modes[job])
            if not _is_in(mode.breaks, time)
            and all(idle >= setup for idle, setup in self._setups(job, mode, changeovers))
        ]

    def _setups(self, job, mode, changeovers):
        """The time that each of the mode's resources has had for its setup, and the setup."""
        facts = self.facts
        for resource, (last, idle) in zip(facts.with_setups, changeovers, strict=True):
            if resource in mode.held:
                yield idle, facts.setups.get((resource, last, facts.family[job]), 0)

    def _choices(self, windows, options, running):
        if not options:
            yield running
            return
        job, indices = options[0]
        for index in indices:
            more = running if index is None else running | {job: index}
            if index is None or not self.facts.is_crowded(self._holding(more), windows):
                yield from self._choices(windows, options[1:], more)

    def _holding(self, running):
        modes = {job: self.facts.modes[job][index] for job, index in running.items()}
        return {job: mode for job, mode in modes.items() if mode.duration}

    def _step_cost(self, running, time, jobs, changeovers):
        facts = self.facts
        milestones = running.keys() - self._holding(running).keys()
        left = {job for job in facts.jobs if jobs[job] != DONE} - milestones
        cost = 0.0
        for own, weight, due, late_cost in self.terms:
            if time >= due and own & left:
                cost += weight + late_cost * (time == due)
        for job, index in running.items():
            if jobs[job] == WAITING:
                mode = facts.modes[job][index]
                setup_time = sum(setup for _, setup in self._setups(job, mode, changeovers))
                cost += float(mode.cost + facts.setup_weight * setup_time)
        return cost

    def _after(self, running, time, jobs, changeovers, ages):
        """The next state, or None if this step breaks a link or a deadline."""
        facts = self.facts
        progress = list(jobs)
        new = {}
        for job, index in running.items():
            mode = facts.modes[job][index]
            left = jobs[job][1]
            if jobs[job] == WAITING:
                new[job, START] = 1
                left = mode.duration
            if mode.duration and time >= facts.deadline[job]:
                return None
            if mode.duration and not _is_in(mode.breaks, time):
                left -= 1
            progress[job] = (index, left) if left else DONE
            if not left:
                new[job, FINISH] = 0 if mode.duration else 1
        ages = self._aged(dict(ages), new)
        if ages is None:
            return None
        changeovers = self._changeovers_after(running, time, changeovers)
        return min(time + 1, self.last_date), tuple(progress), changeovers, ages

    def _aged(self, old, new):
        """The ages one step later, with those of the sides in this step. None if a link breaks."""
        age = {side: value + 1 for side, value in old.items()} | new
        kept = {}
        for before, after, delay in self.links:
            kept |= {side: kept.get(side, 0) for side in (before, after) if side in age}
            if before in old and after in old:
                continue
            if after in age and age.get(before, 0) - age[after] < delay:
                return None
            if after in age and before not in age:
                kept[after] = age[after]
            if before in age and after not in age:
                kept[before] = max(kept[before], min(age[before], delay))
        return tuple(sorted(kept.items()))

    def _changeovers_after(self, running, time, changeovers):
        facts = self.facts
        following = []
        for resource, (last, idle) in zip(facts.with_setups, changeovers, strict=True):
            users = [job for job, mode in self._holding(running).items() if resource in mode.held]
            worked = not _is_in(facts.resource_breaks[resource], time)
            if users:
                following.append((facts.family[users[0]], 0))
            else:
                following.append((last, min(idle + worked, self.longest_setup)))
        return tuple(following)
