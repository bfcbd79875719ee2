"""Another name for `minsum.scheduling.model.problem`."""

import sys

from minsum.scheduling.model import problem

sys.modules[__name__] = problem
