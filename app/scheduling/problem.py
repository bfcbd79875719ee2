"""Another name for `minsum.scheduling.problem`."""

import sys

from minsum.scheduling import problem

sys.modules[__name__] = problem
