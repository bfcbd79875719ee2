"""The arrays of the steady search."""

from typing import NamedTuple

from minsum.scheduling.model.arcs import Links
from minsum.scheduling.search.construction.state import Placed
from minsum.scheduling.search.construction.timelines import Timelines
from minsum.scheduling.support.arrays import Floats, Ints, Lists

# What a job is in the trial that is going on.
UNTOUCHED = 0
WAITING = 1  # taken out, and to be placed again
SETTLED = 2  # placed again or skipped. No other job may take its room
FIXED = 3  # never taken out

# The entries of `Board.counts`.
TOUCHED = 0
QUEUED = 1
HOLES = 2
LOOSE = 3
SETUP_TIME = 4  # that the trial has added
COUNTS = 5


class Homes(NamedTuple):
    """A job's home is its place in the initial schedule."""

    is_promised: Ints  # 1 for a job that counts as moved when it is not at home
    start: Ints
    mode: Ints  # SOONEST if any will do, and SKIPPED if the job no longer has it
    tolerance: int


class Prices(NamedTuple):
    """The objective in floats, and what a move costs."""

    move: float
    tie: float  # for each step of a job's shift or end; too little to outweigh any real cost
    term_jobs: Lists
    term_weight: Floats
    term_due: Ints
    late_cost: Floats
    mode_cost: Floats
    skip_cost: Floats  # of each job: its share of its set's
    setup_weight: float


class Relations(NamedTuple):
    """Which jobs bear on one another."""

    users: Lists  # line -> the jobs that hold it in some mode
    links: Links  # all of them, the arcs included
    links_from: Lists  # job -> its rows of `links`
    relatives: Lists  # job -> the jobs that it has a link with
    job_set: Ints  # its optional set, or NONE
    sets: Lists
    movable: Ints  # the jobs that are not FIXED


class Board(NamedTuple):
    """A schedule, and the trial that is changing it."""

    lines: Timelines  # with all placed jobs
    firm_lines: Timelines  # with only the SETTLED and FIXED ones
    placed: Placed
    kept: Placed  # as it was before the trial
    state: Ints
    style: Ints  # how each waiting job is to be placed
    turn: Floats  # the waiting job with the least goes first
    counts: Ints
    touched: Ints
    queue: Ints
    hole_line: Ints  # where a job has left a sequence, like the next
    hole_time: Ints
    loose: Ints  # the jobs that cost nothing more to move
    loose_at: Ints  # each job's place among them, or NONE
    term_end: Ints
    random: Ints
