"""Another name for `minsum.scheduling.rules`."""

import sys

from minsum.scheduling import rules

sys.modules[__name__] = rules
