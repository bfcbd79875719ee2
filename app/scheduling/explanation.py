"""Another name for `minsum.scheduling.explanation`."""

import sys

from minsum.scheduling import explanation

sys.modules[__name__] = explanation
