"""Rounds a bound up to a cost that a schedule can have."""

import math
from fractions import Fraction

import numpy as np

from app.scheduling.problem import Problem

# Two ways to add up the same cost differ by less than this share of it.
NOISE = 1e-14
MAX_DECIMALS = 6


def time_step(problem: Problem) -> int:
    """Some optimal schedule has only multiples of this as its times."""
    if problem.preemptive:
        return 1
    return int(np.gcd.reduce(np.concatenate((problem.duration, problem.release))))


def weight_step(problem: Problem) -> float:
    """The largest short decimal that divides all weights, or 0 if there is none."""
    weights = problem.term_weight
    if not weights.any() or (weights == weights[0]).all():
        return float(weights.max(initial=0))
    for decimals in range(MAX_DECIMALS + 1):
        whole = np.rint(weights * 10**decimals)
        if whole.max() < 2**53 and (whole / 10**decimals == weights).all():
            return float(Fraction(int(np.gcd.reduce(whole.astype(np.int64))), 10**decimals))
    return 0.0


def cost_step(problem: Problem) -> float:
    """The optimum is a multiple of this; 0 if nothing is known."""
    return time_step(problem) * weight_step(problem)


def rounded_up(bound: float, step: float, objective: float) -> float:
    """The best bound that follows from `bound`, given a schedule that costs `objective`."""
    if step and 0 < bound < step / NOISE:
        bound = max(bound, math.ceil(bound / step * (1 - NOISE)) * step)
    return objective if bound >= objective * (1 - NOISE) else bound
