"""A result in a few lines of words."""

import math
from collections.abc import Iterator
from heapq import nsmallest
from typing import Any

from app.formats.writers.printable import printable
from app.scheduling.result import Holds
from app.schemas.evaluation import Evaluation
from app.schemas.instance import InstanceFacts
from app.schemas.solve import Standing
from app.schemas.units import in_file_units

_LISTED = 10


def amount(steps: float | None, scale: int) -> str:
    if steps is None:
        return "none"
    return f"{steps // scale:,.0f}" if steps >= 1e15 * scale else f"{steps / scale:,.15g}"


def percent(share: float | None) -> str:
    """Rounded up, since "at most" must stay true."""
    return f"{max(math.ceil(share * 1e4 - 1e-9), 1) / 100:g}%" if share else "0%"


def summary(
    facts: InstanceFacts, standing: Standing, makespan: int, seconds: float
) -> Iterator[str]:
    scale = facts.time_scale
    yield f"{printable(facts.name or 'Instance')}: {facts.job_count:,} jobs, {seconds:.1f} s"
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
    yield f"  Makespan     {amount(makespan, scale)}"


def comparison(plan: Evaluation, objective: float, scale: int) -> Iterator[str]:
    cost = amount(plan.objective, scale)
    if plan.feasible and plan.objective is not None:
        saving = 1 - objective / plan.objective if plan.objective else 0
        ours = f"{abs(saving):.1%} {'less' if saving > 0 else 'more'}" if saving else "the same"
        yield f"  Your plan    {cost}, feasible; this schedule costs {ours}"
        return
    count = f"{len(plan.violations):,}{'+' if plan.truncated else ''}"
    yield f"  Your plan    {'incomplete' if plan.objective is None else cost}, violations: {count}"
    yield from (f"    {printable(violation.detail)}" for violation in plan.violations[:_LISTED])


def first_jobs(schedule: dict[str, Any], scale: int) -> Iterator[str]:
    """For a terminal, when the schedule is written nowhere."""
    rows = [("start", "end", "job")] + [
        (in_file_units(job["start"], scale), in_file_units(job["completion"], scale), job["id"])
        for job in nsmallest(_LISTED, schedule["jobs"], key=lambda job: job["start"])
    ]
    width = max(len(time) for row in rows for time in row[:2])
    yield ""
    yield from (f"  {start:>{width}}  {end:>{width}}  {printable(id)}" for start, end, id in rows)
    if (more := len(schedule["jobs"]) - _LISTED) > 0:
        yield f"  and {more:,} more; -o schedule.csv, .json or .svg writes them all"
