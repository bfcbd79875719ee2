"""Moves an instance to a clock with more working time, so that each time keeps its date."""

from functools import cache

from minsum.clock.clock import Clock, parse_moment
from minsum.clock.timeline import Timeline
from minsum.instance.dating import STEPS_OF_DATES
from minsum.planning.merging import Document

# A step at a pause has two dates. These fields mean the one before it. A window's end means the
# one after it: nothing says that a stopped machine was mended in the pause.
_BEFORE_A_PAUSE = ("due", "deadline", "actual_end")


class Redating:
    """From one clock to another that has the same start and the same length of a step."""

    def __init__(self, old: Clock, new: Clock) -> None:
        self._old = Timeline(old)
        self._new = Timeline(new)
        self.step = cache(self._step)

    def apply(self, document: Document) -> None:
        """Changes the steps of an instance, as JSON values. Durations and delays stay."""
        now = self._date_now(document)
        for owner in (document, *document["resources"], *document["jobs"]):
            for name in ("unavailable", "breaks"):
                if owner.get(name):
                    owner[name] = [each for window in owner[name] for each in _repeats(window)]
                    for window in owner[name]:
                        self._move(window)
        for owner in (*document["jobs"], *document["groups"]):
            self._move(owner)
            if owner.get("actual_start") is not None:
                limits = (owner["actual_start"], owner.get("actual_end"), now)
                owner["actual_start"] = min(time for time in limits if time is not None)

    def _date_now(self, document: Document) -> int | None:
        """Moves the instance's `now`, and returns its new step."""
        self._move(document)
        if document.get("now_at") is None:
            return document.get("now")
        return self._new.step(parse_moment(document["now_at"]), up=True)

    def _move(self, owner: Document) -> None:
        for date, steps in STEPS_OF_DATES.items():
            if owner.get(date) is not None:
                owner.pop(steps, None)
            elif owner.get(steps):
                owner[steps] = self.step(owner[steps], steps in _BEFORE_A_PAUSE)

    def _step(self, step: int, is_end: bool) -> int:
        moment = self._old.end_of(step) if is_end else self._old.start_of(step)
        return step if moment is None else self._new.step(moment, up=False)


def _repeats(window: Document) -> list[Document]:
    """Each repeat by itself, since they will no longer lie the same number of steps apart."""
    if (window.get("count") or 1) == 1:
        return [window]
    shifts = (repeat * window["every"] for repeat in range(window["count"]))
    units = {"units": window["units"]} if window.get("units") else {}
    return [{"start": window["start"] + by, "end": window["end"] + by} | units for by in shifts]
