"""From the body of a request to an answer. These run in a request process."""

from minsum.formats.instances.instance_file import read_instance
from minsum.formats.plans.plan_file import evaluate_file
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import FileFormat, ReadOptions
from minsum.instance.packing import PackedIndex, PackedInstance, pack_instance


def import_file(
    body: bytes, options: ReadOptions, limits: FileLimits
) -> tuple[PackedInstance, FileFormat]:
    imported = read_instance(body, options, limits)
    return pack_instance(imported.instance, imported.indexed, imported.warnings), imported.format


def evaluate_body(
    body: bytes, index: PackedIndex, options: ReadOptions, limits: FileLimits, pieces: bool
) -> bytes:
    return evaluate_file(body, index.unpack(), options, limits, pieces).model_dump_json().encode()
