"""Compiles all kernels ahead of need, or loads them from numba's cache.

Run as a module, it compiles them in the opposite order, to meet the calling process halfway.
"""

import fcntl
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.tidying import tidy
from minsum.scheduling.bounds.heads import heads_of
from minsum.scheduling.bounds.routes import ascent
from minsum.scheduling.bounds.stable_sets import earnings
from minsum.scheduling.bounds.time_prices import lagrangian
from minsum.scheduling.exact.branching.branch_and_bound import branch
from minsum.scheduling.exact.preemptive import orders
from minsum.scheduling.initial import Initial
from minsum.scheduling.method import pipeline
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.colouring.colouring import Colouring
from minsum.scheduling.search.construction import by_pairs
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.critical import Critical
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.eviction import Eviction
from minsum.scheduling.search.genetic import Genetic
from minsum.scheduling.search.links.short_waits import ShortWaits
from minsum.scheduling.search.links.time_windows import TimeWindows
from minsum.scheduling.search.negotiation.negotiation import Negotiation
from minsum.scheduling.search.reorder import Reorder
from minsum.scheduling.search.sequencing.engines.batches import Batches
from minsum.scheduling.search.sequencing.engines.flow_line import FlowLine
from minsum.scheduling.search.sequencing.engines.rebuilding import Rebuilding
from minsum.scheduling.search.sequencing.engines.sequencing import Sequencing
from minsum.scheduling.search.sequencing.engines.shop import Shop
from minsum.scheduling.search.steady.search import SteadySearch
from minsum.scheduling.search.sweeps.sweeps import BestFit, GapPacking, Sweep
from minsum.scheduling.search.tabu import Tabu
from minsum.scheduling.structure.components import components
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.compiling import NOTICE, compiling
from minsum.scheduling.support.kernel_cache import cache_folder


def warm_up(report: Callable[[str], None]) -> None:
    """Makes every kernel ready. `report` gets a notice if any has to be compiled."""
    with ExitStack() as stack, compiling(partial(_begin_compiling, stack, report)):
        for step in steps():
            step()


def steps() -> list[Callable[[], object]]:
    """Calls that between them run every kernel."""
    ring = [(job, (job + 1) % 5) for job in range(5)]
    problem = Problem.build([1] * 5, conflicts=ring, precedences=[(0, 2)])
    queue = Problem.build([1] * 5, resources=[range(5)], family=[0] * 5, setups=[(0, 0, 0, 1)])
    no_wait = [(0, FINISH, 1, START, 0, 0)]
    line = Problem.build(
        [1] * 5, resources=[range(1, 5)], links=no_wait, objective=Objective.MAKESPAN
    )
    start = Schedule.from_starts(np.arange(5), problem.duration)

    def search(engine: type[Engine], problem: Problem = problem) -> object:
        return list(engine(problem, np.random.default_rng(0)).run(start, Budget.of(0)))

    def search_steadily() -> object:
        steady = SteadySearch(problem, start, Initial(start), 1.0, 0, np.random.default_rng(0))
        return list(steady.run(start, Budget.of(0), is_warm=False))

    def sweep(kind: type[Sweep], problem: Problem) -> object:
        return list(kind(problem, np.ones(5)).run(np.random.default_rng(0), Budget.of(0)))

    return [
        lambda: (list(list_schedules(problem)), list(list_schedules(queue)), components(problem)),
        *(
            partial(search, engine)
            for engine in (Reorder, Genetic, Negotiation, Colouring, Critical)
        ),
        partial(search, Negotiation, replace(problem, deadline=np.full(5, 9))),
        partial(search, Eviction),
        partial(by_pairs.in_order, problem, np.arange(5)),
        partial(sweep, BestFit, problem),
        partial(sweep, GapPacking, Problem.build([1] * 5, spans=ring[:4])),
        partial(search, Tabu, queue),
        partial(search, Rebuilding, queue),
        partial(search, TimeWindows, line),
        partial(search, ShortWaits, line),
        *(partial(search, engine) for engine in (Sequencing, Shop, FlowLine, Batches)),
        lambda: list(lagrangian.bounds(problem, start, Budget.of(0))),
        lambda: list(ascent.bounds(queue, start, Budget.of(0))),
        lambda: list(earnings.bounds(problem, start, Budget.of(0))),
        lambda: branch(Incumbent(problem, start), Budget.of(0)),
        lambda: tidy(Incumbent(problem, start), 0, Budget.of(0)),
        search_steadily,
        lambda: heads_of(Problem.build([1, 1], links=[(0, 0, 1, 0, 0, 1)])),
        orders.warm_up,
        pipeline.warm_up,
    ]


def _begin_compiling(stack: ExitStack, report: Callable[[str], None]) -> None:
    """Takes turns with other starting processes, and puts a second core to work."""
    report(NOTICE)
    if (folder := cache_folder()) is None:
        return
    # NFS locks only a file that is open for writing. Without the lock, work is merely done twice.
    with suppress(OSError):
        fcntl.flock(stack.enter_context((folder / "compiling.lock").open("a")), fcntl.LOCK_EX)
    if (os.cpu_count() or 1) > 1:
        quiet = subprocess.DEVNULL
        helper = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(__file__).parents[2],
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
        )
        stack.enter_context(helper)
        stack.callback(helper.kill)


if __name__ == "__main__":
    parent = os.getppid()
    for compile_step in reversed(steps()):
        if os.getppid() == parent:
            compile_step()
