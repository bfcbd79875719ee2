"""Another name for `minsum.scheduling.schedule`."""

import sys

from minsum.scheduling import schedule

sys.modules[__name__] = schedule
