"""Job shops, open shops, flow shops and flexible job shops, told apart by their shape."""

from collections.abc import Iterator
from contextlib import suppress

from minsum.formats.graphs.edge_list import has_line_of_counts, looks_like_edge_list
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.options import FileFormat
from minsum.formats.reading.state import Reading
from minsum.formats.shops.number_lines import Line, Operation, Shop, scanned, shop_draft

SHOP_FORMATS = (FileFormat.JOBSHOP, FileFormat.OPENSHOP, FileFormat.FLOWSHOP, FileFormat.FJSP)

_Jobs = Iterator[list[Operation]]


def shop_format(text: str, reading: Reading) -> FileFormat | None:
    """Which shop the file is, if it is one. Raises where it could be either of two things."""
    if (shop := scanned(text, reading)) is None:
        return None
    if kind := _labelled(shop):
        return kind
    if len(shop.rows) == shop.jobs:
        _admit_numbers(shop, reading)
    kinds = _fitting(shop)
    is_alike = len(shop.header.words) == len(shop.rows[0].words)
    if (is_alike or (not kinds and has_line_of_counts(text))) and looks_like_edge_list(text):
        if not any(shop.has_shape(shop.jobs, n * shop.machines) for n in (1, 2)) and not (
            kinds and _has_two_matrices(shop)
        ):
            return None
        kinds.append(FileFormat.EDGELIST)
    if len(kinds) > 1:
        raise FileError(
            f"the numbers can be read in {len(kinds)} ways; give `format` as {' or '.join(kinds)}"
        )
    if kinds == [FileFormat.OPENSHOP] and shop.jobs == shop.machines:
        reading.warn("the square of durations was read as an open shop; it may be a `flowshop`")
    if kinds:
        return kinds[0]
    # A shop with a fault, which its reader will name.
    widths = {shop.machines: FileFormat.OPENSHOP, 2 * shop.machines: FileFormat.JOBSHOP}
    return widths.get(len(shop.rows[0].words)) if len(shop.header.words) == 2 else None


def read_shop(text: str, reading: Reading) -> Draft:
    kind = reading.format or FileFormat.JOBSHOP
    if (shop := scanned(text, reading)) is None:
        raise FileError("expected a line `JOBS MACHINES` and then a line of numbers for each job")
    reading.admit(jobs=shop.jobs)
    _admit_numbers(shop, reading)
    if not (_labelled(shop) or _has_two_matrices(shop)):
        for line in shop.labels:
            reading.warn(f"line {line.number} is not all numbers and was skipped", "skipped lines")
    return shop_draft(_jobs(shop, kind, reading), reading, in_order=kind is not FileFormat.OPENSHOP)


def _admit_numbers(shop: Shop, reading: Reading) -> None:
    """An operation takes at most four, and each further machine two."""
    most = 4 * reading.limits.max_jobs + 2 * reading.limits.max_alternatives
    if sum(len(row.words) for row in shop.rows) > most:
        raise past_limit(reading.limits.max_jobs, "jobs")


def _labelled(shop: Shop) -> FileFormat | None:
    """By the words in Taillard's files."""
    labels = {" ".join(line.words).lower().strip(" :") for line in shop.labels}
    if "machines" in labels and labels & {"times", "processing times"}:
        return FileFormat.JOBSHOP if "times" in labels else FileFormat.OPENSHOP
    if "processing times" in labels and len(shop.rows[0].words) == shop.jobs:
        return FileFormat.FLOWSHOP
    return None


def _fitting(shop: Shop) -> list[FileFormat]:
    jobs, machines, extras = shop.jobs, shop.machines, len(shop.header.words) - 2
    if _has_two_matrices(shop):
        order = {str(machine + 1) for machine in range(machines)}
        last = set(shop.rows[-1].words)
        is_order = last == order or last == order - {str(machines)} | {"0"}
        return [FileFormat.JOBSHOP, FileFormat.OPENSHOP] if is_order else []
    flexible = _reads(_flexible(shop))
    if flexible and extras == 1:  # the mean count of machines for an operation
        return [FileFormat.FJSP]
    if shop.has_shape(jobs, 2 * machines):
        return [FileFormat.FJSP if flexible and not _reads(_pairs(shop)) else FileFormat.JOBSHOP]
    by_machine = shop.has_shape(machines, jobs)
    if shop.has_shape(jobs, machines):
        # Taillard's flow shops have a seed and bounds in their header.
        return [FileFormat.OPENSHOP] + [FileFormat.FLOWSHOP] * (by_machine and extras > 1)
    if by_machine:
        return [FileFormat.FLOWSHOP]
    return [FileFormat.FJSP] * flexible + [FileFormat.JOBSHOP] * _reads(_pairs(shop))


def _reads(jobs: _Jobs) -> bool:
    with suppress(FileError):
        return all(jobs)
    return False


def _has_two_matrices(shop: Shop) -> bool:
    return len(shop.rows) == 2 * shop.jobs and len(shop.rows[0].words) == shop.machines


def _jobs(shop: Shop, kind: FileFormat, reading: Reading) -> _Jobs:
    if kind is FileFormat.FJSP:
        return _flexible(shop)
    if kind is FileFormat.FLOWSHOP:
        if shop.has_shape(shop.jobs, 2 * shop.machines):
            return _pairs(shop)
        if shop.jobs != shop.machines and shop.has_shape(shop.jobs, shop.machines):
            return _by_job(shop)
        if shop.jobs == shop.machines and not _labelled(shop):
            reading.warn("each line of the flow shop was read as a machine, each column as a job")
        return _by_machine(shop)
    if _has_two_matrices(shop):
        return _two_matrices(shop)
    if kind is FileFormat.OPENSHOP:
        return _by_job(shop)
    if short := next((row for row in shop.rows if len(row.words) < 2 * shop.machines), None):
        reading.warn(f"line {short.number} is the first job with fewer operations than machines")
    return _pairs(shop)


def _by_job(shop: Shop) -> _Jobs:
    shop.expect_rows(shop.jobs)
    shop.expect_width(shop.machines)
    for row in shop.rows:
        yield [[way] for way in enumerate(row.values(), 1)]


def _by_machine(shop: Shop) -> _Jobs:
    shop.expect_rows(shop.machines, "machines")
    shop.expect_width(shop.jobs)
    for column in zip(*map(Line.values, shop.rows), strict=True):
        yield [[way] for way in enumerate(column, 1)]


def _two_matrices(shop: Shop) -> _Jobs:
    shop.expect_width(shop.machines)
    for durations, machines in zip(shop.rows[: shop.jobs], shop.rows[shop.jobs :], strict=True):
        ways = zip(map(shop.machine, machines.values()), durations.values(), strict=True)
        yield [[way] for way in ways]


def _pairs(shop: Shop) -> _Jobs:
    shop.expect_rows(shop.jobs)
    for row in shop.rows:
        if len(row.words) % 2:
            raise FileError(
                f"line {row.number}: expected pairs of machine and duration, not "
                f"{len(row.words)} numbers"
            )
        values = row.values()
        yield [[way] for way in zip(map(shop.machine, values[::2]), values[1::2], strict=True)]


def _flexible(shop: Shop) -> _Jobs:
    """A count of operations; for each, a count of machines, and each of those with a duration."""
    shop.expect_rows(shop.jobs)
    for row in shop.rows:
        values, operations, at = row.values(), [], 1
        for step in range(1, values[0].whole() + 1):
            count = values[at].whole() if at < len(values) else 0
            ways = values[at + 1 : (at := at + 1 + 2 * count)]
            if not count or at > len(values):
                raise FileError(f"line {row.number}: operation {step} lacks its machines")
            operations.append(list(zip(map(shop.machine, ways[::2]), ways[1::2], strict=True)))
        if at < len(values):
            raise FileError(f"{values[at].place}: numbers follow the job's last operation")
        yield operations
