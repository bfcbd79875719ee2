"""Which rows are done or cancelled, and so are not planned."""

import re
from enum import StrEnum

from minsum.formats.job_tables.contents import is_date, is_set, is_unset
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.table import Table
from minsum.formats.tables.vocabulary import words_of


class State(StrEnum):
    """Why a row is not planned."""

    DONE = "done"
    CANCELLED = "inactive or cancelled"


def _keys(texts: str) -> list[str]:
    return ["".join(words_of(text)) for text in texts.split(",")]


_STATES = {
    key: state
    for state, texts in {
        State.DONE: "done, complete, completed, finished, closed, resolved, fixed, TK_Complete, "
        "erledigt, fertig, abgeschlossen, geschlossen, beendet, terminé, terminée, achevé, fait, "
        "fini, fermé, résolu, hecho, hecha, terminado, terminada, completado, completada, "
        "finalizado, finalizada, cerrado, cerrada, resuelto, resuelta, concluído, concluída, "
        "feito, fatto, completato, completata, chiuso, klaar, gereed, voltooid, afgerond, gotowe, "
        "готово, выполнено, завершено, 完成, 已完成, 完了",
        State.CANCELLED: "cancelled, canceled, inactive, rejected, declined, dropped, skipped, "
        "won't do, won't fix, not planned, duplicate, obsolete, removed, abandoned, storniert, "
        "abgebrochen, abgelehnt, inaktiv, annulé, annulée, cancelado, cancelada, anulado, "
        "annullato, geannuleerd, отменено, 取消, 已取消",
    }.items()
    for key in _keys(texts)
}
_PERCENT = re.compile(r"(\d{1,3}(?:[.,]\d{1,20})?) ?%?")
_OF_PROGRESS = re.compile(r"%|percent|pct|progress|fortschritt|avanc|complet", re.IGNORECASE)


def states_in(table: Table, column: int, field: Field) -> dict[str, State]:
    """The values of a column that keep a row out of the plan, each with its reason."""
    cells = {row.cell(column) for row in table.rows} - {""}
    if field is Field.ACTIVE:
        return {cell: State.CANCELLED for cell in cells if is_unset(cell)}
    title = table.header[column]
    # A tick or a date under "Cancelled" says what the title says.
    titled = next((_STATES[word] for word in words_of(title) if word in _STATES), None)
    shares = shares_done(title, cells)
    states = {}
    for cell in cells:
        if cell in shares:
            state = (titled or State.DONE) if shares[cell] >= 1 else None
        elif titled and (is_set(cell) or is_date(cell)):
            state = titled
        else:
            state = _STATES.get("".join(word for word in words_of(cell) if not word.isdigit()))
        if state:
            states[cell] = state
    return states


def shares_done(title: str, cells: set[str]) -> dict[str, float]:
    """How much of a job each percentage says is done, from 0 to 1."""
    numbers = {}
    for cell in cells:
        found = _PERCENT.fullmatch(cell)
        if found and (cell.endswith("%") or _OF_PROGRESS.search(title[:200])):
            numbers[cell] = float(found[1].replace(",", "."))
    # A spreadsheet keeps 100% as 1.
    whole = 100 if max(numbers.values(), default=0) > 1 else 1
    return {cell: number / (100 if "%" in cell else whole) for cell, number in numbers.items()}
