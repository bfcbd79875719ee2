"""Another name for `minsum.scheduling.options`."""

import sys

from minsum.scheduling import options

sys.modules[__name__] = options
