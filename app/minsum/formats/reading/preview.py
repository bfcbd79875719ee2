"""How a file would be read."""

from pydantic import Field

from minsum.documents.faults import Fault
from minsum.documents.fields import Answer
from minsum.formats.reading.options import ColumnField, FileFormat

_FIELDS = {
    ColumnField.ID: "The job's name or number.",
    ColumnField.DURATION: "How long it runs. Several such columns are its steps, each on the "
    "resource in the title.",
    ColumnField.WEIGHT: "How urgent it is: a number, larger for more urgent, or a word like High.",
    ColumnField.RELEASE: "Its earliest start.",
    ColumnField.DUE: "When it should be complete.",
    ColumnField.DEADLINE: "When it must be complete.",
    ColumnField.PINNED_START: "When it must start.",
    ColumnField.START: "Its start in your plan. With the end, it gives a missing duration.",
    ColumnField.END: "Its end in your plan.",
    ColumnField.RESOURCES: "What it needs, all at once.",
    ColumnField.DEMANDS: "How much it needs of the resource in the title, or a list like crew:2.",
    ColumnField.ALTERNATIVES: "Resources of which it needs any one, or its duration on the "
    "resource in the title.",
    ColumnField.SOURCE: "One end of a transfer.",
    ColumnField.TARGET: "The other end of a transfer.",
    ColumnField.FAMILY: "Its kind, for setups.",
    ColumnField.CONFLICTS: "Jobs that it cannot run beside.",
    ColumnField.AFTER: "Jobs that it waits for.",
    ColumnField.BEFORE: "Jobs that wait for it.",
    ColumnField.LAG: "How long it waits after each of its predecessors.",
    ColumnField.GROUP: "The orders or groups that it belongs to.",
    ColumnField.GROUP_WEIGHT: "How urgent its group is.",
    ColumnField.GROUP_DUE: "When its group should be complete.",
    ColumnField.SEQUENCE: "Its step number in its group.",
    ColumnField.OUTLINE_LEVEL: "Its depth in an outline. A row with deeper ones under it is a "
    "summary.",
    ColumnField.PARENT: "The summary row that it belongs to.",
    ColumnField.SPAN_START: "Where its stretch of a path starts.",
    ColumnField.SPAN_END: "Where that stretch ends.",
    ColumnField.TIME_UNIT: "What its duration counts, such as minutes.",
    ColumnField.QUANTITY: "How many items it makes. Its duration is then the time for one.",
    ColumnField.SETUP_TIME: "Time to prepare or clean up, which is added to its duration.",
    ColumnField.LINK_TYPE: "How it is linked to its predecessors: FS, SS, FF or SF.",
    ColumnField.MAX_DELAY: "The longest that it may wait after each of its predecessors.",
    ColumnField.CALENDAR: "When it works: hours like mon-fri 06:00-14:00, or a calendar's name.",
    ColumnField.MAY_PAUSE: "Yes or no: whether it may pause over a break.",
    ColumnField.COST: "What its alternative costs, or a list with a cost for each.",
    ColumnField.SKIP_COST: "What it costs to leave it out. Empty if it must run.",
    ColumnField.GROUP_SKIP_COST: "What it costs to leave out its whole group.",
    ColumnField.STATUS: "A row that is done, 100% complete or cancelled is not planned.",
    ColumnField.ACTIVE: "Yes or no: a row that is not active is not planned.",
    ColumnField.ACTUAL_START: "When it really started.",
    ColumnField.ACTUAL_END: "When it really ended.",
    ColumnField.REMAINING: "How much work is left of a job that has started.",
    ColumnField.LABEL: "Text that is kept with the job, and that the solver never reads.",
}


class FieldChoice(Answer):
    """Something that a column can be read as."""

    name: ColumnField
    description: str


class NamedField(Answer):
    """Something that a column can be read as. Its name is text, since more will come."""

    name: str = Field(examples=["duration"])
    description: str


class PreviewColumn(Answer):
    letter: str = Field(examples=["C"])
    title: str
    key: str = Field(
        description="Names the column in `column=KEY:FIELD`: its title, or `#` and its letter "
        "where the title is empty or repeated."
    )
    field: ColumnField | None = Field(description="`read_as`, if that is among `fields`.")
    read_as: str | None = Field(description="Null for a column that is kept as a label.")
    examples: list[str] = Field(description="Its first few different values.")


class PreviewRow(Answer):
    number: int = Field(description="As a spreadsheet shows it.")
    cells: list[str] = Field(description="One for each column. Long text is cut short.")


class PlacedFault(Fault):
    """Something that keeps a file from being imported, and its cell if it has one."""

    sheet: str | None = None
    row: int | None = None
    column: str | None = Field(default=None, description="The column's letter.")


class Preview(Answer):
    """How a file would be read. It would be imported if `errors` is empty."""

    format: FileFormat | None = Field(description="Null if it cannot be told.")
    sheets: list[str] = Field(description="A workbook's sheets.")
    sheet: str | None = Field(description="The one that holds the jobs.")
    header_row: int | None = Field(description="0 without a header; null if there is no table.")
    columns: list[PreviewColumn] = Field(description="Of the job table, or a graph's attributes.")
    rows: list[PreviewRow] = Field(description="The first rows, and later ones with an error.")
    fields: list[FieldChoice] = Field(description="Those of `all_fields` that every client knows.")
    all_fields: list[NamedField] = Field(description="What a column can be read as.")
    job_count: int | None = Field(description="Null while there are errors.")
    warnings: list[str]
    errors: list[PlacedFault] = Field(description="In the order of the rows.")


# A generated client fails on a value that its copy of an enum lacks, so this list never grows.
_RELEASED_NAMES = (
    "id duration weight release due deadline pinned_start start end resources demands "
    "alternatives source target family conflicts after before lag group group_weight group_due "
    "sequence outline_level parent span_start span_end time_unit label"
)
RELEASED_FIELDS = [ColumnField(name) for name in _RELEASED_NAMES.split()]
FIELD_CHOICES = [FieldChoice(name=field, description=_FIELDS[field]) for field in RELEASED_FIELDS]
ALL_FIELDS = [NamedField(name=field.value, description=_FIELDS[field]) for field in ColumnField]
