"""Another name for `minsum.scheduling.model.rules`."""

import sys

from minsum.scheduling.model import rules

sys.modules[__name__] = rules
