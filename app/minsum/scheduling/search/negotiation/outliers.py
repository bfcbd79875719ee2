"""A stand-in for a problem in which a few jobs are far heavier, longer or later than the rest.

The negotiation only has to find an order, and one grid and one temperature cannot suit both kinds.
"""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.negotiation.grid import is_anchored
from minsum.scheduling.structure.scales import ceiling, scaled_weights
from minsum.scheduling.support.arrays import floats, ints

# A heavy job stays this much heavier than the cut, so that it still goes first.
HEAVY = 3.0
# Long and late jobs do no harm unless the time axis shrinks below this share without them.
SHORTER = 0.8


def without_outliers(problem: Problem, known: Schedule) -> Problem:
    """Or the problem itself, if it has none that matter."""
    weight = scaled_weights(problem)[0]
    duration = problem.duration
    release = problem.release
    heaviest = HEAVY * ceiling(weight)
    matter = weight.max(initial=0) > heaviest
    # Times that are tied to dates cannot be changed one by one.
    if not (is_anchored(problem) or problem.alternatives or problem.term_due is not None):
        longest = int(ceiling(floats(duration)))
        duration = np.minimum(duration, longest)
        if problem.by_jobs:
            weight = weight * np.maximum(duration, 1) / np.maximum(problem.duration, 1)
        # Stretches in which nothing starts or ends shrink to the longest duration.
        events = np.unique(np.concatenate((release, known.start, known.completion)))
        shrunk = events[0] + np.append(0, np.cumsum(np.minimum(np.diff(events), longest)))
        release = ints(shrunk[np.searchsorted(events, release)])
        matter |= shrunk[-1] - shrunk[0] < SHORTER * (events[-1] - events[0])
    if not matter:
        return problem
    return replace(
        problem, duration=duration, release=release, term_weight=np.minimum(weight, heaviest)
    )
