"""The page: static files that need no build step."""

from pathlib import Path

_HERE = Path(__file__).parent

STATIC = _HERE / "static"
# The wheel has the examples in this package; a checkout has them at its top.
EXAMPLES = _HERE / "examples"
if not EXAMPLES.is_dir():
    EXAMPLES = _HERE.parents[3] / "examples"
