"""Steps as users read them."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Context, Decimal

from app.schemas.file_options import TimeUnit
from app.schemas.instance import InstanceFacts
from app.schemas.timeline import Timeline

_NAMED = 8


def in_file_units(steps: float, scale: int) -> str:
    """As short a decimal as reads back to the same steps."""
    if isinstance(steps, int) and steps % scale == 0:
        return str(steps // scale)
    exact = Decimal(str(steps))
    context = Context(prec=max(16, exact.adjusted() + 9))
    return f"{context.divide(exact, scale).normalize(context):f}"


class Units:
    """Times of one instance for a sentence: dates where it has a clock, else its file's unit."""

    def __init__(self, facts: InstanceFacts) -> None:
        self.scale, self.unit = facts.time_scale, facts.time_unit
        self.timeline = Timeline(facts.clock) if facts.clock else None
        if facts.clock and not self.unit:
            self.unit = _unit_of(facts.clock.step_seconds * self.scale)

    def number(self, steps: float) -> str:
        return in_file_units(steps, self.scale)

    def length(self, steps: int) -> str:
        number = self.number(steps)
        if not self.unit:
            return number
        return f"{number} {self.unit[:-1] if number == '1' else self.unit}"

    def start(self, step: int) -> str:
        moment = self.timeline.start_of(step) if self.timeline else None
        return local_text(moment) if moment else self.number(step)

    def end(self, step: int) -> str:
        moment = self.timeline.end_of(step) if self.timeline else None
        return local_text(moment) if moment else self.number(step)


def _unit_of(seconds: int) -> TimeUnit | None:
    return dict(zip((1, 60, 3600, 86_400, 604_800), TimeUnit, strict=True)).get(seconds)


def is_ambiguous(moment: datetime) -> bool:
    """Whether the wall clock shows this time twice, as when summer time ends."""
    return moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()


def local_text(moment: datetime) -> str:
    """As a wall clock shows it; with the offset only where that leaves a doubt."""
    shown = moment if is_ambiguous(moment) else moment.replace(tzinfo=None)
    return shown.isoformat(" ", "seconds" if moment.second else "minutes")


def listed(ids: Sequence[str]) -> str:
    """'a', 'b' and 'c'."""
    names = [repr(id) for id in ids[:_NAMED]]
    if len(ids) > _NAMED:
        names.append(f"{len(ids) - _NAMED:,} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
