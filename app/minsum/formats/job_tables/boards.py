"""A board's export: groups of items, each under its own title and header, with subitems."""

from collections.abc import Sequence
from dataclasses import replace

from minsum.formats.job_tables.titles import HINTS, JOB_COLUMNS, SUBITEMS
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Row, Table, first_filled
from minsum.formats.tables.cells import admit_columns
from minsum.formats.tables.vocabulary import words_of


def flattened(table: Table, reading: Reading) -> Table:
    """A board as one table, with each item's group and depth. Other tables stay as they are."""
    if table.record or sum(map(bool, table.header)) < 2:
        return table
    titles = _rows_of_titles(table)
    has_subitems = any(map(_is_title_of_subitems, table.header[first_filled(table.header) + 1 :]))
    has_subitems = has_subitems and bool(table.above)
    if not titles and not has_subitems:
        return table
    board = _Board(table)
    for row in table.rows:
        if row.number in titles:
            board.group = row.cells[first_filled(row.cells)]
        elif not board.take(row):
            reading.warn(
                f"row {row.number} sums up a group and was skipped: {row.text()}", "skipped rows"
            )
    flat = board.table()
    added = [flat.column_name(at) for at in range(len(table.header), len(flat.header))]
    reading.warn(f"the table was read as a board with groups, and gained {', '.join(added)}")
    return flat


def _rows_of_titles(table: Table) -> set[int]:
    """The numbers of the rows that name a group, and stand over a repeat of the header."""
    rows = table.rows
    found = set()
    for index, row in enumerate(rows[1:], 1):
        if _repeats_header(row, table):
            title = rows[index - 1]
            follows_a_gap = index > 1 and title.number > rows[index - 2].number + 1
            is_alone = _is_title(title) and bool(table.above or follows_a_gap)
            if is_alone or (follows_a_gap and _is_title_with_remarks(title, table)):
                found.add(title.number)
    return found


def _repeats_header(row: Row, table: Table) -> bool:
    """Going by its first cells, whatever their letter case."""
    left = first_filled(table.header)
    titles = enumerate(table.header[left : left + 3], left)
    return all(row.cell(at).casefold() == title.casefold() for at, title in titles)


def _is_title(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1


def _is_title_with_remarks(row: Row, table: Table) -> bool:
    """Whether the row has nothing after its first cell in any column whose title is known."""
    known = [at for at, title in enumerate(table.header) if _field(title)]
    return bool(table.above) and not any(
        row.cell(at) for at in known if at > first_filled(row.cells)
    )


def _column_of_names(titles: Sequence[str], usual: int) -> int:
    """The usual column, unless only another one is surely titled as that of the names."""
    meanings = JOB_COLUMNS.meanings(titles)
    ids = [at for at, meaning in meanings.items() if meaning.field == "id"]
    if usual in ids:
        return usual
    return next((at for at in ids if meanings[at].is_sure), usual)


def _is_title_of_subitems(cell: str) -> bool:
    return "".join(words_of(cell)) in SUBITEMS


class _Board:
    """Gathers the items and subitems, and moves a subitem's cells under the items' titles."""

    def __init__(self, table: Table) -> None:
        title = table.above[-1].cells if table.above else table.header
        self.group = title[first_filled(title)] if table.above else ""
        usual = max(first_filled(title), first_filled(table.header))
        self._name = _column_of_names(table.header, usual)
        self._table = table
        self._header = list(table.header)
        self._rows: list[Row] = []
        self._groups: dict[int, str] = {}  # by row number
        self._subitems: set[int] = set()
        # Of the subitems that are being read:
        self._places: dict[int, int] = {}  # each column's place among those of the items
        self._margin = 0  # the column that they leave empty
        self._name_of_subitem = 0
        self._listed = ""  # their names, as their item lists them

    def take(self, row: Row) -> bool:
        """Takes an item, a subitem or a header. False for a row without a name."""
        if _repeats_header(row, self._table):
            self._places = {}
        elif any(map(_is_title_of_subitems, row.cells)) and JOB_COLUMNS.fields(row.cells):
            self._begin_subitems(row)
        elif self._is_subitem(row):
            cells = [""] * len(self._header)
            for column, place in self._places.items():
                cells[place] = cells[place] or row.cell(column)
            self._subitems.add(row.number)
            self._add(Row(row.number, cells))
        elif row.cell(self._name):
            self._places = {}
            self._add(row)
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

    def _is_subitem(self, row: Row) -> bool:
        name = row.cell(self._name_of_subitem)
        if not (self._places and name) or row.cell(self._margin):
            return False
        # Unless its name stands there, an item too may leave the margin empty.
        return self._margin == self._name or not self._listed or name in self._listed

    def _begin_subitems(self, titles: Row) -> None:
        lists = [at for at, title in enumerate(self._header) if _is_title_of_subitems(title)]
        self._listed = self._rows[-1].cell(lists[0]) if lists and self._rows else ""
        self._margin = next(at for at, c in enumerate(titles.cells) if _is_title_of_subitems(c))
        self._name_of_subitem = _column_of_names(titles.cells, self._margin + 1)
        self._places = self._places_of(titles)

    def _places_of(self, titles: Row) -> dict[int, int]:
        """For each column of subitems, that with the same title or meaning, or else a new one."""
        by_title = {title: at for at, title in enumerate(self._header)}
        by_field = {_field(title): at for at, title in reversed(list(enumerate(self._header)))}
        places: dict[int, int] = {}
        for column, title in enumerate(titles.cells):
            if column == self._margin:
                continue
            place = by_title.get(title)
            if place is None and _field(title):
                place = by_field.get(_field(title))
            if place is None or (title and place in places.values()):
                place = by_title[title] = len(self._header)
                self._header.append(title)
                admit_columns(len(self._header))
            places[column] = place
        return places


def _field(title: str) -> str | None:
    meaning = JOB_COLUMNS.meaning(title)
    return meaning.field if meaning else HINTS.get("".join(words_of(title)))
