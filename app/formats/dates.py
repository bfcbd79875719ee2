"""Dates and times of day as people write them. Nothing is guessed from one date alone."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone

from app.formats.reading import quoted
from app.schemas.file_options import DateOrder

Moment = date | datetime | time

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
_WEEKDAYS = {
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
_ISO = re.compile(
    r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:\d\d)?)?", re.ASCII
)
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
_WEEKDAY = re.compile(r"([a-z]+)[., ]+")
_MAX_LENGTH = 60


@dataclass(frozen=True, slots=True, eq=False)
class Written:
    """A date or time whose day may depend on the order of its numbers."""

    text: str
    readings: dict[DateOrder | None, Moment]  # under None if the order does not matter
    dotted: bool = False

    def under(self, order: DateOrder | None) -> Moment:
        """Raises ValueError with the cause."""
        if (moment := self.readings.get(None, self.readings.get(order))) is not None:
            return moment
        if order:
            raise ValueError(f"{quoted(self.text)} is no date in the order {order}")
        usual = [self.readings[o] for o in (DateOrder.DMY, DateOrder.MDY) if o in self.readings]
        if len(set(usual)) > 1:
            first, second = (f"{moment:%d %B}".lstrip("0") for moment in usual)
            raise ValueError(
                f"{quoted(self.text)} may be {first} or {second}; give `date_order` as dmy or mdy"
            )
        return usual[0] if usual else self.readings[DateOrder.YMD]


def parse_moment(text: str, order: DateOrder | None) -> Moment:
    """Raises ValueError with the cause."""
    if (found := parse_written(text)) is None:
        raise ValueError(f"{quoted(text)} is not a date")
    return found.under(order)


def parse_written(text: str) -> Written | None:
    """None if the text has not the form of a date. Raises ValueError if no calendar has it."""
    if len(text) > _MAX_LENGTH:
        return None
    with suppress(ValueError):
        if iso := _ISO.fullmatch(text):
            return Written(text, {None: (datetime if iso[1] else date).fromisoformat(text)})
    # Primavera marks a date with an A or a star.
    rest = _folded(text).removesuffix(" a").rstrip("* ")
    if clock := _TIME.search(rest):
        rest = re.sub(r"(?<=\d)t$|,?( at)? *$", "", rest[: clock.start()], count=1)
    day, weekday = _day(rest)
    if day is None and (rest or not clock):
        return None
    try:
        since_midnight, zone = _time_of_day(clock) if clock else (None, None)
        if day is None:
            return Written(text, {None: (datetime.min + (since_midnight or timedelta())).time()})
        days = _calendar_days(day, weekday)
        readings: dict[DateOrder | None, Moment] = {**days}
        if since_midnight is not None:
            readings = {o: datetime.combine(days[o], time(), zone) + since_midnight for o in days}
    except (ValueError, OverflowError):
        readings = {}
    if not readings:
        raise ValueError(f"{quoted(text)} is not in the calendar")
    return Written(text, readings, day is not None and day.groupdict().get("mark") == ".")


def looks_like_moment(text: str) -> bool:
    try:
        return parse_written(text) is not None
    except ValueError:
        return True


def order_shown(dates: Iterable[Written]) -> DateOrder | None:
    """By the first date that can be read in one order only."""
    for written in dates:
        usual = [order for order in (DateOrder.DMY, DateOrder.MDY) if order in written.readings]
        if len(usual) == 1:
            return usual[0]
        if not usual and DateOrder.YMD in written.readings:
            return DateOrder.YMD
    return None


def _folded(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
        text = unicodedata.normalize("NFC", bare)
    return " ".join(text.lower().split())


def _day(text: str) -> tuple[re.Match[str] | None, int | None]:
    """Its parts, and the weekday before them."""
    word = _WEEKDAY.match(text)
    tries: list[tuple[str, int | None]] = [(text, None)]
    if word and word[1] in _WEEKDAYS:
        tries.append((text[word.end() :], _WEEKDAYS[word[1]]))
    for rest, weekday in tries:
        for pattern in _DAYS:
            if day := pattern.fullmatch(rest):
                month = day.groupdict().get("m", "1")
                if month.isdigit() or month in _MONTHS:
                    return day, weekday
    return None, None


def _calendar_days(day: re.Match[str], weekday: int | None) -> dict[DateOrder | None, date]:
    parts = day.groupdict()
    if "m" in parts:
        month = _MONTHS.get(parts["m"]) or int(parts["m"])
        return {None: date(_year(parts["y"]), month, int(parts["d"]))}
    a, b, c = parts["a"], parts["b"], parts["y"]
    orders = {DateOrder.DMY: (c, b, a), DateOrder.MDY: (c, a, b), DateOrder.YMD: (a, b, c)}
    days: dict[DateOrder | None, date] = {}
    for order, (year, month_text, day_text) in orders.items():
        with suppress(ValueError):
            days[order] = date(_year(year), int(month_text), int(day_text))
    if set(days) == {DateOrder.YMD} and int(a) <= 31:
        return {}  # the 30th of February is a slip, not a day in 2030
    return {order: found for order, found in days.items() if found.weekday() == weekday} or days


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 70 else 1900)


def _time_of_day(clock: re.Match[str]) -> tuple[timedelta, timezone | None]:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    past_midnight = (hour, minute, second) > (24, 0, 0)
    if past_midnight or max(minute, second) > 59 or (clock["half"] and hour > 12):
        raise ValueError
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    zone = UTC if clock["utc"] else None
    if offset := (clock["offset"] or "").replace(":", ""):
        ahead = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
        zone = timezone(-ahead if offset[0] == "-" else ahead)
    fraction = float(f"0.{clock['fraction'] or 0}")
    return timedelta(hours=hour, minutes=minute, seconds=second + fraction), zone
