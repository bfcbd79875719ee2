"""Another name for `minsum.scheduling.warmup`."""

import sys

from minsum.scheduling import warmup

sys.modules[__name__] = warmup
