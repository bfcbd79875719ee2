"""A solve in which each moved job has a cost.

Two incumbents keep the proofs true. The free one knows nothing of that cost, and is the only one
that bounds and exact methods see. The steady one has the schedule that is returned.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain

from minsum.scheduling.auto.incumbent import Incumbent, Rank
from minsum.scheduling.auto.opening import offer_all, solve_greedily
from minsum.scheduling.auto.replanning import put_back, repairs
from minsum.scheduling.auto.supervision import supervise, watch
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.support.budget import Budget

# Shares of the time that is left: for the repairs, the first steady search, and the free search.
REPAIR_SHARE = 0.2
FIRST_SHARE = 0.3
FREE_SHARE = 0.5
# The free search goes on for up to this share while no schedule keeps every rule.
MISSING_SHARE = 0.9

_Report = Callable[[Result | NoSchedule], None]


class Steadiest(Incumbent):
    """Its rank's cost is the objective plus the cost of the moves. Its bound is on the objective.

    It must not be given to an exact method, which would take that sum for the objective.
    """

    initial: Initial

    def __init__(
        self, problem: Problem, schedule: Schedule, options: Options, initial: Initial
    ) -> None:
        self.move_cost = Fraction(str(options.move_cost))
        self.move_tolerance = options.move_tolerance
        super().__init__(problem, schedule, options.gap_limit, initial)

    @property
    def good_enough(self) -> bool:
        """A bound on the objective is one on the sum too, and the limit is on the sum's gap."""
        rank = self.rank
        return not rank.missed and rank.cost - self.bound <= Fraction(self._gap_limit) * rank.cost

    def learn_from(self, free: Incumbent) -> None:
        """Takes the schedule, the bound and the conflict of a search for the objective alone."""
        self.offer(free.schedule)
        self.prove(free.bound)
        if free.conflict:
            self.refute(free.conflict)

    def _rank_of(self, schedule: Schedule) -> Rank:
        """Its `moved` also counts shifts within the tolerance, so that none is made for nothing."""
        rank = super()._rank_of(schedule)
        return rank._replace(cost=rank.cost + self._cost_of_moves(schedule))

    def _objective(self) -> Fraction:
        return self.rank.cost - self._cost_of_moves(self.schedule)

    def _cost_of_moves(self, schedule: Schedule) -> Fraction:
        return self.move_cost * int(self.initial.moved(schedule, self.move_tolerance).sum())


def solve_steadily(
    problem: Problem,
    options: Options,
    budget: Budget,
    report: _Report,
    initial: Initial,
    saved: Initial | None,
) -> Result | NoSchedule:
    """The schedule with the least objective plus cost of moves that is found in time."""
    repaired = repairs(problem, initial)
    steadiest = Steadiest(problem, next(repaired), options, initial)
    if saved:
        steadiest.offer(next(repairs(problem, saved)))
    steadiest.prove(direct_bound(problem))
    report(steadiest.best)
    free = Incumbent(problem, steadiest.schedule, options.gap_limit, initial)
    free.prove(steadiest.bound)
    if not budget.expired:
        offer_all(steadiest, _also_to(free, repaired), budget.share(REPAIR_SHARE))
    schedules = chain(repaired, list_schedules(problem))
    if options.algorithm is Algorithm.AUTO:
        _search(steadiest, free, _also_to(steadiest, schedules), options, budget, report)
    else:
        solve_greedily(free, _also_to(steadiest, schedules), budget)
        steadiest.learn_from(free)
    return steadiest.best


def _also_to(incumbent: Incumbent, schedules: Iterator[Schedule]) -> Iterator[Schedule]:
    for schedule in schedules:
        incumbent.offer(schedule)
        yield schedule


def _search(
    steadiest: Steadiest,
    free: Incumbent,
    schedules: Iterator[Schedule],
    options: Options,
    budget: Budget,
    report: _Report,
) -> None:
    """Searches near the initial schedule, then freely, and then between the two."""

    def pass_on(_: object) -> None:
        steadiest.learn_from(free)
        report(steadiest.best)

    free.offer(steadiest.schedule)
    usual = budget.share(FREE_SHARE)
    turn = budget.share(MISSING_SHARE).until(lambda: usual.expired and not free.rank.missed)
    if not (budget.expired or steadiest.good_enough):
        supervise(free, schedules, options, turn, pass_on)
    steadiest.learn_from(free)
    watch(partial(put_back, steadiest, steadiest.initial), steadiest, budget, report)
