"""Another name for `minsum.scheduling.result`."""

import sys

from minsum.scheduling import result

sys.modules[__name__] = result
