from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import pytest

from minsum.formats.reading.options import DateOrder
from minsum.formats.text.dates import parse_moment, parse_written
from minsum.formats.text.durations import parse_length

DAY = date(2026, 3, 14)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2026-03-14",
            "2026/3/14",
            "14.03.2026",
            "14/3/26",
            "3/14/2026",
            "14-Mar-26",
            "14MAR2026",
        ),
        *("March 14th, 2026", "Sat 3/14/26", "Samstag, 14. März 2026", "14 de marzo de 2026"),
        *("2026年3月14日", "14-Mar-26 A", "14-Mar-26*", "Mar 14 '26"),
    ],
)
def test_a_day_as_people_write_it(text):
    assert parse_moment(text, None) == DAY


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2026-03-14T08:30", datetime(2026, 3, 14, 8, 30)),
        ("2026-03-14 08:30:15.250Z", datetime(2026, 3, 14, 8, 30, 15, 250_000, UTC)),
        (
            "2026-03-14T08:30-0530",
            datetime(2026, 3, 14, 8, 30, tzinfo=timezone(-timedelta(hours=5.5))),
        ),
        ("14/Mar/26 2:30 PM", datetime(2026, 3, 14, 14, 30)),
        ("3/14/26 12:05 AM", datetime(2026, 3, 14, 0, 5)),
        ("14.03.2026, 24:00", datetime(2026, 3, 15)),
        ("12 pm", time(12)),
        ("8:15 Uhr", time(8, 15)),
        ("Mon 3/2/26", date(2026, 3, 2)),
        ("Tue 3/2/26", date(2026, 2, 3)),
        ("05/05/26", date(2026, 5, 5)),
    ],
)
def test_times_of_day_and_weekdays(text, moment):
    assert parse_moment(text, None) == moment


def test_the_order_decides_a_date_that_nothing_else_does():
    found = [parse_moment("03/04/26", order) for order in DateOrder]
    assert found == [date(2026, 4, 3), date(2026, 3, 4), date(2003, 4, 26)]
    with pytest.raises(ValueError, match="may be 3 April or 4 March; give `date_order`"):
        parse_moment("03/04/26", None)


@pytest.mark.parametrize("text", ["2026-02-30", "30/02/26", "13/13/2026", "25:00", "13 pm", "8:61"])
def test_what_no_calendar_has_is_refused(text):
    with pytest.raises(ValueError, match="not in the calendar"):
        parse_written(text)


@pytest.mark.parametrize("text", ["3 days", "2.5", "1.2.3", "March 14", "M1", "at", "5 min"])
def test_other_text_is_no_date(text):
    assert parse_written(text) is None


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("3 days?", [(3, "days")]),
        ("1,5 Std.", [(Decimal("1.5"), "hours")]),
        ("2 working days", [(2, "days")]),
        *(
            (text, [(1, "hours"), (30, "minutes")])
            for text in ("1h 30m", "1h30", "1:30", "PT1H30M")
        ),
        ("1 day, 2:00:05", [(1, "days"), (2, "hours"), (0, "minutes"), (5, "seconds")]),
        *((text, []) for text in ("P", "PT", "3 apples", "h", "1:75", "2h soon")),
    ],
)
def test_a_length_as_people_write_it(text, length):
    assert list(parse_length(text, None) or ()) == length
