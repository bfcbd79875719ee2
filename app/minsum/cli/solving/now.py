"""The time of `--freeze-until` or `--now`, as a step."""

from minsum.cli.exits import CommandError, Exit
from minsum.clock.clock import parse_moment
from minsum.documents.faults import InvalidInputError
from minsum.formats.reading.options import DecimalMark, ReadOptions
from minsum.formats.text.numbers import parse_number
from minsum.formats.text.times import rounded_steps
from minsum.instance.instance import InstanceFacts
from minsum.planning.freezing import check_freezable, step_of_now
from minsum.scheduling.model.problem import MAX_HORIZON

FREEZE_UNTIL = "--freeze-until"
NOW = "--now"


def step_of(flag: str, text: str, facts: InstanceFacts, options: ReadOptions) -> int:
    """The step of a date, or of a number in the unit of the instance's file, rounded up."""
    try:
        if flag == FREEZE_UNTIL:
            check_freezable(facts)
        if _is_date(text):
            return step_of_now(facts.clock, text, "")
        number = parse_number(text, options.decimal or DecimalMark.POINT)
        step = rounded_steps(number, facts.time_scale, up=True)
        if 0 <= step <= MAX_HORIZON:
            return step
        cause = f"should be from 0 to {MAX_HORIZON:.0e} steps"
    except InvalidInputError as error:
        cause = error.faults[0].detail
    except ValueError:
        cause = "should be a number, or a date such as 2027-01-04T10:00"
    raise CommandError(Exit.WRONG_OPTIONS, f"{flag}: {cause}")


def _is_date(text: str) -> bool:
    try:
        parse_moment(text)
    except ValueError:
        return False
    return True
