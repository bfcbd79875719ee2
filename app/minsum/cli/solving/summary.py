"""A result in a few lines of words."""

import math
from collections import Counter
from collections.abc import Iterator
from heapq import nlargest, nsmallest
from pathlib import Path

from minsum.formats.writers.printable import printable
from minsum.instance.instance import InstanceFacts
from minsum.instance.units import Units, amount, listed, percent
from minsum.library.plan import Plan
from minsum.results.costs import all_goals, cost_scale, measure_text, objective_in_words
from minsum.results.evaluation import Evaluation
from minsum.results.schedule import missable
from minsum.results.solve import Guarantee
from minsum.scheduling.result import Holds

_LISTED = 10


def summary(plan: Plan, facts: InstanceFacts, interrupted: bool) -> Iterator[str]:
    """The lines on what was found and proved."""
    took = f"{plan.seconds:.1f} s"
    if interrupted:
        took = f"interrupted after {took}"
    yield f"{printable(facts.name or 'Instance')}: {facts.job_count:,} jobs, {took}"
    if plan.makespan is None:
        yield from _closest(plan, facts)
        return
    scale = cost_scale(facts)
    yield f"  Objective    {amount(plan.objective, scale)} ({objective_in_words(facts)})"
    yield f"  Lower bound  {amount(plan.lower_bound, scale)}"
    meaning = "proved optimal" if plan.optimal else "no schedule saves more than that"
    yield f"  Gap          {percent(plan.gap)}: {meaning}"
    if plan.guarantee and not plan.optimal:
        yield f"  Guarantee    {_guarantee(plan.guarantee)}"
    yield f"  Makespan     {_makespan(facts, plan.makespan)}"
    yield from _goals(plan, facts)
    if plan.skipped:
        yield f"  Skipped      {printable(listed(plan.skipped))}"
    if facts.now is not None:
        states = Counter(job["state"] for job in plan.to_dict()["jobs"])
        yield f"  Progress     {states['done']:,} done, {states['running']:,} running"
    if plan.moved_jobs is not None:
        yield f"  Moved        {plan.moved_jobs:,} of the earlier plan's jobs"


def _goals(plan: Plan, facts: InstanceFacts) -> Iterator[str]:
    """A line for each goal, if there are several."""
    goals = sorted(all_goals(facts), key=lambda goal: goal.rank)
    if len(goals) == 1:
        return
    measures = plan.measures
    title = "Goals"
    for goal in goals:
        value = measure_text(goal.measure, measures[goal.measure], facts)
        rank = f" (rank {goal.rank})" if goal.rank > 1 else ""
        yield f"  {title:<13}{goal.measure} {value}{rank}"
        title = ""


def _guarantee(guarantee: Guarantee) -> str:
    holds = "at most" if guarantee.holds is Holds.ALWAYS else "on average at most"
    ratio = math.ceil(guarantee.ratio * 100 - 1e-9) / 100
    source = f"Theorem {guarantee.theorem}, {guarantee.graph_class}"
    return f"{holds} {ratio:g} times the optimum ({source})"


def _makespan(facts: InstanceFacts, steps: int) -> str:
    units = Units(facts)
    length = f"{amount(steps, facts.time_scale)} {units.unit or ''}".rstrip()
    return f"{length}, until {units.end(steps)}" if units.end_date(steps) else length


def _closest(plan: Plan, facts: InstanceFacts) -> Iterator[str]:
    units = Units(facts)
    missed = plan.missed
    yield f"  No schedule  {'proved impossible' if plan.conflict else 'none found in time'}"
    cost = f"{amount(plan.closest.objective, cost_scale(facts))} ({objective_in_words(facts)})"
    yield f"  Closest      {cost}; {missable(facts, 'or')} missed: {len(missed):,}"
    for job in nlargest(_LISTED, missed, key=lambda job: job.by):
        yield f"    {printable(repr(job.id))} by {units.length(job.by)}"


def files(paths: list[Path]) -> Iterator[str]:
    if paths:
        yield f"  Written      {', '.join(printable(str(path)) for path in paths)}"


def comparison(compared: Evaluation, plan: Plan, facts: InstanceFacts) -> Iterator[str]:
    """The lines on the user's own schedule."""
    cost = "incomplete"
    if compared.objective is not None:
        cost = amount(compared.objective, cost_scale(facts))
    if not compared.feasible:
        count = f"{len(compared.violations):,}{'+' if compared.truncated else ''}"
        yield f"  Your plan    {cost}, violations: {count}"
        for violation in compared.violations[:_LISTED]:
            yield f"    {printable(violation.detail)}"
    elif plan.objective is None:
        yield f"  Your plan    {cost}, feasible"
    else:
        difference = _difference(plan.objective, compared.objective)
        yield f"  Your plan    {cost}, feasible; this schedule costs {difference}"


def _difference(ours: float, theirs: float | None) -> str:
    if not theirs or ours == theirs:
        return "the same"
    return f"{abs(1 - ours / theirs):.1%} {'less' if ours < theirs else 'more'}"


def first_jobs(plan: Plan, facts: InstanceFacts) -> Iterator[str]:
    """The start of the schedule, for a terminal when it is written nowhere."""
    units = Units(facts)
    rows = [("start", "end", "job")]
    for job in nsmallest(_LISTED, plan.to_dict()["jobs"], key=lambda job: job["start"]):
        rows.append((units.start(job["start"]), units.end(job["completion"]), job["id"]))
    width = max(len(time) for row in rows for time in row[:2])
    yield ""
    for start, end, id in rows:
        yield f"  {start:>{width}}  {end:>{width}}  {printable(id)}"
    more = facts.job_count - len(plan.skipped) - _LISTED
    if more > 0:
        yield f"  and {more:,} more; -o plan.xlsx, .csv, .json or .svg writes them all"
