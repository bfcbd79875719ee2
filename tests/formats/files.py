"""Reading files in tests."""

import io

import openpyxl
import pytest

from minsum.documents.faults import InvalidInputError
from minsum.formats.instances.dry_run import preview_file
from minsum.formats.instances.instance_file import read_instance
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions

LIMITS = FileLimits(max_body_bytes=1 << 24)
SMALL_LIMITS = FileLimits(max_jobs=10, max_pairs=10, max_memberships=30, max_body_bytes=100_000)


def read(content, limits=LIMITS, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_instance(data, ReadOptions(**options), limits)


def document(content, **options):
    """The instance, without what is at its default."""
    return read(content, **options).instance.model_dump(mode="json", exclude_defaults=True)


def column(content, field, /, **options):
    return [getattr(job, field) for job in read(content, **options).instance.jobs]


def warnings(content, **options):
    return "\n".join(read(content, **options).warnings)


def refusal(content, **options):
    with pytest.raises(InvalidInputError) as refused:
        read(content, **options)
    return "\n".join(fault.detail for fault in refused.value.faults)


def workbook(change=lambda sheet: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        change(sheet)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def jobs(content, **options):
    """By id, without their labels and what is at its default."""
    found = {job.pop("id"): job for job in document(content, **options)["jobs"]}
    return {id: {k: v for k, v in job.items() if k != "labels"} for id, job in found.items()}


def links(content, **options):
    """Precedences as "a>b", and lags as "a>b+2", "a>b SS-1" or "a>b+0..5"."""
    instance = read(content, **options).instance
    found = {f"{a}>{b}" for a, b in instance.precedences}
    for lag in instance.lags:
        code = "".join(side[0] for side in lag.type.upper().split("_"))
        type = "" if code == "FS" else f" {code}"
        most = "" if lag.max_delay is None else f"..{lag.max_delay}"
        found.add(f"{lag.before}>{lag.after}{type}{lag.delay:+}{most}")
    return found


def preview(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return preview_file(data, ReadOptions(**options), LIMITS)
