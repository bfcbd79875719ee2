"""Kernels are compiled ahead, or as they are needed, or for a tiny problem not at all."""

import os
import subprocess
import sys
import time

import pytest

from minsum.scheduling import warmup
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock
from minsum.scheduling.support.kernel import Kernel
from tests.scheduling import claims

PRELUDE = """
import sys
from minsum.scheduling import solve, warmup
from minsum.scheduling.support.kernel import Kernel

def kernels():
    modules = [module for name, module in sys.modules.items() if name.startswith("minsum.")]
    found = {each for module in modules for each in vars(module).values() if type(each) is Kernel}
    return [(each.py_func.__name__, len(each.compiled.signatures)) for each in found]
"""
WARM = """
warmup.warm_up(lambda text: None)
print(len(kernels()) > 10, [name for name, count in kernels() if count != 1])
"""
COLD = """
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Algorithm, Options

shop = {"duration": [3, 2, 4, 1], "resources": [[0, 1], [1, 2], [2, 3]]}
for rules in ({}, {"preemptive": True}, {"deadline": [3, 4, None, None]}):
    result = solve.solve(Problem.build(**shop, **rules), Options(), on_compile=print)
    print(result.conflict.jobs if "deadline" in rules else result.lower_bound)
print([name for name, count in kernels() if count])

line = Problem.build([1] * 20, precedences=[(0, 1)])
with solve.compiling(lambda: print("compiling")):
    from minsum.scheduling.structure.precedence import earliest_starts, tails
    earliest_starts(line), tails(line)
print([name for name, count in kernels() if count])
"""


def printed_by(program, **environment):
    """In a process of its own, because other tests have run kernels in this one."""
    command = [sys.executable, "-c", PRELUDE + program]
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert run.returncode == 0, run.stderr
    return run.stdout.splitlines()


def test_warming_up_prepares_each_kernel_for_one_set_of_types():
    assert printed_by(WARM) == ["True []"]


def test_an_empty_cache_compiles_nothing_for_four_jobs_and_else_only_what_is_called(tmp_path):
    lines = printed_by(COLD, NUMBA_CACHE_DIR=str(tmp_path))
    assert lines == ["14.0", "14.0", "(0, 1)", "[]", "compiling", "['_relax']"]


@pytest.fixture
def interpreted(monkeypatch):
    monkeypatch.setattr(Kernel, "_should_interpret", lambda _: True)


def test_every_kernel_runs_as_python(interpreted):
    for step in warmup.steps():
        step()
    for seed in range(25):
        claims.solve_is_right(seed)


def test_no_time_limit_runs_while_the_clock_is_paused():
    with clock.paused():
        budget = Budget.of(0.01)
        time.sleep(0.02)
        assert not budget.expired
    time.sleep(0.02)
    assert budget.expired
