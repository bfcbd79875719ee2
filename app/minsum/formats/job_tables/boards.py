"""A board's export: groups of items, each under its own title and header, with subitems."""

from dataclasses import replace

from minsum.formats.job_tables.titles import HINTS, JOB_COLUMNS, SUBITEMS
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table
from minsum.formats.tables.cells import admit_columns
from minsum.formats.tables.vocabulary import words_of


def flattened(table: Table, reading: Reading) -> Table:
    """A board as one table, with each item's group and depth. Other tables stay as they are."""
    if table.record or len(table.header) < 2 or not table.header[0]:
        return table
    titles = _rows_of_titles(table)
    has_subitems = any(map(_is_title_of_subitems, table.header[1:])) and bool(table.above)
    if not titles and not has_subitems:
        return table
    board = _Board(table)
    for row in table.rows:
        if row.number in titles:
            board.group = row.cells[0]
        elif not board.take(row):
            reading.warn(
                f"row {row.number} sums up a group and was skipped: {row.text()}", "skipped rows"
            )
    flat = board.table()
    added = [flat.column_name(at) for at in range(len(table.header), len(flat.header))]
    reading.warn(f"the table was read as a board with groups, and gained {', '.join(added)}")
    return flat


def _rows_of_titles(table: Table) -> set[int]:
    """The numbers of the rows that have one cell, and stand over a repeat of the header."""
    rows = table.rows
    found = set()
    for index, row in enumerate(rows[1:], 1):
        if _repeats_header(row, table) and _is_title(rows[index - 1]):
            title = rows[index - 1]
            follows_a_gap = index > 1 and title.number > rows[index - 2].number + 1
            if table.above or follows_a_gap:
                found.add(title.number)
    return found


def _repeats_header(row: Row, table: Table) -> bool:
    """Going by its first cells, whatever their letter case."""
    if row.cell(0).casefold() != table.header[0].casefold():
        return False
    return all(
        row.cell(at).casefold() == title.casefold() for at, title in enumerate(table.header[:3])
    )


def _is_title(row: Row) -> bool:
    return bool(row.cell(0)) and not any(row.cells[1:])


def _is_title_of_subitems(cell: str) -> bool:
    return "".join(words_of(cell)) in SUBITEMS


class _Board:
    """Gathers the items and subitems, and moves a subitem's cells under the items' titles."""

    def __init__(self, table: Table) -> None:
        self.group = table.above[-1].cell(0) if table.above else ""
        self._table = table
        self._header = list(table.header)
        self._rows: list[Row] = []
        self._groups: dict[int, str] = {}  # by row number
        self._subitems: set[int] = set()
        self._places: list[int] = []  # of the columns of the subitems that are being read

    def take(self, row: Row) -> bool:
        """Takes an item, a subitem or a header. False for a row without a name."""
        if _repeats_header(row, self._table):
            self._places = []
        elif _is_title_of_subitems(row.cell(0)) and JOB_COLUMNS.fields(row.cells[1:]):
            self._places = self._places_of(row)
        elif row.cell(0):
            self._places = []
            self._add(row)
        elif self._places and row.cell(1):
            cells = [""] * len(self._header)
            for place, cell in zip(self._places, row.cells[1:], strict=False):
                cells[place] = cells[place] or cell
            self._subitems.add(row.number)
            self._add(Row(row.number, cells))
        else:
            return False
        return True

    def table(self) -> Table:
        """The table of all that was taken."""
        table = replace(self._table, header=self._header, rows=self._rows)
        groups = {number: [group] for number, group in self._groups.items()}
        table = table.widened(["Board group"], groups)
        if not self._subitems:
            return table
        levels = {number: ["2" if number in self._subitems else "1"] for number in groups}
        return table.widened(["Outline level"], levels)

    def _add(self, row: Row) -> None:
        self._rows.append(row)
        self._groups[row.number] = self.group

    def _places_of(self, titles: Row) -> list[int]:
        """For each column of subitems, that with the same title or meaning, or else a new one."""
        by_title = {title: at for at, title in enumerate(self._header)}
        by_field = {_field(title): at for at, title in reversed(list(enumerate(self._header)))}
        places: list[int] = []
        for title in titles.cells[1:]:
            place = by_title.get(title)
            if place is None and _field(title):
                place = by_field.get(_field(title))
            if place is None or (title and place in places):
                place = by_title[title] = len(self._header)
                self._header.append(title)
                admit_columns(len(self._header))
            places.append(place)
        return places


def _field(title: str) -> str | None:
    meaning = JOB_COLUMNS.meaning(title)
    return meaning.field if meaning else HINTS.get("".join(words_of(title)))
