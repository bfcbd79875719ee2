"""Warns of goals whose measure is 0 in every schedule."""

from minsum.instance.instance import Instance
from minsum.instance.job_rows import column
from minsum.scheduling.model.goals import Measure


def idle_goal_warnings(instance: Instance) -> list[str]:
    measures = dict.fromkeys(goal.measure for goal in instance.goals)
    reasons = {measure: _why_idle(instance, measure) for measure in measures}
    return [f"goal '{measure}' has no effect: {why}" for measure, why in reasons.items() if why]


def _why_idle(instance: Instance, measure: Measure) -> str | None:
    match measure:
        case Measure.SETUP_TIME if not any(resource.setups for resource in instance.resources):
            return "no resource has `setups`"
        case Measure.ALTERNATIVE_COST:
            jobs = instance.asking_jobs
            if not any(each.cost for job in jobs for each in job.alternatives or ()):
                return "no alternative has a `cost`"
        case Measure.SKIP_COST:
            costs = [*column(instance, "skip_cost"), *(each.skip_cost for each in instance.groups)]
            if set(costs) == {None}:
                return "no job or group has a `skip_cost`"
    return None
