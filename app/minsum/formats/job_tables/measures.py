"""What the options ask to minimise, as far as it decides how a table is read."""

from minsum.formats.reading.goals import given_measures
from minsum.formats.reading.options import ReadOptions


def counts_groups(options: ReadOptions) -> bool:
    """Whether any measure is one of groups."""
    return any("group" in measure for measure in given_measures(options))


def counts_due_dates(options: ReadOptions) -> bool:
    """Whether any measure is one of lateness."""
    return any("tardiness" in measure or "late" in measure for measure in given_measures(options))
