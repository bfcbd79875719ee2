"""All weights and costs of an objective as integers, which proofs need."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.terms import as_whole
from minsum.scheduling.structure.memo import once


class WholeCosts(NamedTuple):
    """All weights and costs, as multiples of the largest unit that divides them."""

    unit: Fraction
    weight: list[int]  # of each term, like the next
    late: list[int]
    mode: list[int]
    skip: list[int]  # of each optional set
    setup: int  # of a step

    @property
    def every_one(self) -> list[int]:
        """All in one list."""
        return [*self.weight, *self.late, *self.mode, *self.skip, self.setup]

    def most(self, problem: Problem, horizon: int) -> int:
        """No schedule that ends by the horizon costs more."""
        overdue = np.maximum(-problem.objective_terms.due, 0).tolist()
        waiting = sum(w * (horizon + late) for w, late in zip(self.weight, overdue, strict=True))
        setups = self.setup * horizon * problem.resources.row_count
        return waiting + setups + sum(self.late) + sum(self.mode) + sum(self.skip)


@once
def whole_costs(problem: Problem) -> WholeCosts:
    """In Python's integers, so that none overflows."""
    terms = problem.objective_terms
    parts = [terms.weight, terms.late_costs, problem.mode_cost, problem.set_cost]
    unit, whole, _ = as_whole(np.concatenate([*parts, [problem.setup_weight]]))
    edges = np.cumsum([len(part) for part in parts])
    weight, late, mode, skip, setup = (part.tolist() for part in np.split(whole, edges))
    return WholeCosts(unit, weight, late, mode, skip, setup[0])
