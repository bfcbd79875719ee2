"""Schedules jobs that conflict, and proves how close to optimal the schedule is.

    import minsum

    jobs = [
        minsum.Job(id="cut", duration=3, resources=["saw"]),
        minsum.Job(id="trim", duration=1, resources=["saw"]),
    ]
    plan = minsum.solve(minsum.Instance(jobs=jobs), time_limit_seconds=10)
    print(plan.outcome, plan.objective, plan.jobs["cut"].start)

`read` makes an `Instance` from a file or a data frame, and `revise` from another instance. `solve`
returns a `Plan`, and so does a `Client` of a service. `evaluate` judges a schedule of your own.
Bad input raises `InputError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from minsum.clock.clock import Calendar, Clock, Weekday, WorkingHours
    from minsum.documents.faults import Fault, InputError
    from minsum.instance.goals import Goal
    from minsum.instance.instance import Group, Instance, Job, Resource, Span
    from minsum.instance.past import JobState
    from minsum.instance.plant import Alternative, Lag, LinkType, Setup, Window
    from minsum.instance.time_unit import TimeUnit
    from minsum.library.client import Client
    from minsum.library.errors import InputWarning, NoScheduleError, ServiceError, SolveError
    from minsum.library.instances import read, revise
    from minsum.library.plan import Plan
    from minsum.library.schedules import evaluate
    from minsum.library.solving import solve
    from minsum.results.analysis import Analysis
    from minsum.results.conflict import Conflict
    from minsum.results.evaluation import Evaluation, Violation
    from minsum.results.explanation import Explanation
    from minsum.results.schedule import MissedJob, Piece, ScheduledJob
    from minsum.results.solve import BlockingOptions, Guarantee, Outcome, ProgressPoint
    from minsum.scheduling.model.goals import Measure
    from minsum.scheduling.model.problem import Objective

__version__: str
__all__ = [
    "Alternative",
    "Analysis",
    "BlockingOptions",
    "Calendar",
    "Client",
    "Clock",
    "Conflict",
    "Evaluation",
    "Explanation",
    "Fault",
    "Goal",
    "Group",
    "Guarantee",
    "InputError",
    "InputWarning",
    "Instance",
    "Job",
    "JobState",
    "Lag",
    "LinkType",
    "Measure",
    "MissedJob",
    "NoScheduleError",
    "Objective",
    "Outcome",
    "Piece",
    "Plan",
    "ProgressPoint",
    "Resource",
    "ScheduledJob",
    "ServiceError",
    "Setup",
    "SolveError",
    "Span",
    "TimeUnit",
    "Violation",
    "Weekday",
    "Window",
    "WorkingHours",
    "evaluate",
    "read",
    "revise",
    "solve",
]

# A name is imported on first use, since every process of the service runs this file too.
_NAMES_BY_MODULE = {
    "minsum.clock.clock": ["Calendar", "Clock", "Weekday", "WorkingHours"],
    "minsum.documents.faults": ["Fault", "InputError"],
    "minsum.instance.goals": ["Goal"],
    "minsum.instance.instance": ["Group", "Instance", "Job", "Resource", "Span"],
    "minsum.instance.past": ["JobState"],
    "minsum.instance.plant": ["Alternative", "Lag", "LinkType", "Setup", "Window"],
    "minsum.instance.time_unit": ["TimeUnit"],
    "minsum.library.client": ["Client"],
    "minsum.library.errors": ["InputWarning", "NoScheduleError", "ServiceError", "SolveError"],
    "minsum.library.instances": ["read", "revise"],
    "minsum.library.plan": ["Plan"],
    "minsum.library.schedules": ["evaluate"],
    "minsum.library.solving": ["solve"],
    "minsum.results.analysis": ["Analysis"],
    "minsum.results.conflict": ["Conflict"],
    "minsum.results.evaluation": ["Evaluation", "Violation"],
    "minsum.results.explanation": ["Explanation"],
    "minsum.results.schedule": ["MissedJob", "Piece", "ScheduledJob"],
    "minsum.results.solve": ["BlockingOptions", "Guarantee", "Outcome", "ProgressPoint"],
    "minsum.scheduling.model.goals": ["Measure"],
    "minsum.scheduling.model.problem": ["Objective"],
}

if not TYPE_CHECKING:  # or type checkers would accept any name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("minsum")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(import_module(module), name)
                return globals()[name]
        raise AttributeError(f"module 'minsum' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
