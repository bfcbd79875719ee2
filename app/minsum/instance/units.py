"""Steps as users read them."""

import math
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Context, Decimal
from functools import cache

from minsum.clock.timeline import Timeline
from minsum.instance.instance import Instance, InstanceFacts
from minsum.instance.time_unit import TimeUnit

_NAMED = 8


def in_file_units(steps: float, scale: int) -> str:
    """Steps in the file's unit, as the shortest decimal that reads back to the same steps."""
    if isinstance(steps, int) and steps % scale == 0:
        return str(steps // scale)
    exact = Decimal(str(steps))
    context = Context(prec=max(16, exact.adjusted() + 9))
    return f"{context.divide(exact, scale).normalize(context):f}"


def amount(steps: float | None, scale: int) -> str:
    """A cost in the file's unit, with separators for thousands."""
    if steps is None:
        return "none"
    if steps >= 1e15 * scale:
        return f"{steps // scale:,.0f}"
    return f"{steps / scale:,.15g}"


def percent(share: float | None) -> str:
    """A gap as a percentage. It is rounded up, since "at most" must stay true."""
    if not share:
        return "0%"
    steps = 100 if share < 0.01 else 10
    return f"{max(math.ceil(share * 100 * steps - 1e-9), 1) / steps:g}%"


class Units:
    """Times of one instance for a sentence: dates where it has a clock, else its file's unit."""

    def __init__(self, facts: Instance | InstanceFacts) -> None:
        self.scale = facts.time_scale
        self.unit = facts.time_unit
        self.timeline = Timeline(facts.clock) if facts.clock else None
        if facts.clock and not self.unit:
            self.unit = _unit_of(facts.clock.step_seconds * self.scale)
        self.start_date = cache(self._start_date)
        self.end_date = cache(self._end_date)

    def number(self, steps: float) -> str:
        return in_file_units(steps, self.scale)

    def rounded(self, steps: int) -> int | Decimal:
        """Steps in the file's unit, with enough digits to tell one step from the next."""
        if steps % self.scale == 0:
            return steps // self.scale
        digits = len(str(self.scale)) + 1
        return Decimal(f"{Decimal(self.number(steps)):.{digits}f}".rstrip("0"))

    def length(self, steps: int) -> str:
        """A duration with its unit, such as `2.5 hours`."""
        number = f"{Decimal(self.rounded(steps)):f}"
        if not self.unit:
            return number
        return f"{number} {self.unit[:-1] if number == '1' else self.unit}"

    def start(self, step: int) -> str:
        """A step at which something starts, as a date or a number."""
        moment = self.start_date(step)
        return moment_text(moment) if moment else self.number(step)

    def end(self, step: int) -> str:
        """A step at which something ends, as a date or a number."""
        moment = self.end_date(step)
        return moment_text(moment) if moment else self.number(step)

    def _start_date(self, step: int) -> date | None:
        return start_date(self.timeline, step) if self.timeline else None

    def _end_date(self, step: int) -> date | None:
        return end_date(self.timeline, step) if self.timeline else None


def start_date(timeline: Timeline, step: int) -> date | None:
    """When work that starts at this step begins: a bare date where the steps are whole days."""
    moment = timeline.start_of(step)
    if moment and timeline.counts_dates:
        return moment.date()
    return moment


def end_date(timeline: Timeline, step: int) -> date | None:
    """When work that ends at this step is over: its last day where the steps are whole days."""
    moment = timeline.end_of(step)
    if moment and timeline.counts_dates:
        return datetime.fromtimestamp(moment.timestamp() - 1, moment.tzinfo).date()
    return moment


def _unit_of(seconds: int) -> TimeUnit | None:
    return dict(zip((1, 60, 3600, 86_400, 604_800), TimeUnit, strict=True)).get(seconds)


def is_ambiguous(moment: datetime) -> bool:
    """Whether the wall clock shows this time twice, as when summer time ends."""
    return moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()


def moment_text(moment: date) -> str:
    """A moment as a wall clock shows it. It has its offset only where that time occurs twice."""
    if not isinstance(moment, datetime):
        return moment.isoformat()
    shown = moment if is_ambiguous(moment) else moment.replace(tzinfo=None)
    return shown.isoformat(" ", "seconds" if moment.second else "minutes")


def listed(ids: Sequence[str]) -> str:
    """The first few ids in quotes, as in `'a', 'b' and 3 more`."""
    names = [repr(id) for id in ids[:_NAMED]]
    if len(ids) > _NAMED:
        names.append(f"{len(ids) - _NAMED:,} more")
    return joined(names)


def joined(names: Sequence[str]) -> str:
    """The names as in `a, b and c`."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
