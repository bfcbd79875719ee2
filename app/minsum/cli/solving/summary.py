"""A result in a few lines of words."""

import math
from collections.abc import Iterator
from heapq import nlargest, nsmallest
from pathlib import Path
from typing import Any

from minsum.formats.writers.printable import printable
from minsum.instance.instance import InstanceFacts
from minsum.instance.units import Units, amount, percent
from minsum.results.evaluation import Evaluation
from minsum.results.solve import Standing
from minsum.scheduling.result import Holds

_LISTED = 10


def summary(
    facts: InstanceFacts,
    standing: Standing,
    schedule: dict[str, Any],
    seconds: float,
    interrupted: bool,
) -> Iterator[str]:
    scale = facts.time_scale
    took = f"{'interrupted after ' if interrupted else ''}{seconds:.1f} s"
    yield f"{printable(facts.name or 'Instance')}: {facts.job_count:,} jobs, {took}"
    if standing.objective is None:
        yield from _closest(facts, standing, schedule)
        return
    yield f"  Objective    {amount(standing.objective, scale)} ({facts.objective})"
    yield f"  Lower bound  {amount(standing.lower_bound, scale)}"
    meaning = "proved optimal" if standing.optimal else "no schedule saves more than that"
    yield f"  Gap          {percent(standing.gap)}: {meaning}"
    if (guarantee := standing.guarantee) and not standing.optimal:
        holds = "at most" if guarantee.holds is Holds.ALWAYS else "on average at most"
        yield (
            f"  Guarantee    {holds} {math.ceil(guarantee.ratio * 100 - 1e-9) / 100:g} times the "
            f"optimum (Theorem {guarantee.theorem}, {guarantee.graph_class})"
        )
    yield f"  Makespan     {_makespan(facts, schedule['makespan'])}"


def _makespan(facts: InstanceFacts, steps: int) -> str:
    units = Units(facts)
    length = f"{amount(steps, facts.time_scale)} {units.unit or ''}".rstrip()
    return f"{length}, until {units.end(steps)}" if units.end_date(steps) else length


def _closest(facts: InstanceFacts, standing: Standing, schedule: dict[str, Any]) -> Iterator[str]:
    units, missed = Units(facts), schedule["missed"]
    yield f"  No schedule  {'proved impossible' if standing.conflict else 'none found in time'}"
    cost = amount(schedule["objective"], facts.time_scale)
    yield f"  Closest      {cost} ({facts.objective}); deadlines or pins missed: {len(missed):,}"
    for job in nlargest(_LISTED, missed, key=lambda job: job["by"]):
        yield f"    {printable(repr(job['id']))} by {units.length(job['by'])}"


def moves(count: int) -> str:
    return f"  Moved        {count:,} of the earlier plan's jobs"


def files(paths: list[Path]) -> Iterator[str]:
    if paths:
        yield f"  Written      {', '.join(printable(str(path)) for path in paths)}"


def comparison(plan: Evaluation, objective: float | None, scale: int) -> Iterator[str]:
    cost = amount(plan.objective, scale)
    if plan.feasible and objective is None:
        yield f"  Your plan    {cost}, feasible"
        return
    if plan.feasible and objective is not None and plan.objective is not None:
        saving = 1 - objective / plan.objective if plan.objective else 0
        ours = f"{abs(saving):.1%} {'less' if saving > 0 else 'more'}" if saving else "the same"
        yield f"  Your plan    {cost}, feasible; this schedule costs {ours}"
        return
    count = f"{len(plan.violations):,}{'+' if plan.truncated else ''}"
    yield f"  Your plan    {'incomplete' if plan.objective is None else cost}, violations: {count}"
    yield from (f"    {printable(violation.detail)}" for violation in plan.violations[:_LISTED])


def first_jobs(schedule: dict[str, Any], facts: InstanceFacts) -> Iterator[str]:
    """For a terminal, when the schedule is written nowhere."""
    units = Units(facts)
    rows = [("start", "end", "job")] + [
        (units.start(job["start"]), units.end(job["completion"]), job["id"])
        for job in nsmallest(_LISTED, schedule["jobs"], key=lambda job: job["start"])
    ]
    width = max(len(time) for row in rows for time in row[:2])
    yield ""
    yield from (f"  {start:>{width}}  {end:>{width}}  {printable(id)}" for start, end, id in rows)
    if (more := len(schedule["jobs"]) - _LISTED) > 0:
        yield f"  and {more:,} more; -o plan.xlsx, .csv, .json or .svg writes them all"
