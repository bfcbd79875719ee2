"""What importing a file answers."""

from pydantic import Field

from minsum.formats.reading.options import FileFormat
from minsum.instance.instance import InstanceSummary


class ImportedInstance(InstanceSummary):
    """An instance that was read from a file, and what to know about the reading."""

    format: FileFormat
    warnings: list[str] = Field(
        description="Each thing that was ignored, dropped or assumed, in words.",
        examples=[["column E ('owner') was ignored"]],
    )
