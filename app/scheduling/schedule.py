"""Another name for `minsum.scheduling.model.schedule`."""

import sys

from minsum.scheduling.model import schedule

sys.modules[__name__] = schedule
