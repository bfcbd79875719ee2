"""How long a piece of work may go on."""

from collections.abc import Callable
from dataclasses import dataclass

from minsum.scheduling.support.clock import clock


@dataclass(frozen=True)
class Budget:
    """Work ends at the deadline, or as soon as `stopped` says so."""

    deadline: float  # on the solver's clock
    stopped: Callable[[], bool] = lambda: False

    @classmethod
    def of(cls, seconds: float, stopped: Callable[[], bool] = lambda: False) -> "Budget":
        """A budget that begins now."""
        return cls(clock.now() + seconds, stopped)

    @property
    def remaining(self) -> float:
        """The seconds that are left; 0 once it is stopped."""
        return 0.0 if self.stopped() else max(0.0, self.deadline - clock.now())

    @property
    def expired(self) -> bool:
        """Whether the work has to end."""
        return self.remaining <= 0

    def check(self) -> None:
        """Leaves work that has no partial result once the budget is spent."""
        if self.expired:
            raise TimeoutError

    def until(self, done: Callable[[], bool]) -> "Budget":
        """The same time, but over as soon as `done` says so."""
        return Budget(self.deadline, lambda: done() or self.stopped())

    def share(self, fraction: float, at_most: float = float("inf")) -> "Budget":
        """A budget for one step: this fraction of the time that is left."""
        return Budget.of(min(fraction * self.remaining, at_most), self.stopped)
