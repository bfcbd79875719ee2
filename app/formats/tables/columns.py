"""Matches a table's columns to fields, and accounts for the columns that match none."""

from app.formats.reading import Reading, quoted
from app.formats.tables.headers import Meaning, Vocabulary
from app.formats.tables.table import Faulty, Table

Columns = dict[str, list[int]]

_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#NV", "#BEZUG!"}


def match_columns(table: Table, vocabulary: Vocabulary, reading: Reading) -> Columns:
    filled = {index for row in table.rows for index, cell in enumerate(row.cells) if cell}
    meanings = {
        index: meaning
        for index, title in enumerate(table.header)
        if (meaning := vocabulary.meaning(title))
    }
    columns: Columns = {}
    for index in sorted(meanings, key=lambda index: meanings[index].rank):
        field, rank, _ = meanings[index]
        chosen = columns.setdefault(field, [])
        if not chosen or field in vocabulary.repeatable:
            chosen.append(index)
        elif meanings[chosen[0]].rank == rank:
            both = f"{table.column_name(chosen[0])} and {table.column_name(index)}"
            reading.refuse(f"{both} both give the {field.replace('_', ' ')}; remove or rename one")
    used = {index: meanings[index] for indices in columns.values() for index in indices}
    for index, title in enumerate(table.header):
        if index not in used and (title or index in filled):
            reading.warn(f"{table.column_name(index)} was ignored", "ignored columns")
    _check_units(table, used, reading)
    _check_widths(table, reading)
    _check_errors(table, list(used), reading)
    reading.stop_if_refused()
    return columns


def _check_units(table: Table, used: dict[int, Meaning], reading: Reading) -> None:
    units = {
        meaning.unit: index
        for index, meaning in used.items()
        if meaning.unit and meaning.field in ("duration", "release", "start", "end")
    }
    if len(units) > 1:
        named = " but ".join(f"{table.column_name(at)} is in {unit}" for unit, at in units.items())
        reading.refuse(f"{named}; give all times in one unit")


def _check_widths(table: Table, reading: Reading) -> None:
    width = len(table.header)
    for row in table.rows:
        if any(row.cells[width:]):
            column = next(index for index in range(width, len(row.cells)) if row.cells[index])
            reading.refuse(
                f"{table.place(row, column)}: the row has more cells than the header; "
                "put quotes around a value that holds the separator"
            )


def _check_errors(table: Table, columns: list[int], reading: Reading) -> None:
    for row in table.rows:
        for column in columns:
            if (cell := row.cell(column)) in _ERRORS or isinstance(cell, Faulty):
                reading.refuse(f"{table.place(row, column)}: holds no value but {quoted(cell)}")
