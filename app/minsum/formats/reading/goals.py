"""The option `goal`."""

from minsum.documents.faults import InvalidInputError, validated
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import ReadOptions
from minsum.instance.goals import MAX_GOALS, Goal
from minsum.scheduling.model.problem import Objective

_NUMBERS = ("weight", "rank")


def given_goals(options: ReadOptions) -> list[Goal]:
    """Reads each `goal=MEASURE[:WEIGHT[:RANK]]`."""
    if options.goal and options.objective not in (None, Objective.GOALS):
        raise FileError(
            f"`goal` takes the place of `objective`; to count both, give `goal={options.objective}`"
        )
    if len(options.goal) > MAX_GOALS:
        raise FileError(f"`goal` may be given at most {MAX_GOALS} times")
    return [_goal(text) for text in options.goal]


def given_measures(options: ReadOptions) -> set[str]:
    """The names of the measures that the options ask for, as the objective or as goals."""
    if options.objective and not options.goal:
        return {options.objective.value}
    return {goal.measure.value for goal in given_goals(options)}


def _goal(text: str) -> Goal:
    measure, *numbers = (part.strip() for part in text.split(":"))
    try:
        named = zip(_NUMBERS[: len(numbers)], numbers, strict=True)
        fields = {name: float(number) for name, number in named if number}
    except ValueError:
        cause = "should be MEASURE[:WEIGHT[:RANK]], such as `goal=makespan:0.5:2`"
        raise FileError(f"`goal` {quoted(text)}: {cause}") from None
    try:
        return validated(Goal, {"measure": measure, **fields})
    except InvalidInputError as error:
        fault = error.faults[0]
        raise FileError(f"`goal` {quoted(text)}: the {fault.pointer[1:]} {fault.detail}") from None
