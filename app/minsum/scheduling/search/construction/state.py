"""The arrays that the serial scheme reads and writes.

Each job has two sides, which links join: side 2j is the start of job j, and side 2j + 1 its end.
"""

from typing import NamedTuple

from minsum.scheduling.structure.setup_table import SetupTable
from minsum.scheduling.structure.shifts import Shifts
from minsum.scheduling.support.arrays import Floats, Ints, Lists

# In place of a mode: the one that ends soonest, and none at all.
SOONEST = -1
SKIPPED = -2


class Costs(NamedTuple):
    """The objective, in a unit in which a step of a typical job's delay costs about 1."""

    term_weight: Floats
    penalty: float  # for each step by which a rule is missed
    has_others: bool  # whether any of the following count
    term_due: Ints
    late_cost: Floats  # of each term
    mode_cost: Floats
    skip_cost: Floats  # of each job: its share of its set's
    setup_weight: float


class SideLinks(NamedTuple):
    """The links of each side, by the side at their other end."""

    other: Lists
    delay: Ints  # for each entry of `other`


class Clusters(NamedTuple):
    """Jobs that are placed at once, when the order reaches the last of them.

    Beside the problem's clusters, each job that is skipped rather than too late is one.
    """

    of_job: Ints  # or NONE
    offsets: Ints  # cluster c has `offsets[c]` to `offsets[c + 1]` of `Placed.queue`
    first_optional: int  # the clusters from here on are those single jobs
    links_from: SideLinks  # those within clusters
    patience: int  # how often each job may be placed before its cluster tries a later time
    last_end: int  # where the calendars run out, or NEVER


class SerialProblem(NamedTuple):
    """The problem as the serial scheme reads it."""

    is_plain: bool  # without links, breaks, optional jobs, or costs beside the terms' weights
    earliest_start: Ints
    latest_start: Ints  # or NEVER, like the next
    latest_end: Ints
    predecessors: Lists
    delay: Ints  # for each entry of `predecessors`
    links_into: SideLinks  # all but those arcs
    clusters: Clusters
    terms: Lists  # job -> its terms
    costs: Costs
    linked: Ints  # 1 where later jobs care when this very job runs
    pieces: Ints  # job j has room for the pieces pieces[j] to pieces[j + 1]
    modes: Lists  # job -> its modes, the best first; of several, first a row for what all need
    duration: Ints  # of each mode
    handicap: Ints  # of each mode: how much sooner it has to end to be worth its cost
    lines: Lists  # mode -> the timelines that must have room for it
    units: Ints
    setups: SetupTable
    shifts: Shifts  # its rows are the modes, and then the sequences
    pauses: Ints  # 1 for a job whose pieces may span breaks; empty without breaks


class Placed(NamedTuple):
    """The mode asked for each job, and the mode and the pieces that it was given."""

    wanted: Ints  # a mode for each job, SOONEST or SKIPPED
    mode: Ints
    start: Ints  # LONG_AGO while a job is skipped or taken out, like the next
    completion: Ints
    piece_count: Ints
    piece_start: Ints
    piece_end: Ints
    setup_time: Ints  # that each job has added
    change: Ints  # that each job has made to the timelines' hash
    floor: Ints  # of each side: no sooner, or a link of its cluster is missed
    queue: Ints  # the jobs of each cluster, as they came in the order
    attempt: Ints  # scratch, for one cluster
    cursor: Ints  # scratch, for each line of one mode


class Trace(NamedTuple):
    """After the first i jobs of an order: their cost, and a hash of what they leave to the rest."""

    cost: Floats
    key: Ints
