"""Dates and times of day as people write them. Nothing is guessed from one date alone."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from minsum.formats.reading.errors import quoted
from minsum.formats.reading.options import DateOrder

Moment = date | datetime | time

USUAL_ORDERS = (DateOrder.DMY, DateOrder.MDY)

_MONTHS = {
    name: month
    for month, names in enumerate(
        (
            "jan january januar janv janvier ene enero janeiro gen gennaio januari",
            "feb february februar fev fevr fevrier febrero fevereiro febbraio februari",
            "mar march marz mrz mars marzo marco mrt maart",
            "apr april avr avril abr abril aprile",
            "may mai mayo maio mag maggio mei",
            "jun june juni juin junio junho giu giugno",
            "jul july juli juil juillet julio julho lug luglio",
            "aug august aout ago agosto augustus",
            "sep sept september septembre septiembre set setembro settembre",
            "oct october okt oktober octobre octubre out outubro ott ottobre",
            "nov november novembre noviembre novembro",
            "dec december dez dezember decembre dic diciembre dezembro dicembre",
        ),
        1,
    )
    for name in names.split()
}
WEEKDAYS = {
    name: day
    for day, names in enumerate(
        (
            "mon monday mo montag lun lundi lunes",
            "tue tues tuesday di dienstag mar mardi martes",
            "wed wednesday mi mittwoch mer mercredi mie miercoles",
            "thu thur thurs thursday do donnerstag jeu jeudi jue jueves",
            "fri friday fr freitag ven vendredi vie viernes",
            "sat saturday sa samstag sam samedi sab sabado",
            "sun sunday so sonntag dim dimanche dom domingo",
        )
    )
    for name in names.split()
}
_TIME = re.compile(
    r"(?:^|(?<=[\st]))(?P<hour>\d\d?)(?=:| ?[ap]\.?m)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr)? ?(?P<utc>z|utc|gmt)?(?P<offset>[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_DAYS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<y>\d{4}) ?[-/.年년] ?(?P<m>\d\d?|[a-z]+) ?[-/.月월] ?(?P<d>\d\d?)[.日일]?",
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)",
        r"(?P<d>\d\d?)(?:st|nd|rd|th|er)?(?: de |[-/. ]*)(?P<m>[a-z]+)(?: de |[-/., ]*)"
        r"(?P<y>\d{4}|\d\d)",
        r"(?P<m>[a-z]+)[-/. ]+(?P<d>\d\d?)(?:st|nd|rd|th)?[-/, ]+'?(?P<y>\d{4}|\d\d)",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_USUAL = re.compile(r"([\d./-]{6,10})[ T](\d\d?:\d\d(?::\d\d)?(?: [AP]M|Z)?)", re.ASCII)
_WEEKDAY = re.compile(r"([a-z]+)[., ]+")
_MAX_LENGTH = 60


class _Days(NamedTuple):
    by_order: dict[DateOrder | None, date]  # under None if the order does not matter
    dotted: bool = False


_NO_DAY = _Days({})


@dataclass(slots=True, eq=False)
class Written:
    """A date or time whose day may depend on the order of its numbers."""

    text: str
    days: dict[DateOrder | None, date]  # empty for a time of day
    clock: time | None = None
    dotted: bool = False

    @property
    def is_doubtful(self) -> bool:
        """Whether its day depends on the order of its numbers, as in 03/04/26."""
        return bool(self.days) and None not in self.days

    def under(self, order: DateOrder | None) -> Moment:
        """The moment that it is in this order. Raises ValueError with the cause."""
        if not self.days:
            return self.clock or time()
        day = self.days.get(None) or self.days.get(order) or self._only_day(order)
        return day if self.clock is None else datetime.combine(day, self.clock)

    def _only_day(self, order: DateOrder | None) -> date:
        if order:
            raise ValueError(
                f"{quoted(self.text)} is no date in the order {order}; give "
                f"`date_order={next(iter(self.days))}`"
            )
        usual = [self.days[each] for each in USUAL_ORDERS if each in self.days]
        if len(set(usual)) > 1:
            first, second = (f"{day.day} {day:%B}" for day in usual)
            raise ValueError(
                f"{quoted(self.text)} may be {first} or {second}; give `date_order` as dmy or mdy: "
                "`date_order=dmy` or `date_order=mdy`"
            )
        return usual[0] if usual else self.days[DateOrder.YMD]


def parse_moment(text: str, order: DateOrder | None) -> Moment:
    """Reads a date, a time of day, or both. Raises ValueError with the cause."""
    found = parse_written(text)
    if found is None:
        raise ValueError(f"{quoted(text)} is not a date")
    return found.under(order)


def parse_iso(text: str) -> Written | None:
    """Reads a date like 2027-01-04 08:00 quickly, as a workbook's arrive. None for any other."""
    if not _ISO.fullmatch(text):
        return None
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:  # such as 24:00
        return None
    return Written(text, {None: moment.date()}, moment.time() if text[10:] else None)


def parse_written(text: str) -> Written | None:
    """Reads a date or time, and leaves the order of its numbers open.

    Gives None for a text of another form. Raises ValueError for a date that no calendar has.
    """
    if len(text) > _MAX_LENGTH:
        return None
    iso = parse_iso(text)
    if iso:
        return iso
    day_text, clock = _split(text)
    found = _days(day_text)
    if found is None or (found is _NO_DAY and not clock):
        return None
    try:
        return _written(text, found, clock)
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(text)} is not in the calendar") from None


def _written(text: str, found: _Days, clock: str) -> Written:
    days = found.by_order
    if found is not _NO_DAY and not days:
        raise ValueError
    if not clock:
        return Written(text, days, None, found.dotted)
    time_of_day, is_day_end = _time_of_day(clock)
    if is_day_end:
        days = {order: day + timedelta(days=1) for order, day in days.items()}
    return Written(text, days, time_of_day, found.dotted)


def looks_like_moment(text: str) -> bool:
    """Whether the text has the form of a date or time, even of an impossible one."""
    try:
        return parse_written(text) is not None
    except ValueError:
        return True


def order_shown(dates: Iterable[Written]) -> DateOrder | None:
    """The order of the first date that can be read in one order only."""
    for written in dates:
        usual = [order for order in USUAL_ORDERS if order in written.days]
        if len(usual) == 1:
            return usual[0]
        if not usual and DateOrder.YMD in written.days:
            return DateOrder.YMD
    return None


def _split(text: str) -> tuple[str, str]:
    """Splits a text into its day and its time of day."""
    usual = _USUAL.fullmatch(text)
    if usual:  # the same as below, in a third of the time
        return usual[1], usual[2].lower()
    # Primavera marks a date with an A or a star.
    rest = _folded(text).removesuffix(" a").rstrip("* ")
    clock = _TIME.search(rest)
    return (rest[: clock.start()], clock[0]) if clock else (rest, "")


def _folded(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
        text = unicodedata.normalize("NFC", bare)
    return " ".join(text.lower().split())


@lru_cache(4096)
def _days(text: str) -> _Days | None:
    """The days that a text may stand for. None if it has not the form of a day."""
    text = re.sub(r"(?<=\d)t$|,?( at)? *$", "", text, count=1)
    if not text:
        return _NO_DAY
    tries: list[tuple[str, int | None]] = [(text, None)]
    word = _WEEKDAY.match(text)
    if word and word[1] in WEEKDAYS:
        tries.append((text[word.end() :], WEEKDAYS[word[1]]))
    for (rest, weekday), pattern in product(tries, _DAYS):
        day = pattern.fullmatch(rest)
        if not day:
            continue
        parts = day.groupdict()
        month = parts.get("m", "1")
        if month.isdigit() or month in _MONTHS:
            return _Days(_calendar_days(parts, weekday), parts.get("mark") == ".")
    return None


def _calendar_days(parts: dict[str, str], weekday: int | None) -> dict[DateOrder | None, date]:
    a = parts.get("a", "")
    b = parts.get("b", "")
    c = parts["y"]
    orders: dict[DateOrder | None, tuple[str, str, str]]  # each as year, month and day
    if a:
        orders = {DateOrder.DMY: (c, b, a), DateOrder.MDY: (c, a, b), DateOrder.YMD: (a, b, c)}
    else:
        orders = {None: (c, parts["m"], parts["d"])}
    days = {}
    for order, (year, month, day) in orders.items():
        with suppress(ValueError):
            days[order] = date(_year(year), _MONTHS.get(month) or int(month), int(day))
    if set(days) == {DateOrder.YMD} and int(a) <= 31:
        return {}  # the 30th of February is a slip, not a day in 2030
    return {order: found for order, found in days.items() if found.weekday() == weekday} or days


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 4:
        return year
    return year + (2000 if year < 70 else 1900)


@lru_cache(1 << 14)
def _time_of_day(text: str) -> tuple[time, bool]:
    """Reads a time of day, and says whether it is 24:00, the start of the next day."""
    clock = _TIME.match(text)
    if not clock:
        raise ValueError
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59:
        raise ValueError
    if clock["half"]:
        hour = _hour_of_24(hour, is_pm=clock["half"] == "p")
    microsecond = int((clock["fraction"] or "").ljust(6, "0")[:6])
    return time(hour % 24, minute, second, microsecond, _zone(clock)), hour == 24


def _hour_of_24(hour: int, *, is_pm: bool) -> int:
    if hour > 12:
        raise ValueError
    return hour % 12 + (12 if is_pm else 0)


def _zone(clock: re.Match[str]) -> timezone | None:
    if not clock["offset"]:
        return UTC if clock["utc"] else None
    offset = clock["offset"].replace(":", "")
    ahead = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
    return timezone(-ahead if offset[0] == "-" else ahead)
