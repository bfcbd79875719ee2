"""A problem with time running backwards."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.arcs import FINISH
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, Feature, rows_or_none
from minsum.scheduling.structure.precedence import delays_before


def mirrored(problem: Problem) -> Problem:
    """It only has to suggest an order, so rules tied to a date are dropped."""
    problem = problem.without(problem.missable_rules | {Feature.RELEASES, Feature.DOWNTIME})
    setups = problem.setups
    if setups:
        turned = setups._replace(before=setups.after, after=setups.before)
        setups = rows_or_none(turned, np.flatnonzero(setups.before != NONE))
    links = problem.links
    if links:
        links = links._replace(
            before=links.after,
            before_side=FINISH - links.after_side,
            after=links.before,
            after_side=FINISH - links.before_side,
        )
    return replace(
        problem,
        links=links,
        breaks=None,
        successors=problem.predecessors,
        delay=delays_before(problem),
        setups=setups,
    ).without_idle_rules()
