"""The calendars of a table: shifts that a cell spells out, or names from a sheet."""

import re
from collections import Counter, defaultdict
from typing import Any

from minsum.clock.clock import MAX_CALENDARS
from minsum.clock.clock import Calendar as CalendarModel
from minsum.documents.faults import InvalidInputError, validated
from minsum.documents.fields import MAX_ID_LENGTH
from minsum.formats.job_tables.side_sheets import Entry, SideSheets
from minsum.formats.reading.errors import Place, past_limit, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.tables.names import is_nobody, skeleton, split_list
from minsum.formats.text.dates import parse_moment
from minsum.formats.text.shifts import looks_like_shifts, parse_shifts

Calendar = dict[str, Any]  # as a clock has it


class Calendars:
    """Gives the id of the calendar that a cell means, and keeps those that were asked for."""

    def __init__(self, sheets: SideSheets, reading: Reading) -> None:
        self._reading = reading
        self._named: dict[str, list[Entry]] = defaultdict(list)  # by the skeleton of the name
        self.of_resources: dict[str, list[Entry]] = defaultdict(list)
        self._ids: dict[str, str | None] = {}  # by the text of a cell
        self._calendars: dict[str, Calendar] = {}
        self._uses: Counter[str] = Counter()
        self._unused: dict[str, Entry] = {}
        for entry in sheets.entries("calendars"):
            for resource in split_list(entry.text("resource")):
                self.of_resources[resource].append(entry)
            name = entry.text("calendar")
            if name and not entry.text("resource"):
                self._named[skeleton(name)].append(entry)
                self._unused.setdefault(skeleton(name), entry)

    @property
    def names(self) -> set[str]:
        """The names that the sheet gives to calendars."""
        return set(self._named)

    def used(self) -> list[Calendar]:
        """The calendars that anything has, the commonest first. Warns of the others."""
        for entry in self._unused.values():
            self._reading.warn(
                f"{entry.place('calendar')}: no resource or job has this calendar; name it in a "
                "column calendar, or give `working_hours` for all",
                "calendars that nothing has",
            )
        return [self._calendars[id] for id, _ in self._uses.most_common()]

    def id_of(self, text: str, place: Place) -> str | None:
        """The calendar of a cell with hours, or with names from the sheet like "Early + Late"."""
        if text not in self._ids:
            self._ids[text] = None if is_nobody(text) else self._read(text, place)
        return self._used(self._ids[text])

    def id_of_resource(self, name: str) -> str | None:
        """The calendar of a resource that has rows of its own on the sheet."""
        entries = self.of_resources[name]
        if len(entries) == 1 and not _hours_in(entries[0]):
            return self.id_of(entries[0].text("calendar"), entries[0].place("calendar"))
        return self._used(self._add(name, self._of_entries(entries), entries[0].place()))

    def _used(self, id: str | None) -> str | None:
        if id:
            self._uses[id] += 1
        return id

    def _read(self, text: str, place: Place) -> str | None:
        entries = self._entries_named(text)
        if entries:
            return self._add(text, self._of_entries(entries), place)
        if looks_like_shifts(text):
            return self._add(text, {"working_hours": self._shifts(text, place)}, place)
        self._reading.warn(
            f"{place}: the calendar {quoted(text)} is not known, so all hours count; write hours "
            "like 'mon-fri 06:00-14:00', or list it on a sheet `calendars`",
            "unknown calendars",
        )
        return None

    def _entries_named(self, text: str) -> list[Entry]:
        for names in ([text], re.split("[;,+&/]", text)):
            keys = list(dict.fromkeys(map(skeleton, names)))
            if all(key in self._named for key in keys):
                for key in keys:
                    self._unused.pop(key, None)
                return [entry for key in keys for entry in self._named[key]]
        return []

    def _of_entries(self, entries: list[Entry]) -> Calendar:
        """The shifts and the holidays of all these rows together."""
        shifts = []
        holidays = []
        for entry in entries:
            name = entry.text("calendar")
            own = [entry] if _hours_in(entry) else self._entries_named(name) or [entry]
            for each in own:
                text = _hours_in(each) or each.text("calendar")
                if _hours_in(each) or not each.text("holidays"):
                    shifts += self._shifts(text, each.place("hours"))
                holidays += self._holidays(each)
        return {"working_hours": shifts} | ({"holidays": holidays} if holidays else {})

    def _shifts(self, text: str, place: Place) -> list[dict[str, Any]]:
        try:
            return parse_shifts(text)
        except ValueError as error:
            self._reading.refuse(str(error), place)
            return []

    def _holidays(self, entry: Entry) -> list[str]:
        days = []
        for text in split_list(entry.text("holidays")):
            try:
                days.append(parse_moment(text, self._reading.options.date_order).isoformat()[:10])
            except ValueError as error:
                self._reading.refuse(str(error), entry.place("holidays"))
        return days

    def _add(self, name: str, fields: Calendar, place: Place) -> str | None:
        id = " ".join(name.split())[: MAX_ID_LENGTH - 10]
        if self._calendars.get(id, fields) | {"id": id} != fields | {"id": id}:
            id = f"{id} {len(self._calendars) + 1}"
        try:
            validated(CalendarModel, {"id": id} | fields)
        except InvalidInputError as error:
            self._reading.refuse(error.faults[0].detail, place)
            return None
        self._calendars[id] = {"id": id} | fields
        if len(self._calendars) > MAX_CALENDARS:
            raise past_limit(MAX_CALENDARS, "calendars")
        return id


def _hours_in(entry: Entry) -> str:
    """A row's days and hours as one text, whether they stand in one column or in several."""
    hours = entry.text("hours")
    if entry.text("start") or entry.text("end"):
        hours = f"{entry.text('start')}-{entry.text('end')}"
    return hours and f"{entry.text('days')} {hours}".strip()
