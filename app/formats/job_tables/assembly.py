"""A table with one job a row."""

from typing import Any

from app.formats.job_tables.names import JobNames, SharedNames
from app.formats.job_tables.remarks import NUMERIC_FIELDS, only_jobs
from app.formats.job_tables.titles import JOB_COLUMNS, check_columns
from app.formats.numbers import Number, plain_number
from app.formats.reading import Draft, Reading, quoted
from app.formats.tables.columns import Columns, match_columns
from app.formats.tables.table import NumberReader, Row, Table


def read_job_table(table: Table, reading: Reading) -> Draft:
    columns = match_columns(table, JOB_COLUMNS, reading)
    check_columns(table, columns, reading)
    return _JobTable(only_jobs(table, columns, reading), columns, reading).draft()


class _JobTable:
    def __init__(self, table: Table, columns: Columns, reading: Reading) -> None:
        self._table, self._columns, self._reading = table, columns, reading
        numeric = [column for field in NUMERIC_FIELDS for column in columns.get(field, [])]
        self._numbers = NumberReader(table, numeric, reading)
        self._resources = SharedNames(table, "resource", reading)
        self._pairs: dict[str, list[list[str]]] = {"conflicts": [], "precedences": []}
        self._origins: dict[str, list[tuple[Row, int]]] = {"conflicts": [], "precedences": []}

    def draft(self) -> Draft:
        ids = [self._id(index, row) for index, row in enumerate(self._table.rows)]
        self._reading.stop_if_refused()
        names = JobNames(self._table, ids, self._columns.get("id", [0])[0], self._reading)
        jobs = []
        for row, id in zip(self._table.rows, ids, strict=True):
            jobs.append(self._job(row, id))
            self._add_pairs(row, id, names)
        parts = {**self._pairs, "groups": self._groups(ids)}
        self._reading.stop_if_refused()
        self._resources.warn_of_slips()
        return Draft(
            {"jobs": jobs} | {key: part for key, part in parts.items() if part}, self._place
        )

    def _id(self, index: int, row: Row) -> str:
        if "id" not in self._columns:
            return str(index + 1)
        if not (id := row.cell(column := self._columns["id"][0])):
            self._reading.refuse(f"{self._table.place(row, column)}: the job has no id")
        return str(id)

    def _job(self, row: Row, id: str) -> dict[str, Any]:
        job: dict[str, Any] = {"id": id}
        for field in ("duration", "weight", "release"):
            if (number := self._number(row, field)) is not None:
                job[field] = plain_number(number) if field == "weight" else number
            elif field != "release" and field in self._columns:
                place = self._table.place(row, self._columns[field][0])
                self._reading.warn(f"{place} is empty and was read as 1", f"empty {field}s")
        resources = [
            str(name)
            for field in ("source", "target", "resources")
            for column in self._columns.get(field, [])
            for name in self._resources.named(row, column, several=field == "resources")
        ]
        if len(ends := self._filled(row, "source", "target")) == 1:
            place = self._table.place(row, ends[0])
            self._reading.warn(f"{place}: the transfer has no other end", "transfers with one end")
        if resources:
            job["resources"] = list(dict.fromkeys(resources))
        if span := self._span(row):
            job["span"] = span
        return job

    def _number(self, row: Row, field: str) -> Number | None:
        return self._numbers.read(row, self._columns[field][0]) if field in self._columns else None

    def _span(self, row: Row) -> dict[str, float] | None:
        if "span_start" not in self._columns:
            return None
        start, end = self._number(row, "span_start"), self._number(row, "span_end")
        if start is not None and end is not None:
            return {"start": plain_number(start), "end": plain_number(end)}
        if len(ends := self._filled(row, "span_start", "span_end")) == 1:
            self._reading.refuse(f"{self._table.place(row, ends[0])}: the span has no other end")
        return None

    def _filled(self, row: Row, *fields: str) -> list[int]:
        return [at for field in fields for at in self._columns.get(field, []) if row.cell(at)]

    def _add_pairs(self, row: Row, id: str, names: JobNames) -> None:
        for field in ("conflicts", "after", "before"):
            part = "conflicts" if field == "conflicts" else "precedences"
            for column in self._columns.get(field, []):
                for other in names.referred(row, column):
                    if other == id and field == "conflicts":
                        warn_of_loop(self._table.place(row, column), id, self._reading)
                        continue
                    self._pairs[part].append([other, id] if field == "after" else [id, other])
                    self._origins[part].append((row, column))
                self._reading.admit(pairs=len(self._pairs[part]))

    def _groups(self, ids: list[str]) -> list[dict[str, Any]]:
        names = SharedNames(self._table, "group", self._reading)
        groups: dict[str, dict[str, Any]] = {}
        self._origins["groups"] = []
        for row, id in zip(self._table.rows, ids, strict=True):
            columns = self._columns.get("groups", [])
            for name in dict.fromkeys(n for column in columns for n in names.named(row, column)):
                if name not in groups:
                    groups[name] = {"id": str(name), "jobs": []}
                    self._origins["groups"].append((row, columns[0]))
                groups[name]["jobs"].append(id)
                self._weigh(groups[name], row)
        names.warn_of_slips()
        return list(groups.values())

    def _weigh(self, group: dict[str, Any], row: Row) -> None:
        if (number := self._number(row, "group_weight")) is None:
            return
        if group.setdefault("weight", plain_number(number)) != plain_number(number):
            place = self._table.place(row, self._columns["group_weight"][0])
            self._reading.refuse(
                f"{place}: the group {quoted(group['id'])} already has the weight {group['weight']}"
            )

    def _place(self, path: list[str]) -> str:
        if len(path) < 2:
            return ""
        field = path[2] if len(path) > 2 else "id"
        if path[0] == "jobs":
            row = self._table.rows[int(path[1])]
            columns = self._columns.get("span_end" if field == "span" else field)
            return self._table.place(row, columns[0]) if columns else self._table.row_name(row)
        origins = self._origins.get(path[0], [])
        if int(path[1]) >= len(origins):
            return ""
        row, column = origins[int(path[1])]
        return self._table.place(
            row, self._columns["group_weight"][0] if field == "weight" else column
        )


def warn_of_loop(place: str, id: str, reading: Reading) -> None:
    reading.warn(f"{place}: the loop from {quoted(id)} to itself was dropped", "dropped loops")
