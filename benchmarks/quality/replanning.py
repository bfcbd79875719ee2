"""Changes two plans, and sets cost against the jobs moved for several values of `move_cost`."""

import random
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

import minsum
from benchmarks.quality.generators import Document, shared_resources
from benchmarks.quality.goals import on_shifts

FIRST_SECONDS = 8
SECONDS = 2
# The low and the middling `move_cost`, as multiples of the jobs' mean duration; and the high one.
MULTIPLES = (3, 100)
HIGH = 10**9
OVERRUN = 20
RUSH_FACTOR = 100


def main() -> None:
    transfers = shared_resources(random.Random("steady transfers"), 5000, 200)
    compare("5,000 transfers", transfers)
    shop = on_shifts(random.Random("steady shop"), orders=100, stations=6, families=4)
    compare("A shop with 100 orders, setups and shifts", shop)


def compare(title: str, instance: Document) -> None:
    """Prints a table. A cell has the objective against that of a fresh solve, and the moves."""
    plan = minsum.solve(instance, time_limit_seconds=FIRST_SECONDS)
    duration = round(fmean(job.completion - job.start for job in plan.jobs.values()))
    move_costs = [0, *(multiple * duration for multiple in MULTIPLES), HIGH]
    columns = ["Jobs in the way", "Fresh solve", *(f"`move_cost` {cost:,}" for cost in move_costs)]
    print(f"\n| {title} | {' | '.join(columns)} |\n| --- |" + " ---: |" * len(columns))
    for name, revision in changes(instance, plan):
        revised = minsum.revise(instance, **revision)
        fresh = minsum.solve(revised, time_limit_seconds=SECONDS).objective
        assert fresh
        cells = [str(jobs_in_the_way(revised, plan)), f"{fresh:,}"]
        for cost in move_costs:
            again = minsum.solve(revised, initial=plan, move_cost=cost, time_limit_seconds=SECONDS)
            assert again.objective
            cells.append(f"{again.objective / fresh - 1:+.2%}, {again.moved_jobs:,} moved")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def changes(instance: Document, plan: minsum.Plan) -> Iterator[tuple[str, Document]]:
    """Each change's name and revision. They come when a tenth of the jobs have started."""
    by_start = sorted(plan.jobs.values(), key=lambda job: job.start)
    early = next(job for job in by_start[len(by_start) // 10 :] if len(job.pieces) == 1)
    now = early.start + 1
    advance = {"advance": {"schedule": plan, "now": now}}
    orders = [group["jobs"] for group in instance.get("groups", [])]
    orders = orders or [[job["id"]] for job in instance["jobs"]]
    orders.sort(key=lambda ids: plan.jobs[ids[0]].start)
    waiting = orders[len(orders) // 2]

    # A cancelled order leaves a gap for certain, and the deadline keeps its copy from going last.
    in_gap = rush_order(instance, waiting, now)
    in_gap["jobs"][-1]["deadline"] = plan.jobs[waiting[-1]].completion
    yield "A rush order that fits a gap", in_gap | {"remove_jobs": waiting} | advance
    yield "A rush order", rush_order(instance, waiting, now) | advance
    report = {"id": early.id, "remaining": early.completion - now + OVERRUN}
    yield f"An overrun of {OVERRUN}", {"jobs": [report]} | advance


def rush_order(instance: Document, ids: list[str], now: int) -> Document:
    """The revision that adds a heavy copy of these jobs. In a shop it is due at once."""
    jobs = [job | {"id": f"rush {job['id']}"} for job in instance["jobs"] if job["id"] in ids]
    if "groups" not in instance:
        return {"jobs": [job | {"weight": RUSH_FACTOR} for job in jobs]}
    steps = [job["id"] for job in jobs]
    group = {"id": "rush", "jobs": steps, "weight": RUSH_FACTOR, "due": now}
    return {"jobs": jobs, "precedences": list(pairwise(steps)), "groups": [group]}


def jobs_in_the_way(revised: minsum.Instance, plan: minsum.Plan) -> int:
    """The planned jobs that break a rule together with a running one. At least these must move."""
    started = {job.id for job in revised.jobs if job.actual_start is not None}
    ids = {job.id for job in revised.jobs}
    rows = [job.model_dump() for job in plan.jobs.values() if job.id in ids]
    violations = minsum.evaluate(revised, {"jobs": rows}).violations
    clashing = [set(each.jobs) for each in violations if started.intersection(each.jobs)]
    return len(set().union(*clashing) - started)


if __name__ == "__main__":
    main()
