"""Shifts as people write them: Mon-Fri 06:00-14:00, Mo-Fr 6-14 Uhr, weekdays 6am to 2pm, 24/7."""

import re
import unicodedata
from typing import Any

from minsum.clock.clock import Weekday, working_hours_of
from minsum.formats.reading.errors import quoted
from minsum.formats.text.dates import WEEKDAYS

_DAYS = [day.value for day in Weekday]
_WORDS = {
    **{name: _DAYS[day] for name, day in WEEKDAYS.items()},
    **{"tu": "tue", "we": "wed", "th": "thu", "su": "sun"},
    **dict.fromkeys(("weekdays", "workdays"), "mon-fri"),
    **dict.fromkeys(("weekend", "weekends"), "sat-sun"),
    **dict.fromkeys(("daily", "taglich"), "mon-sun"),
    **dict.fromkeys(("to", "until", "bis", "a", "au"), "-"),
    **dict.fromkeys(("and", "und", "et", "y"), ","),
    **dict.fromkeys(("h", "uhr", "from", "von", "de", "du"), ""),
}
_PHRASES = {
    "24/7": "mon-sun 0-24",
    "24x7": "mon-sun 0-24",
    "24/5": "mon-fri 0-24",
    "m-f": "mon-fri",
}
_TIME = re.compile(r"(\d\d?)(?:[:.h](\d\d))?(?::00)?(?: ?([ap])\.?m\b\.?)?")
_INTO_THE_AFTERNOON = re.compile(
    r"(?<![\d:.])([6-9]|1[01]) ?- ?([1-5])(?![\d:.]| ?[ap]\.?m)"
)  # 9-5
_TWO_TIMES = re.compile(r"\d\d:\d\d\s*+-\s*+\d\d:\d\d")
_MAX_LENGTH = 2000


def parse_shifts(text: str) -> list[dict[str, Any]]:
    """Reads days and hours, as a calendar's `working_hours`. Raises ValueError with the cause."""
    try:
        return working_hours_of(_plain(text))
    except ValueError:
        cause = f"{quoted(text)} should be days and hours, such as 'mon-fri 06:00-14:00'"
        raise ValueError(cause) from None


def looks_like_shifts(text: str) -> bool:
    """Whether a text has a stretch of hours, even if the rest of it cannot be read."""
    try:
        return bool(_TWO_TIMES.search(_plain(text)))
    except ValueError:
        return False


def _plain(text: str) -> str:
    """The text with English days and times of 24 hours."""
    if len(text) > _MAX_LENGTH:
        raise ValueError(text)
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\n", ";"))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = re.sub("[\u2013\u2014]", "-", plain)
    for phrase, meaning in _PHRASES.items():
        plain = re.sub(rf"\b{phrase}\b", meaning, plain)
    plain = _INTO_THE_AFTERNOON.sub(r"\1-\2pm", plain)
    plain = _TIME.sub(_of_24_hours, plain)
    plain = re.sub(r"([a-z]+)[.:]?", lambda word: _WORDS.get(word[1], word[1]), plain)
    return re.sub("[/&+]", ",", plain)


def _of_24_hours(time: re.Match[str]) -> str:
    hour = int(time[1])
    if time[3]:
        hour = hour % 12 + (12 if time[3] == "p" else 0)
    return f"{hour:02}:{time[2] or '00'}"
