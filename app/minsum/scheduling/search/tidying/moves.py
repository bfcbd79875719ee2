"""Random changes to a draft: a job, a batch or whole chains go next to another job.

A batch is jobs of one family that follow one another on a line. A chain is jobs that arcs join.
"""

from typing import NamedTuple

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.setup_table import NO_FAMILY
from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.kernel import inner
from minsum.scheduling.support.random_numbers import below, uniform

# The chances of a move's kinds.
OTHER_MODE = 0.25
TO_FAMILY = 0.5
WITH_BATCH = 0.6
WITH_CHAINS = 0.5
SWAP = 0.25
WAITING = 0.2
# Of a batch that moves, the chance that only its head does, and likewise its tail.
ONE_END = 0.2
# The nearest of a few jobs is the target, which makes moves of every length.
MAX_DRAWN = 60.0


class Layout(NamedTuple):
    """What moves know of the problem, and then of the draft that they change."""

    modes: Ints  # job j has the modes modes[j] to modes[j + 1]
    main_line: Ints  # of each mode: one with setups if it has any, or NONE if it has no line
    lines: Lists  # mode -> its lines
    family: Ints  # of each job, or NO_FAMILY
    users: Lists  # line -> the jobs that may use it
    families: Lists  # family -> its jobs
    successors: Lists
    predecessors: Lists
    chain: Ints  # of each job
    chains: Lists  # chain -> its jobs
    may_wait: Ints  # 1 for a job that the initial schedule has
    rng: Ints
    position: Ints
    before: Ints  # the job before in its batch, or NONE
    after: Ints
    last: Ints  # scratch, for each line
    marked: Ints  # scratch: 1 for the jobs that move
    spare: Ints  # scratch, for an order


@inner
def change(layout: Layout, order: Ints, mode: Ints, waits: Ints) -> None:
    """Makes one move in a draft. A swap is two shifts: of the job, and then of its target."""
    rng = layout.rng
    _survey(layout, order, mode)
    job = below(rng, len(order))
    own_line = layout.main_line[mode[job]]
    if layout.may_wait[job] and uniform(rng) < WAITING:
        waits[job] = 1 - waits[job]
    modes = layout.modes[job + 1] - layout.modes[job]
    changes_mode = modes > 1 and uniform(rng) < OTHER_MODE
    if changes_mode:
        mode[job] = layout.modes[job] + below(rng, modes)
    target = _target(layout, mode, job)
    line = layout.main_line[mode[job if changes_mode else target]]
    with_batch = uniform(rng) < WITH_BATCH
    with_chains = uniform(rng) < WITH_CHAINS
    goes_after = uniform(rng) < 0.5
    swaps = uniform(rng) < SWAP
    if swaps:
        goes_after = layout.position[job] < layout.position[target]
    elif with_batch:
        target = _end_of_batch(layout.after if goes_after else layout.before, target)
    for _ in range(2 if swaps else 1):
        _mark(layout, mode, job, line, with_batch, with_chains)
        gap = layout.position[target] + goes_after
        if with_chains:
            gap = _beside_chain(layout.chains, layout.chain[target], layout.position, goes_after)
        _take_along(layout.successors, layout.predecessors, layout.marked, layout.spare, order, gap)
        _gather(layout.marked, layout.spare, order, gap)
        job, target = target, job
        line = own_line
        goes_after = not goes_after


@inner
def _survey(layout: Layout, order: Ints, mode: Ints) -> None:
    """Finds the draft's positions and batches."""
    family = layout.family
    for line in range(len(layout.last)):
        layout.last[line] = NONE
    for index in range(len(order)):
        job = order[index]
        layout.position[job] = index
        layout.before[job] = NONE
        layout.after[job] = NONE
        line = layout.main_line[mode[job]]
        if line != NONE and family[job] != NO_FAMILY:
            last = layout.last[line]
            if last != NONE and family[last] == family[job]:
                layout.before[job] = last
                layout.after[last] = job
            layout.last[line] = job


@inner
def _target(layout: Layout, mode: Ints, job: int) -> int:
    """A job of its family or one that may share a line with it; itself if none is found."""
    rng = layout.rng
    first = layout.lines.offsets[mode[job]]
    lines = layout.lines.offsets[mode[job] + 1] - first
    if not lines:
        return below(rng, len(mode))
    row = layout.family[job]
    to_family = row != NO_FAMILY and uniform(rng) < TO_FAMILY
    among = layout.families
    if not to_family:
        among = layout.users
        row = layout.lines.items[first + below(rng, lines)]
    size = among.offsets[row + 1] - among.offsets[row]
    wanted = int(min(MAX_DRAWN, size) ** uniform(rng))
    nearest = job
    least = len(mode)
    for _ in range(4 * wanted):
        other = among.items[among.offsets[row] + below(rng, size)]
        line = layout.main_line[mode[other]]
        may_follow = _mode_on(layout.modes, layout.main_line, job, line) != NONE
        if other == job or (to_family and not may_follow):
            continue
        distance = abs(layout.position[other] - layout.position[job])
        if distance < least:
            nearest = other
            least = distance
        wanted -= 1
        if not wanted:
            break
    return nearest


@inner
def _mode_on(modes: Ints, main_line: Ints, job: int, line: int) -> int:
    """The job's first mode with this main line, or NONE."""
    for mode in range(modes[job], modes[job + 1]):
        if main_line[mode] == line:
            return mode
    return NONE


@inner
def _end_of_batch(neighbour: Ints, job: int) -> int:
    """The job that is reached by going from neighbour to neighbour."""
    while neighbour[job] != NONE:
        job = neighbour[job]
    return job


@inner
def _beside_chain(chains: Lists, chain: int, position: Ints, after: bool) -> int:
    """The position just after a whole chain, or else that of its first job."""
    first = len(position)
    last = 0
    for entry in range(chains.offsets[chain], chains.offsets[chain + 1]):
        first = min(first, position[chains.items[entry]])
        last = max(last, position[chains.items[entry]])
    return last + 1 if after else first


@inner
def _mark(
    layout: Layout, mode: Ints, job: int, line: int, with_batch: bool, with_chains: bool
) -> None:
    """Marks the job, perhaps with all or one end of its batch, and puts them on the line."""
    last = job
    part = uniform(layout.rng)
    if with_batch and part < 1 - ONE_END:
        last = _end_of_batch(layout.after, job)
    if with_batch and part > ONE_END:
        job = _end_of_batch(layout.before, job)
    while True:
        other_mode = _mode_on(layout.modes, layout.main_line, job, line)
        if other_mode != NONE and layout.main_line[mode[job]] != line:
            mode[job] = other_mode
        if with_chains and not layout.marked[job]:
            chain = layout.chain[job]
            for entry in range(layout.chains.offsets[chain], layout.chains.offsets[chain + 1]):
                layout.marked[layout.chains.items[entry]] = 1
        layout.marked[job] = 1
        if job == last:
            return
        job = layout.after[job]


@inner
def _take_along(
    successors: Lists, predecessors: Lists, marked: Ints, is_early: Ints, order: Ints, gap: int
) -> None:
    """Marks the jobs that must stay after or before those that go to the gap."""
    count = len(order)
    for index in range(count):
        is_early[order[index]] = index < gap
    for step in range(count):
        # Towards the gap, first from the front and then from the back.
        job = order[step if step < gap else count - 1 - step + gap]
        if marked[job]:
            arcs = successors if step < gap else predecessors
            for entry in range(arcs.offsets[job], arcs.offsets[job + 1]):
                if is_early[arcs.items[entry]] == is_early[job]:
                    marked[arcs.items[entry]] = 1


@inner
def _gather(marked: Ints, spare: Ints, order: Ints, gap: int) -> None:
    """Moves the marked jobs to the gap, and clears the marks."""
    staying = 0
    moving = 0
    gap_left = 0
    for index in range(len(order)):
        job = order[index]
        if marked[job]:
            marked[job] = 0
            spare[moving] = job
            moving += 1
        else:
            order[staying] = job
            staying += 1
            if index < gap:
                gap_left = staying
    for index in range(staying - 1, gap_left - 1, -1):
        order[index + moving] = order[index]
    for index in range(moving):
        order[gap_left + index] = spare[index]
