"""Users' text for media that cannot hold every character."""

import re

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str, keep: str = "") -> str:
    """Spells out control characters, which XML forbids and terminals obey."""
    return _UNPRINTABLE.sub(lambda c: c[0] if c[0] in keep else ascii(c[0])[1:-1], text)


def shortened(text: str, length: int) -> str:
    """The text, cut to this length with an ellipsis."""
    return text if len(text) <= length else f"{text[: length - 1]}…"
