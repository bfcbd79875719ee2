"""Capacities, downtime and setups: what the sheets and the options say of each resource."""

from collections.abc import Iterable, Mapping
from math import lcm
from typing import Any

from minsum.formats.job_tables.needs import NeedsReader
from minsum.formats.job_tables.side_sheets import Entry, SideSheets
from minsum.formats.job_tables.time_cells import Role, Time
from minsum.formats.reading.errors import Place, past_limit, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.names import SharedNames
from minsum.formats.text.capacities import Amount
from minsum.formats.text.dates import Written
from minsum.formats.text.numbers import plain_number
from minsum.scheduling.model.problem import MAX_CAPACITY

_EVERYTHING = ("all", "*")


class ResourceList:
    """The instance's resources and downtime.

    It reads the sheets at once, but `parts` must wait until their times are in steps.
    """

    def __init__(
        self, sheets: SideSheets, given: Mapping[str, Amount], needs: NeedsReader, reading: Reading
    ) -> None:
        self._needs = needs
        self._reading = reading
        self._resources: dict[str, dict[str, Any]] = {}
        self._capacities: dict[str, Amount] = {}
        self._scales: dict[str, int] = {}
        self._windows: list[tuple[str | None, Entry, Time, Time, Time | None]] = []
        self._setups: list[tuple[Entry, Time]] = []
        self._origins: dict[int, Entry] = {}  # by the identity of a part of the document
        self._document: dict[str, Any] = {}
        for entry in sheets.entries("resources"):
            self._read_resource(entry)
        for name, capacity in given.items():
            self._capacities[self._listed(name, "`capacity`")] = capacity
        for entry in sheets.entries("downtime"):
            self._read_window(entry)
        for entry in sheets.entries("setups"):
            duration = entry.has("to", "duration") and entry.time("duration", Role.LENGTH)
            if duration:
                self._setups.append((entry, duration))

    def check_demands(self, table: Table) -> None:
        """Refuses the largest demand for each resource if it is more than the capacity."""
        for name, (amount, row, column) in self._needs.largest.items():
            capacity = self._capacities.get(name, 1)
            if amount <= capacity:
                continue
            if name.isprintable():
                cause = (
                    f"the job needs {float(amount):g} of {quoted(name)}, whose capacity is "
                    f"{float(capacity):g}; give `capacity={name[:60]}:UNITS` or a sheet `resources`"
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
            scale = self._scales[name] = lcm(capacity.denominator, *self._needs.parts.get(name, ()))
            if capacity * scale > MAX_CAPACITY:
                self._reading.refuse(f"the shares of {quoted(name)} are too fine; round them")
            elif scale > 1:
                self._capacities[name] = capacity
                message = f"{quoted(name)} is shared, so each unit of it counts as {scale} parts"
                self._reading.warn(message, "shared resources")
        return int(amount * self._scales[name])

    def parts(self, families: SharedNames, with_families: Iterable[str]) -> dict[str, Any]:
        """The instance's `resources` and `unavailable`.

        `with_families` are the resources that jobs with a family use.
        """
        self._document["unavailable"] = []
        for window in self._windows:
            self._add_window(*window)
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
        known = self._needs.names.find(name)
        if known is None:
            self._reading.warn(f"{place}: no job uses {quoted(name)}", "resources that no job uses")
        elif known != name:
            message = f"{place}: {quoted(name)} was taken for {quoted(known)}"
            self._reading.warn(message, "other spellings")
        return known or name

    def _read_resource(self, entry: Entry) -> None:
        if not entry.has("resource"):
            return
        name = self._listed(entry.text("resource"), entry.place("resource"))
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

    def _read_window(self, entry: Entry) -> None:
        start = entry.time("start", Role.OPENING)
        end = entry.time("end", Role.CLOSING)
        every = entry.time("every", Role.LENGTH)
        text = entry.text("resource")
        if not (entry.has("start", "end") and start and end):
            return
        is_all = not text or (text.lower() in _EVERYTHING and not self._needs.names.find(text))
        name = None if is_all else self._listed(text, entry.place("resource"))
        if name:
            units = entry.amount("units")
            if units:
                self._needs.parts.setdefault(name, set()).add(units.denominator)
        self._windows.append((name, entry, start, end, every))
        if len(self._windows) > self._reading.limits.max_windows:
            raise past_limit(self._reading.limits.max_windows, "windows of downtime")

    def _add_window(
        self, name: str | None, entry: Entry, start: Time, end: Time, every: Time | None
    ) -> None:
        window: dict[str, Any] = {"start": start.steps, "end": end.steps}
        units = entry.amount("units")
        if units is not None:
            window["units"] = self.units(name, units) if name else 1
        if every:
            window["every"] = every.steps
        count = entry.number("count")
        if count is not None:
            window["count"] = plain_number(count)
        is_dated = isinstance(start.value, Written) and start.steps <= end.steps
        windows = _from_time_zero(window) if is_dated else [window]
        if not windows:
            message = f"{entry.place()} covers no time that the clock counts"
            self._reading.warn(message, "dropped downtime")
        owner = self._resource(name) if name else self._document
        for window in windows:
            owner.setdefault("unavailable", []).append(window)
            self._origins[id(window)] = entry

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


def _from_time_zero(window: dict[str, Any]) -> list[dict[str, Any]]:
    """What is left of a window between dates, which may lie in a pause or in the past."""
    start = window["start"]
    end = window["end"]
    every = window.get("every")
    count = window.get("count")
    if start == end:
        return []
    if start >= 0:
        return [window]
    if not (every and every > 0 and isinstance(count, int)):
        return [window | {"start": 0}] if end > 0 else []
    past = min(count, -(start // every))  # the repeats that start before time 0
    left = []
    last_end = end + (past - 1) * every
    if last_end > 0:
        once = {field: window[field] for field in window.keys() & {"units"}}
        left.append(once | {"start": 0, "end": last_end})
    if count > past:
        shift = past * every
        left.append(window | {"start": start + shift, "end": end + shift, "count": count - past})
    return left
