"""Settles which day each date of a table is."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from itertools import chain
from zoneinfo import ZoneInfo

from minsum.formats.job_tables.time_cells import Time
from minsum.formats.reading.options import DateOrder
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.text.dates import USUAL_ORDERS, Moment, Written, order_shown, parse_written


def date_order(dated: list[Written], table: Table, reading: Reading) -> DateOrder | None:
    """The order of day and month: as given, or as these dates or any others show it."""
    doubtful = [written for written in dated if written.is_doubtful]
    if reading.options.date_order or not doubtful:
        return reading.options.date_order
    order = order_shown(chain(doubtful, _all_dates(table)))
    if order:
        return order
    if all(written.dotted for written in doubtful):
        reading.warn("dates with dots were read day first; give `date_order` if they are not")
        return DateOrder.DMY
    return None


def settle_moments(times: list[Time], order: DateOrder | None, reading: Reading) -> list[Time]:
    """Gives each time its `moment`. Returns the times of day that have no date yet."""
    undated = []
    columns = defaultdict(list)
    days_first = [each for each in times if not each.day] + [each for each in times if each.day]
    for each, moment in _moments(days_first, order, reading):
        if not isinstance(moment, time):
            each.moment = moment
            columns[id(each.table), each.column].append(each)
        elif each.day and each.day.moment:
            each.moment = datetime.combine(each.day.moment, moment)
        else:
            undated.append(each)
    for column in columns.values():
        _read_midnights_as_days(column)
    return undated


def _moments(
    times: list[Time], order: DateOrder | None, reading: Reading
) -> Iterator[tuple[Time, Moment]]:
    """Each time with what it is in this order. Refuses those that are nothing in it."""
    has_asked = False
    for each in times:
        assert isinstance(each.value, Written)
        try:
            yield each, each.value.under(order)
        except ValueError as error:
            if order or not has_asked:  # one question for the order is enough
                reading.refuse(str(error), each.place)
            has_asked = True


def _read_midnights_as_days(column: list[Time]) -> None:
    """Databases write a day as its midnight, so a column of only midnights holds days."""
    if all(_is_midnight(each.moment) for each in column):
        for each in column:
            if isinstance(each.moment, datetime):
                each.moment = each.moment.date()


def put_on_one_day(undated: list[Time], day: date | None, zone: str, reading: Reading) -> None:
    """Gives times of day their date: `day`, or else today's in the time zone."""
    if day is None:
        day = datetime.now(ZoneInfo(zone))
        reading.warn(
            "the times of day have no date and were put on today's; give `start` for another"
        )
    for each in undated:
        assert isinstance(each.value, Written)
        moment = each.value.under(None)
        if isinstance(moment, time):
            each.moment = datetime.combine(day, moment)


def _is_midnight(moment: date | None) -> bool:
    return not isinstance(moment, datetime) or (moment.time() == time() and not moment.tzinfo)


def _all_dates(table: Table) -> Iterator[Written]:
    cells = (cell for row in table.rows for cell in row.cells if cell[:1].isdigit())
    for cell in dict.fromkeys(cells):
        # With dots and a short year, it may be an outline number or a version.
        if len(cell) <= 5 or (cell.count(".") == 2 and len(cell) < 8):
            continue
        with suppress(ValueError):
            written = parse_written(cell)
            if written and written.days.keys() & USUAL_ORDERS:
                yield written
