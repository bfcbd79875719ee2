"""How long some work takes from each start, if it pauses over breaks.

Shifts repeat, so there are few different lengths, and each has a set of starts.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.scope import Scope
from minsum.scheduling.support.arrays import Ints, distinct, offsets_of


class Length(NamedTuple):
    """The time from start to end, pauses included, for each of these starts."""

    steps: int
    starts: cp_model.Domain
    is_in_scope: bool  # otherwise the work may meet breaks that the model does not know


def lengths_of(work: int, calendars: Ints, scope: Scope) -> list[Length]:
    """Together they have every start up to the horizon that is in no break of these calendars."""
    break_start, break_end = scope.breaks_of(calendars)
    # Here times are counted in working steps, among which each break is a point.
    closed = offsets_of(break_end - break_start)
    point = break_start - closed[:-1]
    reach = scope.reach - closed[-1]
    cuts = distinct(np.concatenate(([0, reach - work + 1], point, point - work + 1)))
    cuts = cuts[cuts >= 0]
    closed_by_start = closed[np.searchsorted(point, cuts, side="right")]
    steps = work + closed[np.searchsorted(point, cuts + work)] - closed_by_start
    first = cuts + closed_by_start
    last = np.append(cuts[1:] - 1 + closed_by_start[:-1], max(scope.horizon, first[-1]))
    is_in_scope = (cuts + work <= reach) | scope.is_whole
    ranges = defaultdict(list)
    for length, is_known, *starts in np.column_stack((steps, is_in_scope, first, last)).tolist():
        ranges[length, bool(is_known)].append(starts)
    return [
        Length(length, cp_model.Domain.from_intervals(starts), is_known)
        for (length, is_known), starts in ranges.items()
    ]


def end_from_zero(work: int, calendars: Ints, scope: Scope) -> int:
    """When this much work is done, if it begins as soon as it can."""
    break_start, break_end = scope.breaks_of(calendars)
    closed = offsets_of(break_end - break_start)
    return work + int(closed[np.searchsorted(break_start - closed[:-1], work)])
