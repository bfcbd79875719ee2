"""The cost if no job ever had to wait for a conflicting one."""

from app.scheduling.precedence import earliest_starts
from app.scheduling.problem import Problem


def alone_bound(problem: Problem) -> float:
    return problem.cost(earliest_starts(problem) + problem.duration)
