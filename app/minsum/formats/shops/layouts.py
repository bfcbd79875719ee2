"""Job shops, open shops, flow shops and flexible job shops, told apart by their shape."""

from collections.abc import Iterator
from contextlib import suppress

from minsum.formats.graphs.edge_list import has_line_of_counts, looks_like_edge_list
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.options import FileFormat
from minsum.formats.reading.state import Reading
from minsum.formats.shops.number_lines import Line, Operation, Shop, Value, scanned, shop_draft

SHOP_FORMATS = (FileFormat.JOBSHOP, FileFormat.OPENSHOP, FileFormat.FLOWSHOP, FileFormat.FJSP)

_Jobs = Iterator[list[Operation]]


def shop_format(text: str, reading: Reading) -> FileFormat | None:
    """Which shop the file is, if it is one. Raises where it could be either of two things."""
    shop = scanned(text, reading)
    if shop is None:
        return None
    kind = _labelled(shop)
    if kind:
        return kind
    if len(shop.rows) == shop.jobs:
        _admit_numbers(shop, reading)
    kinds = _fitting(shop)
    if _may_be_an_edge_list(text, shop, kinds):
        if not _has_the_shape_of_a_shop(shop, kinds):
            return None
        kinds.append(FileFormat.EDGELIST)
    if not kinds:
        return _faulty_shop(shop)
    if len(kinds) > 1:
        raise FileError(
            f"the numbers can be read in {len(kinds)} ways; give `format` as {' or '.join(kinds)}"
        )
    if kinds[0] is FileFormat.OPENSHOP and shop.jobs == shop.machines:
        reading.warn("the square of durations was read as an open shop; it may be a `flowshop`")
    return kinds[0]


def _may_be_an_edge_list(text: str, shop: Shop, kinds: list[FileFormat]) -> bool:
    """Its first line would be a pair like the others, or count them."""
    is_alike = len(shop.header.words) == len(shop.rows[0].words)
    return (is_alike or (not kinds and has_line_of_counts(text))) and looks_like_edge_list(text)


def _has_the_shape_of_a_shop(shop: Shop, kinds: list[FileFormat]) -> bool:
    if shop.has_shape(shop.jobs, shop.machines) or shop.has_shape(shop.jobs, 2 * shop.machines):
        return True
    return bool(kinds) and _has_two_matrices(shop)


def _faulty_shop(shop: Shop) -> FileFormat | None:
    """The shop that the first two lines begin, so that its reader can name the fault."""
    if len(shop.header.words) != 2:
        return None
    widths = {shop.machines: FileFormat.OPENSHOP, 2 * shop.machines: FileFormat.JOBSHOP}
    return widths.get(len(shop.rows[0].words))


def read_shop(text: str, reading: Reading) -> Draft:
    """Reads a shop of the kind that `reading.format` says."""
    kind = reading.format or FileFormat.JOBSHOP
    shop = scanned(text, reading)
    if shop is None:
        raise FileError("expected a line `JOBS MACHINES` and then a line of numbers for each job")
    reading.admit(jobs=shop.jobs)
    _admit_numbers(shop, reading)
    if not (_labelled(shop) or _has_two_matrices(shop)):
        for line in shop.labels:
            reading.warn(f"line {line.number} is not all numbers and was skipped", "skipped lines")
    return shop_draft(_jobs(shop, kind, reading), reading, in_order=kind is not FileFormat.OPENSHOP)


def _admit_numbers(shop: Shop, reading: Reading) -> None:
    """Refuses too many numbers: four for each operation, two for each other machine."""
    most = 4 * reading.limits.max_jobs + 2 * reading.limits.max_alternatives
    if sum(len(row.words) for row in shop.rows) > most:
        raise past_limit(reading.limits.max_jobs, "jobs")


def _labelled(shop: Shop) -> FileFormat | None:
    """The kind of shop that the words in Taillard's files show."""
    labels = {" ".join(line.words).lower().strip(" :") for line in shop.labels}
    if "machines" in labels and labels & {"times", "processing times"}:
        return FileFormat.JOBSHOP if "times" in labels else FileFormat.OPENSHOP
    if "processing times" in labels and len(shop.rows[0].words) == shop.jobs:
        return FileFormat.FLOWSHOP
    return None


def _fitting(shop: Shop) -> list[FileFormat]:
    """The kinds of shop that the numbers can be read as."""
    if _has_two_matrices(shop):
        return [FileFormat.JOBSHOP, FileFormat.OPENSHOP] if _ends_with_an_order(shop) else []
    is_flexible = _reads(_flexible(shop))
    if is_flexible and len(shop.header.words) == 3:  # the mean count of machines for an operation
        return [FileFormat.FJSP]
    if shop.has_shape(shop.jobs, 2 * shop.machines):
        only_flexible = is_flexible and not _reads(_pairs(shop))
        return [FileFormat.FJSP if only_flexible else FileFormat.JOBSHOP]
    return _fitting_durations(shop) or _fitting_uneven(shop, is_flexible)


def _ends_with_an_order(shop: Shop) -> bool:
    """Whether the last line has every machine, counted from 0 or from 1."""
    last = set(shop.rows[-1].words)
    return any(last == set(map(str, range(first, first + shop.machines))) for first in (0, 1))


def _fitting_durations(shop: Shop) -> list[FileFormat]:
    """The kinds that a rectangle of durations fits, by job or by machine."""
    by_machine = shop.has_shape(shop.machines, shop.jobs)
    if not shop.has_shape(shop.jobs, shop.machines):
        return [FileFormat.FLOWSHOP] if by_machine else []
    # Taillard's flow shops have a seed and bounds in their header.
    if by_machine and len(shop.header.words) > 3:
        return [FileFormat.OPENSHOP, FileFormat.FLOWSHOP]
    return [FileFormat.OPENSHOP]


def _fitting_uneven(shop: Shop, is_flexible: bool) -> list[FileFormat]:
    kinds = [FileFormat.FJSP] if is_flexible else []
    if _reads(_pairs(shop)):
        kinds.append(FileFormat.JOBSHOP)
    return kinds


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
        return _flow_shop(shop, reading)
    if _has_two_matrices(shop):
        return _two_matrices(shop)
    if kind is FileFormat.OPENSHOP:
        return _by_job(shop)
    short = next((row for row in shop.rows if len(row.words) < 2 * shop.machines), None)
    if short:
        reading.warn(f"line {short.number} is the first job with fewer operations than machines")
    return _pairs(shop)


def _flow_shop(shop: Shop, reading: Reading) -> _Jobs:
    if shop.has_shape(shop.jobs, 2 * shop.machines):
        return _pairs(shop)
    if shop.jobs != shop.machines and shop.has_shape(shop.jobs, shop.machines):
        return _by_job(shop)
    if shop.jobs == shop.machines and not _labelled(shop):
        reading.warn("each line of the flow shop was read as a machine, each column as a job")
    return _by_machine(shop)


def _by_job(shop: Shop) -> _Jobs:
    shop.expect_rows(shop.jobs)
    shop.expect_width(shop.machines)
    for row in shop.rows:
        yield [[choice] for choice in enumerate(row.values(), 1)]


def _by_machine(shop: Shop) -> _Jobs:
    shop.expect_rows(shop.machines, "machines")
    shop.expect_width(shop.jobs)
    for column in zip(*map(Line.values, shop.rows), strict=True):
        yield [[choice] for choice in enumerate(column, 1)]


def _two_matrices(shop: Shop) -> _Jobs:
    shop.expect_width(shop.machines)
    for durations, machines in zip(shop.rows[: shop.jobs], shop.rows[shop.jobs :], strict=True):
        choices = zip(map(shop.machine, machines.values()), durations.values(), strict=True)
        yield [[choice] for choice in choices]


def _pairs(shop: Shop) -> _Jobs:
    shop.expect_rows(shop.jobs)
    for row in shop.rows:
        if len(row.words) % 2:
            raise FileError(
                f"line {row.number}: expected pairs of machine and duration, not "
                f"{len(row.words)} numbers"
            )
        values = row.values()
        yield [[choice] for choice in _machines_and_durations(shop, values)]


def _machines_and_durations(shop: Shop, values: list[Value]) -> list[tuple[int, Value]]:
    return list(zip(map(shop.machine, values[::2]), values[1::2], strict=True))


def _flexible(shop: Shop) -> _Jobs:
    """A count of operations; for each, a count of machines, and each of those with a duration."""
    shop.expect_rows(shop.jobs)
    for row in shop.rows:
        values = row.values()
        operations = []
        at = 1
        for step in range(1, values[0].whole() + 1):
            count = values[at].whole() if at < len(values) else 0
            first = at + 1
            at = first + 2 * count
            if not count or at > len(values):
                raise FileError(f"line {row.number}: operation {step} lacks its machines")
            operations.append(_machines_and_durations(shop, values[first:at]))
        if at < len(values):
            raise FileError(f"{values[at].place}: numbers follow the job's last operation")
        yield operations
