"""The two exhaustive searches, which judge the solver, judge each other."""

from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import random_problem
from tests.scheduling.orders import optimum_by_orders
from tests.scheduling.plants import any_rules
from tests.support.sweeps import sweep


@sweep(120)
def test_steps_and_orders_give_the_same_optimum(seeds):
    for seed in seeds:
        rules = any_rules(seed)
        problem = random_problem(seed, 2 + seed % 3, longest=3, rules=rules, preemptive=False)
        assert optimum(problem) == optimum_by_orders(problem), seed
