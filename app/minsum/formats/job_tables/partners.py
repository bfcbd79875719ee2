"""Some fields mean nothing without another."""

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.quantities import pace_of
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading

_LINKS = (Field.AFTER, Field.BEFORE, Field.SEQUENCE)
_WORK = (Field.DURATION, Field.ALTERNATIVES)
# Each field needs one of its partners.
_PARTNERS = {
    Field.SPAN_START: (Field.SPAN_END,),
    Field.SPAN_END: (Field.SPAN_START,),
    **dict.fromkeys((Field.LAG, Field.LINK_TYPE, Field.MAX_DELAY), _LINKS),
    **dict.fromkeys((Field.GROUP_DUE, Field.GROUP_WEIGHT, Field.GROUP_SKIP_COST), (Field.GROUP,)),
    **dict.fromkeys((Field.TIME_UNIT, Field.QUANTITY, Field.SETUP_TIME), _WORK),
    Field.COST: (Field.ALTERNATIVES, Field.RESOURCES),
    Field.REMAINING: (Field.ACTUAL_START,),
}


def check_partners(layout: Layout, reading: Reading) -> None:
    """Makes a label of each column whose partner is missing, or refuses it if it was mapped."""
    is_chain = len(layout.columns(Field.DURATION)) > 1
    _keep_one_outline(layout, is_flat=is_chain or layout.table.record == "node")
    for field, partners in _PARTNERS.items():
        if layout.columns(*partners) or (is_chain and partners == _LINKS):
            continue
        for column in layout.columns(field):
            if column in layout.given or field in (Field.SPAN_START, Field.SPAN_END):
                reading.refuse(
                    f"needs a column {partners[0]}; map one with `column=TITLE:{partners[0]}`, or "
                    f"give {layout.option(column, Field.LABEL)}",
                    layout.table.place(None, column),
                )
            else:
                layout.drop(column)
    _check_paces(layout, reading)
    start = layout.column(Field.ACTUAL_START)
    if is_chain and start is not None:
        advice = layout.option(start, Field.LABEL)
        cause = f"a row is several jobs here, and each would need its own; give {advice}"
        reading.refuse(cause, layout.table.place(None, start))


def _keep_one_outline(layout: Layout, *, is_flat: bool) -> None:
    columns = layout.columns(Field.OUTLINE_LEVEL, Field.PARENT)
    kept = 0 if is_flat else 1
    for unused in columns[kept:]:
        del layout.fields[unused]
        layout.given.discard(unused)


def _check_paces(layout: Layout, reading: Reading) -> None:
    """Without a quantity, a time for one item is that of a job, and a rate is no duration."""
    if layout.columns(Field.QUANTITY):
        return
    for column in layout.columns(Field.DURATION):
        pace = pace_of(layout.table.header[column])
        if pace and pace.is_rate and column not in layout.given:
            del layout.fields[column]
        if pace:
            reading.warn(
                f"{layout.table.column_name(column)} goes by the item, but no column says how many "
                "a job makes; give `column=TITLE:quantity`"
            )
