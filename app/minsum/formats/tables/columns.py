"""Matches a table's columns to fields, and accounts for the columns that match none."""

from minsum.formats.reading.errors import quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.cells import Faulty
from minsum.formats.tables.vocabulary import Meaning, Vocabulary

Columns = dict[str, list[int]]

_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#NV", "#BEZUG!"}


def match_columns(table: Table, vocabulary: Vocabulary, reading: Reading) -> Columns:
    """Like `find_columns`, for a table whose times must all be in one unit. Stops at any fault."""
    columns = find_columns(table, vocabulary, reading)
    meanings = vocabulary.meanings(table.header)
    used = {index: meanings[index] for indices in columns.values() for index in indices}
    _check_units(table, used, reading)
    reading.stop_if_refused()
    return columns


def find_columns(table: Table, vocabulary: Vocabulary, reading: Reading) -> Columns:
    """The columns that hold each field, going by their titles. Warns of the other columns."""
    meanings = vocabulary.meanings(table.header)
    columns: Columns = {}
    for index in sorted(meanings, key=lambda index: meanings[index].rank):
        field = meanings[index].field
        chosen = columns.setdefault(field, [])
        if not chosen or field in vocabulary.repeatable:
            chosen.append(index)
        elif meanings[chosen[0]].rank == meanings[index].rank:
            both = f"{table.place(None, chosen[0])} and {table.column_name(index)}"
            reading.refuse(f"{both} both give the {field.replace('_', ' ')}; remove or rename one")
    used = {index for indices in columns.values() for index in indices}
    _warn_of_ignored(table, used, reading)
    check_cells(table, sorted(used), reading)
    return columns


def _warn_of_ignored(table: Table, used: set[int], reading: Reading) -> None:
    filled = {index for row in table.rows for index, cell in enumerate(row.cells) if cell}
    for index, title in enumerate(table.header):
        if index not in used and (title or index in filled):
            reading.warn(f"{table.place(None, index)} was ignored", "ignored columns")


def _check_units(table: Table, used: dict[int, Meaning], reading: Reading) -> None:
    units = {
        meaning.unit: index
        for index, meaning in used.items()
        if meaning.unit and meaning.field in ("duration", "release", "start", "end")
    }
    if len(units) > 1:
        named = " but ".join(f"{table.column_name(at)} is in {unit}" for unit, at in units.items())
        reading.refuse(f"{named}; give all times in one unit")


def check_cells(table: Table, columns: list[int], reading: Reading) -> None:
    """Refuses cells beyond the header, and a spreadsheet's errors in the columns that are read."""
    width = len(table.header)
    for row in table.rows:
        if len(row.cells) > width and any(row.cells[width:]):
            column = next(index for index in range(width, len(row.cells)) if row.cells[index])
            reading.refuse(
                "the row has more cells than the header; put quotes around a value that holds "
                "the separator",
                table.place(row, column),
            )
        if _ERRORS.isdisjoint(row.cells) and Faulty not in map(type, row.cells):
            continue
        for column in columns:
            cell = row.cell(column)
            if is_error(cell):
                reading.refuse(f"holds no value but {quoted(cell)}", table.place(row, column))


def is_error(cell: str) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #REF!, instead of a value."""
    return cell in _ERRORS or isinstance(cell, Faulty)
