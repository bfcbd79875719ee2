"""Another name for `minsum.scheduling.solve`."""

import sys

from minsum.scheduling import solve

sys.modules[__name__] = solve
