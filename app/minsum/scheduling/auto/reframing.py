"""Lets search and proofs work on a shifted and scaled copy of a problem whose times are large."""

from fractions import Fraction

from minsum.scheduling.auto.incumbent import Incumbent, Rank
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.result import Conflict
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


class _Reframed(Incumbent):
    def __init__(self, outer: Incumbent, frame: Frame) -> None:
        self._outer = outer
        self._frame = frame
        schedule = frame.inward(outer.schedule)
        # An earlier plan can start a job before the origin, or be rounded into a break.
        is_rounded = (frame.outward(schedule).piece_end != outer.schedule.piece_end).any()
        if schedule.piece_start.min() < 0 or (is_rounded and frame.inner.breaks):
            schedule = next(list_schedules(frame.inner))
        initial = Initial(frame.inward(outer.initial.schedule)) if outer.initial else None
        super().__init__(frame.inner, schedule, initial=initial)
        outer.offer(frame.outward(schedule))
        self.prove(frame.inner_cost(outer.bound))

    @property
    def good_enough(self) -> bool:
        """The limit is on the gap that users see."""
        return self._outer.good_enough

    def offer(self, schedule: Schedule) -> Rank:
        with self._lock:
            rank = super().offer(schedule)
            if schedule is self.schedule:
                self._outer.offer(self._frame.outward(schedule))
        return rank

    def prove(self, bound: float | Fraction) -> None:
        super().prove(bound)
        self._outer.prove(self._frame.outer_cost(self.bound))

    def refute(self, conflict: Conflict) -> None:
        """Conflicts are explained later, in the outer times. Until then they only name jobs."""
        super().refute(conflict)
        self._outer.refute(Conflict.bare(conflict.jobs))
