"""What a schedule costs by each measure, and how costs are shown."""

from typing import Annotated

from pydantic import Field

from minsum.documents.fields import Cost, plain
from minsum.instance.goals import Goal
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import InstanceFacts
from minsum.instance.units import amount
from minsum.scheduling.model.goals import Measure
from minsum.scheduling.model.measures import value_of
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import as_float

Measures = Annotated[
    dict[str, Cost],
    Field(
        description="The value of each `Measure` that applies, without the weight of any goal.",
        examples=[{"job_completion": 19, "makespan": 8}],
    ),
]

_NOT_OF_TIME = {Measure.LATE_JOBS, Measure.LATE_GROUPS, Measure.ALTERNATIVE_COST, Measure.SKIP_COST}
# These count without being listed, wherever the instance has the rule.
_IMPLIED = {
    Measure.ALTERNATIVE_COST: Feature.ALTERNATIVE_COSTS,
    Measure.SKIP_COST: Feature.OPTIONAL_JOBS,
}


def objective_of(indexed: IndexedInstance, schedule: Schedule) -> float:
    """The weighted sum of the goals of rank 1."""
    return plain(as_float(indexed.problem.cost_of(schedule)))


def measures_of(indexed: IndexedInstance, schedule: Schedule) -> dict[str, float]:
    """The value of each measure that applies to the instance, by its name."""
    values = {
        measure: value_of(measure, indexed.problem, indexed.measured, schedule)
        for measure in _applicable(indexed)
    }
    if indexed.past and indexed.past.setup_time:
        values[Measure.SETUP_TIME] += indexed.past.setup_time
    return {measure.value: plain(as_float(value)) for measure, value in values.items()}


def _applicable(indexed: IndexedInstance) -> list[Measure]:
    """The goals, and the other measures for which the instance has something to measure."""
    problem = indexed.problem
    measured = indexed.measured
    has_something = {
        Measure.JOB_COMPLETION: True,
        Measure.GROUP_COMPLETION: measured.groups.row_count > 0,
        Measure.RESOURCE_COMPLETION: len(measured.users.items) > 0,
        Measure.MAKESPAN: True,
        Measure.JOB_TARDINESS: len(measured.due) > 0,
        Measure.GROUP_TARDINESS: len(measured.group_due) > 0,
        Measure.LATE_JOBS: len(measured.due) > 0,
        Measure.LATE_GROUPS: len(measured.group_due) > 0,
        Measure.SETUP_TIME: bool(problem.setups or (indexed.past and indexed.past.setup_time)),
        Measure.ALTERNATIVE_COST: problem.alternative_cost is not None,
        Measure.SKIP_COST: problem.optional is not None,
    }
    in_goals = {goal.measure for goal in all_goals(indexed.facts)}
    return [measure for measure in Measure if has_something[measure] or measure in in_goals]


def all_goals(facts: InstanceFacts) -> list[Goal]:
    """The instance's goals or its plain objective, and the costs that count beside them."""
    goals = list(facts.goals) or [Goal(measure=Measure(facts.objective))]
    listed = {goal.measure for goal in goals}
    for measure, rule in _IMPLIED.items():
        if rule in facts.rules and measure not in listed:
            goals.append(Goal(measure=measure))
    return goals


def objective_goals(facts: InstanceFacts) -> list[Goal]:
    """The goals whose weighted sum is the objective."""
    return [goal for goal in all_goals(facts) if goal.rank == 1]


def objective_in_words(facts: InstanceFacts) -> str:
    """Such as `group_tardiness + 500 × late_groups`."""
    terms = [
        goal.measure.value if goal.weight == 1 else f"{amount(goal.weight, 1)} × {goal.measure}"
        for goal in objective_goals(facts)
    ]
    return " + ".join(terms) or "none"


def measure_scale(measure: str, facts: InstanceFacts) -> int:
    """What to divide a measure by to show it: a time is shown in the unit of the file."""
    return 1 if measure in _NOT_OF_TIME else facts.time_scale


def cost_scale(facts: InstanceFacts) -> int:
    """What to divide the objective by to show it. Only a sum of times has the unit of the file."""
    return min((measure_scale(goal.measure, facts) for goal in objective_goals(facts)), default=1)


def measure_text(measure: str, value: float, facts: InstanceFacts) -> str:
    """The value of a measure as it is shown."""
    return amount(value, measure_scale(measure, facts))
