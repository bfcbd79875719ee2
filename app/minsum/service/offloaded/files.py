"""From the body of a request to an answer. These run in a request process."""

from minsum.formats.instances.instance_file import read_instance
from minsum.formats.plans.plan_file import evaluate_file
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import FileFormat, ReadOptions
from minsum.instance.packing import PackedIndex, PackedInstance, pack_instance


def import_file(
    body: bytes, options: ReadOptions, limits: FileLimits, warnings: list[str]
) -> tuple[PackedInstance, FileFormat]:
    """The instance in a file. It keeps the request's `warnings` before those of the file."""
    imported = read_instance(body, options, limits)
    packed = pack_instance(imported.instance, imported.indexed, warnings + imported.warnings)
    return packed, imported.format


def evaluate_body(
    body: bytes,
    index: PackedIndex,
    options: ReadOptions,
    limits: FileLimits,
    pieces: bool,
    warnings: list[str],
) -> bytes:
    """The evaluation of a schedule as JSON, with the request's `warnings` before its own."""
    evaluation = evaluate_file(body, index.unpack(), options, limits, pieces)
    warned = evaluation.model_copy(update={"warnings": warnings + evaluation.warnings})
    return warned.model_dump_json().encode()
