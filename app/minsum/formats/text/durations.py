"""Lengths of time as people write them: 3 days, 1h 30m, 1:30 or PT2H."""

import re

from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.text.numbers import Number, parse_number

Length = tuple[tuple[Number, str], ...]  # amounts to add up, each with its unit

UNIT_WORDS = {
    word: unit
    for unit, words in {
        "milliseconds": "ms msec millis millisecond milliseconds",
        "seconds": "s sec secs second seconds sek sekunde sekunden secondes segundos",
        "minutes": "m min mins minute minutes minuten minuto minutos minuti мин 分 分钟",
        "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur "
        "ч 小时 時間",
        "days": "d dy dys day days workday workdays tag tage tagen jour jours dia dias día días "
        "giorno giorni dag dagen дн день дня дней 天 日",
        "weeks": "w wk wks week weeks woche wochen semaine semaines semana semanas "
        "settimana settimane weken 周",
    }.items()
    for word in words.split()
}
_ONLY_IN_CELLS = {
    **dict.fromkeys(("t", "j", "jr", "jrs", "g", "gg"), "days"),
    **dict.fromkeys(("wo", "sm", "sem", "sems", "sett"), "weeks"),
}
_WITHOUT_A_LENGTH = re.compile(r"mon?s?|months?|monate?|mois|mes(es)?|y|yrs?|years?|jahre?")
_ELAPSED = re.compile(r"e(m|mins?|h|hrs?|d|days?|w|wks?)")
_AMOUNT = r"[0-9][0-9.,]*+|[.,][0-9]++"
_PART = re.compile(rf"\s*+({_AMOUNT})\s*+((?:working |business )?[^\W\d_]++)\.?,?(?: and )?")
_ON_A_CLOCK = re.compile(
    r"\s*+([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?(?: ?h)?"
)
_ISO = re.compile(
    rf"p(?=.)(?:({_AMOUNT})w)?(?:({_AMOUNT})d)?"
    rf"(?:t(?=.)(?:({_AMOUNT})h)?(?:({_AMOUNT})m)?(?:({_AMOUNT})s)?)?"
)
_MAX_LENGTH = 80


def parse_length(text: str, mark: DecimalMark | None, *, colon: str = "hours") -> Length | None:
    """Reads a length of time, or gives None if the text is none.

    `colon` is the unit of the 1 in 1:30. Raises ValueError, with the cause, for a length that
    cannot be used.
    """
    if len(text) > _MAX_LENGTH:
        return None
    rest = text.casefold().removesuffix("?").rstrip()  # how Microsoft Project marks an estimate
    iso = _ISO.fullmatch(rest)
    if iso:
        return _in_units(iso, ("weeks", "days", "hours", "minutes", "seconds"))
    parts: list[tuple[Number, str]] = []
    while part := _PART.match(rest):
        unit = _unit(part[2].split()[-1], text)
        if not unit:
            return None
        parts.append((parse_number(part[1], mark), unit))
        rest = rest[part.end() :]
    if not rest:
        return tuple(parts) or None
    last = _last_part(rest, parts, colon)
    return (*parts, *last) if last else None


def _last_part(text: str, earlier: list[tuple[Number, str]], colon: str) -> Length | None:
    """Reads an ending that names no unit: 1:30, or the 30 of 1h30."""
    clock = _ON_A_CLOCK.fullmatch(text)
    if clock and colon == "minutes" and not clock[3]:
        return _in_units(clock, ("minutes", "seconds"))
    if clock:
        return _in_units(clock, ("hours", "minutes", "seconds"))
    if earlier and earlier[-1][1] == "hours" and re.fullmatch(" ?[0-5][0-9]", text):
        return ((int(text), "minutes"),)
    return None


def _in_units(amounts: re.Match[str], units: tuple[str, ...]) -> Length:
    return tuple(
        (parse_number(amount.replace(",", "."), DecimalMark.POINT), unit)
        for amount, unit in zip(amounts.groups(), units, strict=False)
        if amount
    )


def _unit(word: str, text: str) -> str | None:
    if _WITHOUT_A_LENGTH.fullmatch(word):
        raise ValueError(f"{quoted(text)}: months and years have no one length; give days or weeks")
    if _ELAPSED.fullmatch(word):
        raise ValueError(f"{quoted(text)}: elapsed time is not read; give it as working time")
    return UNIT_WORDS.get(word) or _ONLY_IN_CELLS.get(word)
