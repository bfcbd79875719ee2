"""Users' text for media that cannot hold every character."""

import re

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spells out control characters, which XML forbids and terminals obey."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)
