"""Compiles the kernels, or loads them from numba's cache."""

from collections.abc import Callable

from app.scheduling.options import Options
from app.scheduling.problem import Problem
from app.scheduling.solve import solve


def warm_up(report: Callable[[str], None]) -> None:
    report("Loading the solver")
    solve(Problem.build([1, 2, 3], conflicts=[(0, 1)], precedences=[(1, 2)]), Options())
