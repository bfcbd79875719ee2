"""How much time a run of the method spends on more than its guarantee."""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """A thorough run, the default, solves the LP and tries every α within its budget.

    A quick run does each only where it fits `spare_seconds`. Otherwise it takes weight splitting,
    and stops at the first α that proves the ratio.
    """

    spare_seconds: float = math.inf

    @property
    def quick(self) -> bool:
        """Whether the spare time is limited."""
        return self.spare_seconds < math.inf
