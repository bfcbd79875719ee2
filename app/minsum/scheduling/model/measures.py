"""The value of any measure for a schedule, whether or not it is a goal."""

from fractions import Fraction

from minsum.scheduling.model.goals import Measure, Measured
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import exact_sum


def value_of(
    measure: Measure, problem: ProblemArrays, measured: Measured, schedule: Schedule
) -> Fraction:
    """Exact, and without the weight of any goal."""
    match measure:
        case Measure.SETUP_TIME:
            return Fraction(problem.setup_time(schedule))
        case Measure.ALTERNATIVE_COST:
            return exact_sum(
                problem.stated_mode_cost[problem.chosen_modes(schedule)][schedule.taken]
            )
        case Measure.SKIP_COST if problem.skip_cost is not None:
            return exact_sum(problem.skip_cost[problem.skipped_sets(schedule)])
    return measured.terms({measure: 1}).cost(schedule.counted_completion)
