"""Lets search and proofs work on a shifted and scaled copy of a problem whose times are large."""

from fractions import Fraction

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.inner import InnerIncumbent
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.structure.frame import Frame

# Below this horizon no float loses anything that matters, so a copy would only take time.
SMALL_HORIZON = 2**20
# A copy is made if its horizon is at most this share of the problem's.
SHORTER = 0.9


def reframed(outer: Incumbent) -> Incumbent:
    """An incumbent that passes all that it learns on to this one; or else this one itself."""
    horizon = outer.problem.horizon
    if horizon < SMALL_HORIZON:
        return outer
    initial = outer.initial
    frame = Frame.of(outer.problem, initial.start[initial.placed] if initial else None)
    return _Reframed(outer, frame) if frame.inner.horizon <= SHORTER * horizon else outer


class _Reframed(InnerIncumbent):
    def __init__(self, outer: Incumbent, frame: Frame) -> None:
        self._frame = frame
        schedule = frame.inward(outer.schedule)
        # An earlier plan can start a job before the origin, or be rounded into a break.
        is_rounded = (frame.outward(schedule).piece_end != outer.schedule.piece_end).any()
        if schedule.piece_start.min() < 0 or (is_rounded and frame.inner.breaks):
            schedule = next(list_schedules(frame.inner))
        initial = Initial(frame.inward(outer.initial.schedule)) if outer.initial else None
        super().__init__(outer, frame.inner, schedule, initial)
        outer.offer(frame.outward(schedule))
        self.prove(frame.inner_cost(outer.bound))

    def _outer_bound(self, bound: Fraction) -> Fraction:
        return self._frame.outer_cost(bound)

    def _outer_schedule(self, schedule: Schedule) -> Schedule:
        return self._frame.outward(schedule)
