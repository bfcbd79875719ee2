"""Another name for `minsum.scheduling.initial`."""

import sys

from minsum.scheduling import initial

sys.modules[__name__] = initial
