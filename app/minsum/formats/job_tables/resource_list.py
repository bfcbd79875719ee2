"""Capacities, shifts, downtime and setups: what the sheets and the options say of each resource."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import ceil, lcm
from typing import Any

from minsum.clock.timeline import Timeline
from minsum.formats.job_tables.calendars import Calendars
from minsum.formats.job_tables.holdings import Holdings
from minsum.formats.job_tables.setup_matrix import Matrix
from minsum.formats.job_tables.side_sheets import Entry, SideSheets
from minsum.formats.job_tables.time_cells import Role, Time
from minsum.formats.job_tables.windows import WindowRow
from minsum.formats.reading.errors import Place, past_limit, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.names import SharedNames
from minsum.formats.text.capacities import Amount
from minsum.formats.text.numbers import plain_number
from minsum.scheduling.model.problem import MAX_CAPACITY

_EVERYTHING = ("all", "*")


class ResourceList:
    """The instance's resources and downtime.

    It reads the sheets at once, but `parts` must wait until their times are in steps.
    """

    def __init__(
        self,
        sheets: SideSheets,
        calendars: Calendars,
        given: Mapping[str, Amount],
        holdings: Holdings,
        reading: Reading,
    ) -> None:
        self._holdings = holdings
        self._calendars = calendars
        self._reading = reading
        self._resources: dict[str, dict[str, Any]] = {}
        self._capacities: dict[str, Amount] = {}
        self._scales: dict[str, int] = {}
        self._windows: list[tuple[str | None, str, WindowRow]] = []  # with resource and field
        self._window_count = 0
        self._setups: list[tuple[Entry, Time]] = []
        self._origins: dict[int, Entry] = {}  # by the identity of a part of the document
        self._document: dict[str, Any] = {}
        for entry in sheets.entries("resources"):
            self._read_resource(entry)
        for name, capacity in given.items():
            self._capacities[self._listed(name, "`capacity`")] = capacity
        self._read_own_calendars()
        for kind, field in (("downtime", "unavailable"), ("breaks", "breaks")):
            for entry in sheets.entries(kind):
                self._read_window(entry, field)
        for entry in sheets.entries("setups"):
            self._read_setup(entry)
        for matrix, entries in sheets.matrices:
            self._read_matrix(matrix, entries)
        self._warn_of_examples(sheets)

    def check_demands(self, table: Table) -> None:
        """Refuses the largest demand for each resource if it is more than the capacity."""
        for name, (amount, row, column) in self._holdings.largest.items():
            capacity = self._capacities.get(name, 1)
            if amount <= capacity:
                continue
            if name.isprintable():
                cause = (
                    f"the job needs {float(amount):g} of {quoted(name)}, whose capacity is "
                    f"{float(capacity):g}; list it on a sheet `resources`, or give "
                    f"`capacity={name[:60]}:{ceil(amount)}` or more"
                )
            else:
                cause = f"the job needs more of {quoted(name)} than its capacity"
            self._reading.refuse(cause, table.place(row, column))

    def units(self, name: str, amount: Amount) -> int:
        """An amount of a resource in whole units.

        A resource of which anything takes a fraction is counted in its smallest parts.
        """
        if name not in self._scales:
            capacity = self._capacities.get(name, 1)
            scale = self._scales[name] = lcm(
                capacity.denominator, *self._holdings.parts.get(name, ())
            )
            if capacity * scale > MAX_CAPACITY:
                self._reading.refuse(f"the shares of {quoted(name)} are too fine; round them")
            elif scale > 1:
                self._capacities[name] = capacity
                message = f"{quoted(name)} is shared, so each unit of it counts as {scale} parts"
                self._reading.warn(message, "shared resources")
        return int(amount * self._scales[name])

    def parts(
        self, families: SharedNames, with_families: Iterable[str], timeline: Timeline | None
    ) -> dict[str, Any]:
        """The instance's `resources` and `unavailable`.

        `with_families` are the resources that jobs with a family use.
        """
        self._document["unavailable"] = []
        self._add_windows(timeline)
        for name, capacity in list(self._capacities.items()):
            self._resource(name)["capacity"] = self.units(name, capacity)
        single = [
            name for name in with_families if self.units(name, self._capacities.get(name, 1)) == 1
        ]
        self._add_setups(families, single)
        self._document["resources"] = list(self._resources.values())
        return self._document

    def place(self, path: list[str]) -> Place | str:
        """The cell of a sheet that gave what is at this path of the instance."""
        part: Any = self._document
        entry = None
        for step in path:
            found = part[int(step)] if isinstance(part, list) else part.get(step)
            if not isinstance(found, list | dict):
                return entry.place(step.removesuffix("_family")) if entry else ""
            part = found
            entry = self._origins.get(id(found), entry)
        return entry.place() if entry else ""

    def _resource(self, name: str) -> dict[str, Any]:
        return self._resources.setdefault(name, {"id": name})

    def _listed(self, name: str, place: Place | str) -> str:
        known = self._holdings.names.find(name)
        if known is None:
            self._reading.warn(f"{place}: no job uses {quoted(name)}", "resources that no job uses")
        elif known != name:
            message = f"{place}: {quoted(name)} was taken for {quoted(known)}"
            self._reading.warn(message, "other spellings")
        return known or name

    def _read_resource(self, entry: Entry) -> None:
        if not entry.has("resource"):
            return
        find = self._holdings.names.find
        key = "id" if find(entry.text("id")) and not find(entry.text("resource")) else "resource"
        name = self._listed(entry.text(key), entry.place(key))
        if name in self._resources:
            self._reading.refuse(f"{quoted(name)} is listed twice", entry.place("resource"))
        resource = self._resource(name)
        self._origins[id(resource)] = entry
        capacity = entry.amount("capacity")
        if capacity is not None:
            self._capacities[name] = capacity
        weight = entry.number("weight")
        if weight is not None:
            resource["weight"] = plain_number(weight)
        self._read_calendar(name, entry)

    def _warn_of_examples(self, sheets: SideSheets) -> None:
        """The template's examples are harmless beside other jobs, but for its holiday."""
        names = [entry.text("resource") for entry in sheets.entries("downtime")]
        holidays = sheets.entries("holidays")
        if holidays and names and all(names) and not any(map(self._holdings.names.find, names)):
            self._reading.warn(
                f"{holidays[0].place()}: nothing runs on this day; if it is left from the "
                "template, as the downtime seems to be, delete it"
            )

    def _read_calendar(self, name: str, entry: Entry) -> None:
        if entry.text("calendar"):
            id = self._calendars.id_of(entry.text("calendar"), entry.place("calendar"))
            if id:
                self._resource(name)["calendar"] = id

    def _read_own_calendars(self) -> None:
        """Gives a calendar to each resource that has rows on the sheet of calendars."""
        for text, entries in self._calendars.of_resources.items():
            resource = self._resource(self._listed(text, entries[0].place("resource")))
            id = self._calendars.id_of_resource(text)
            if id:
                resource["calendar"] = id

    def _read_window(self, entry: Entry, field: str) -> None:
        row = WindowRow.of(entry)
        if row is None:
            return
        text = entry.text("resource")
        is_all = not text or (text.lower() in _EVERYTHING and not self._holdings.names.find(text))
        name = None if is_all else self._listed(text, entry.place("resource"))
        if name:
            units = entry.amount("units")
            if units:
                self._holdings.parts.setdefault(name, set()).add(units.denominator)
        self._windows.append((name, field, row))
        if len(self._windows) > self._reading.limits.max_windows:
            raise past_limit(self._reading.limits.max_windows, "windows of downtime")

    def _add_windows(self, timeline: Timeline | None) -> None:
        room = self._reading.limits.max_windows
        for name, field, row in self._windows:
            windows = row.windows(timeline, room)
            room -= max(len(windows), int(row.entry.number("count") or 0))
            if not windows:
                message = f"{row.entry.place()} covers no time that the clock counts"
                self._reading.warn(message, "dropped downtime")
            units = row.entry.amount("units")
            for owner in self._owners(name, field):
                for window in windows:
                    if units is not None:
                        window["units"] = self.units(name, units) if name else 1
                    owner.setdefault(field, []).append(window)
                    self._origins[id(window)] = row.entry
                self._window_count += len(windows)
            if self._window_count > self._reading.limits.max_windows:
                raise past_limit(self._reading.limits.max_windows, "windows of downtime")

    def _owners(self, name: str | None, field: str) -> list[dict[str, Any]]:
        """Who has a window. With no resource, downtime is the instance's and a break everyone's."""
        if name:
            return [self._resource(name)]
        if field == "breaks":
            return [self._resource(each) for each in self._holdings.names.all()]
        return [self._document]

    def _read_matrix(self, matrix: Matrix, entries: list[Entry]) -> None:
        resource = next(filter(None, map(self._holdings.names.within, matrix.captions)), "")
        whose = quoted(resource) if resource else "each resource of 1 unit"
        way = "from the family above to that on the left"
        if not matrix.is_turned:
            way = "from the family on the left to that above"
        if entries:
            self._reading.warn(
                f"sheet {quoted(matrix.captions[-1])}, row {matrix.header.number}: read as setups "
                f"of {whose}, {way}; the corner cell may name a resource, or say 'to/from'",
                "matrices of setups",
            )
        for entry in entries:
            self._read_setup(replace(entry, fixed={**entry.fixed, "resource": resource}))

    def _read_setup(self, entry: Entry) -> None:
        duration = entry.has("to", "duration") and entry.time("duration", Role.LENGTH)
        if duration and (duration.value or not entry.fixed):  # a matrix is full of zeros
            self._setups.append((entry, duration))
        if len(self._setups) > self._reading.limits.max_setups:
            raise past_limit(self._reading.limits.max_setups, "setups")

    def _add_setups(self, families: SharedNames, single: list[str]) -> None:
        """A row without a resource is for each that has none of its own for the pair."""
        given: set[tuple[str, str | None, str | None]] = set()
        count = 0
        limit = self._reading.limits.max_setups
        own_first = sorted(self._setups, key=lambda setup: not setup[0].text("resource"))
        for entry, duration in own_first:
            first, second = (self._family(families, entry, end) for end in ("from", "to"))
            text = entry.text("resource")
            if text:
                names = [self._listed(text, entry.place("resource"))]
                given.add((names[0], first, second))
            else:
                names = [name for name in single if (name, first, second) not in given]
            count += len(names)
            if count > limit:
                raise past_limit(limit, "setups")
            for name in names:
                setup = {"from_family": first, "to_family": second, "duration": duration.steps}
                setups = self._resource(name).setdefault("setups", [])
                setups.append(setup)
                self._origins[id(setup)] = entry
                self._origins.setdefault(id(setups), entry)

    def _family(self, families: SharedNames, entry: Entry, end: str) -> str | None:
        name = entry.text(end)
        if not name:
            return None
        known = families.find(name)
        if known is None:
            message = f"{entry.place(end)}: no job has the family {quoted(name)}"
            self._reading.warn(message, "families that no job has")
        return known or name
