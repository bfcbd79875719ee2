"""A problem as the serial scheme reads it, and its timelines before any job is placed."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.modes import Demands
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.search.coarse import with_coarse_spans
from minsum.scheduling.search.construction.costs import costs_of, handicaps
from minsum.scheduling.search.construction.link_tables import clusters_of, linked_jobs, links_into
from minsum.scheduling.search.construction.serial import FREE_PIECES
from minsum.scheduling.search.construction.state import SerialProblem
from minsum.scheduling.search.construction.timelines import Timelines
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import Profiles, Usage, availability, usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import delays_before, earliest_starts
from minsum.scheduling.structure.setup_table import FIRST, NO_FAMILY, setup_table
from minsum.scheduling.structure.shifts import Shifts, shifts_of
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of

# Pieces beyond the free ones, which downtime makes necessary, times their lines.
MAX_EXTRA_PIECES = 20_000_000


class Blank(NamedTuple):
    """What first fit starts from: the problem in arrays, and timelines that hold no job."""

    jobs: SerialProblem
    lines: Timelines  # with no room to spare
    room: Ints  # the slots that each line may come to need
    likely_span: int  # a guess at how long a schedule with breaks takes

    def timelines(self) -> Timelines:
        """Lines with room for all jobs. Only the calendars are filled in: `copy` does the rest."""
        lines = self.lines
        offsets = offsets_of(self.room)
        time, room, family = np.empty((3, offsets[-1]), np.int64)
        calendars = slice(lines.offsets[lines.first_calendar], None)
        time[offsets[lines.first_calendar] :] = lines.time[calendars]
        room[offsets[lines.first_calendar] :] = lines.room[calendars]
        return lines._replace(
            offsets=offsets,
            stop=ints(offsets[1:]),
            busy_until=lines.busy_until.copy(),
            time=time,
            room=room,
            family=family,
            term_end=lines.term_end.copy(),
            queued=lines.queued.copy(),
        )


@once
def blank(problem: Problem) -> Blank:
    """Builds the problem's `Blank`, once."""
    usage = usage_of(problem if clique_cover(problem).complete else with_coarse_spans(problem))
    profiles = availability(problem, usage)
    with_setups = np.unique(problem.setups.resource) if problem.setups else ints([])
    lines, own_line, calendar = _lines(problem, usage, profiles, with_setups)
    needs = _needs(usage, own_line, calendar)
    pieces = _piece_room(problem, usage, profiles)
    users = pieces[usage.mode_job[needs.resources.owners()]]
    room = 2 * ints(np.bincount(needs.resources.items, users, len(lines.stop)))
    room[lines.first_calendar :] = 0
    modes, duration, needs = _modes(problem, usage, needs)
    # The rows for what all modes of a job need come after the modes, and cost nothing.
    common = len(duration) - len(usage.duration)
    clusters = clusters_of(problem)
    lines = lines._replace(queued=np.zeros(len(clusters.offsets) - 1, np.int64))
    jobs = SerialProblem(
        is_plain=not (
            problem.links or problem.max_delays or problem.breaks or problem.has_other_costs
        ),
        earliest_start=problem.dates.earliest_start,
        latest_start=problem.dates.latest_start,
        latest_end=problem.dates.latest_end,
        predecessors=problem.predecessors,
        delay=delays_before(problem),
        links_into=links_into(problem),
        clusters=clusters,
        terms=problem.job_terms,
        costs=costs_of(problem),
        linked=linked_jobs(problem),
        pieces=offsets_of(pieces),
        modes=modes,
        duration=duration,
        handicap=np.pad(handicaps(problem), (0, common)),
        lines=needs.resources,
        units=needs.units,
        setups=setup_table(problem, with_setups),
        shifts=_shifts(problem, usage, common, with_setups),
        pauses=_pauses(problem),
    )
    span = _likely_end(problem, usage) - int(jobs.earliest_start.min()) if problem.breaks else 0
    return Blank(jobs, lines, room + np.diff(lines.offsets), span)


def _pauses(problem: Problem) -> Ints:
    """A preemptive job that runs out of pieces pauses too. Its schedule is cut at the breaks."""
    if not problem.breaks:
        return ints([])
    return ints(problem.pausing | ~problem.dates.in_one_piece)


def _shifts(problem: Problem, usage: Usage, common: int, with_setups: Ints) -> Shifts:
    """With the rows that the serial scheme has, and breaks as far as a first guess."""
    if not problem.breaks:
        return Shifts(Lists.of([]), Lists.of([]), NEVER)
    shifts = shifts_of(problem, _likely_end(problem, usage))
    modes = len(usage.duration)
    none = Lists.empty(common)
    sequences = shifts.calendars.select(modes + with_setups)
    return shifts._replace(calendars=problem.mode_calendars.joined(none).joined(sequences))


def _likely_end(problem: Problem, usage: Usage) -> int:
    """About when a schedule ends: after the longest chain, and the work of the busiest lane."""
    mode = usage.lanes.owners()
    work = (usage.duration / np.diff(usage.modes)[usage.mode_job])[mode] * usage.units
    load = np.bincount(usage.lanes.items, work, len(usage.capacity)) / usage.capacity
    return int((earliest_starts(problem) + problem.duration).max()) + 4 * int(load.max(initial=0))


def _lines(
    problem: Problem, usage: Usage, profiles: Profiles, with_setups: Ints
) -> tuple[Timelines, Ints, Ints]:
    """The empty timelines, each lane's line, and each lane's calendar or NONE.

    The last calendar is that of the whole plant.
    """
    lanes = len(usage.capacity)
    sequenced = np.isin(usage.resource, with_setups)
    capacity = np.append(usage.capacity, 1)
    row = Lists(profiles.offsets, profiles.time).owners()
    partly = np.bincount(row, (profiles.room > 0) & (profiles.room < capacity[row])) > 0
    closing = np.flatnonzero((np.diff(profiles.offsets) > 2) & ~partly)
    own = np.concatenate((np.flatnonzero(~sequenced), np.flatnonzero(sequenced)))
    rows = np.concatenate((own, closing))
    offsets, time, room = profiles.select(rows)
    line = Lists(offsets, time).owners()
    # A lane whose downtime is in a calendar keeps only its first and last step.
    plain = (line < lanes) & ~partly[rows[line]]
    kept = ~plain | (time == 0) | (time == NEVER)
    room = np.where(plain, capacity[rows[line]], np.where(line < lanes, room, room > 0))
    line = line[kept]
    time = time[kept]
    room = room[kept]
    first_sequence = lanes - int(sequenced.sum())
    room[(first_sequence <= line) & (line < lanes)] = 0
    offsets = offsets_of(np.bincount(line, minlength=len(rows)))
    lines = Timelines(
        offsets=offsets,
        stop=ints(offsets[1:]),
        busy_until=np.zeros(len(rows), np.int64),
        time=time,
        room=room,
        family=np.where(time == 0, FIRST, NO_FAMILY),
        term_end=ints(problem.objective_terms.due),
        queued=ints([]),
        first_sequence=first_sequence,
        first_calendar=lanes,
    )
    calendar = np.full(lanes + 1, NONE)
    calendar[closing] = lanes + np.arange(len(closing))
    return lines, np.argsort(own), calendar


def _needs(usage: Usage, own_line: Ints, calendar: Ints) -> Demands:
    """The lines of each mode, and the room that it needs on each."""
    mode = usage.lanes.owners()
    lane = usage.lanes.items
    count = len(usage.duration)
    if (calendar == NONE).all():
        return Demands(Lists(usage.lanes.offsets, own_line[lane]), usage.units)
    plant = np.where(usage.duration > 0, calendar[-1], NONE)
    line = np.concatenate((own_line[lane], calendar[lane], plant))
    mode = np.concatenate((mode, mode, np.arange(count)))[line != NONE]
    units = np.pad(usage.units, (0, len(lane) + count), constant_values=1)[line != NONE]
    return Demands(*Lists.with_values(mode, line[line != NONE], units, count))


def _piece_room(problem: Problem, usage: Usage, profiles: Profiles) -> Ints:
    """How many pieces each job may have: a few, and two for each stop that it has to span."""
    if not problem.preemptive:
        return np.ones(problem.job_count, np.int64)
    steps = np.diff(profiles.offsets)
    open_for = np.full(len(profiles.offsets) - 1, NEVER)
    for lane in np.flatnonzero(steps > 3):
        _, time, room = profiles.select(ints([lane]))
        lengths = np.diff(time)[:-1][room[:-2] > 0]
        open_for[lane] = np.median(lengths) if len(lengths) else NEVER
    mode = np.append(usage.lanes.owners(), np.arange(len(usage.duration)))
    row = np.append(usage.lanes.items, np.full(len(usage.duration), len(steps) - 1))
    stops = np.minimum(steps[row] - 2, 2 * (usage.duration[mode] // open_for[row]) + 2)
    extra = np.zeros(problem.job_count, np.int64)
    np.maximum.at(extra, usage.mode_job, ints(np.bincount(mode, stops)))
    if problem.breaks:
        extra += _breaks_met(problem, usage)
    excess = extra[usage.mode_job[mode]].sum() / MAX_EXTRA_PIECES
    pieces = FREE_PIECES + 1 + ints(extra / max(1, excess))
    pieces[problem.dates.in_one_piece] = 1
    return pieces


def _breaks_met(problem: Problem, usage: Usage) -> Ints:
    """A generous guess for each job. One that meets more holds its lines over the rest."""
    edges = shifts_of(problem, _likely_end(problem, usage)).edges
    place = np.arange(len(edges.items)) - edges.offsets[edges.owners()]
    lengths = np.diff(edges.items)[place[:-1] % 2 == 1]
    shift = int(np.quantile(lengths, 0.25)) if len(lengths) else NEVER
    return ints(np.minimum(2 * (problem.longest_duration // shift) + 2, len(edges.items)))


def _modes(problem: Problem, usage: Usage, needs: Demands) -> tuple[Lists, Ints, Demands]:
    """Each job's modes, with the duration and the demands of each.

    Short modes on little-used lines come first. A job with several modes gets one more in front of
    them, which holds only what they all need.
    """
    count = len(usage.duration)
    job = usage.mode_job
    if count == problem.job_count:
        return Lists(usage.modes, np.arange(count)), usage.duration, needs
    mode = needs.resources.owners()
    line = needs.resources.items
    wanted = np.bincount(line, (usage.duration / np.diff(usage.modes)[job])[mode])
    rivalry = np.bincount(mode, wanted[line], count)
    several = np.flatnonzero(np.diff(usage.modes) > 1)
    on_lines = problem.modes.with_demands(needs)
    common = Demands(*Lists.with_values(*on_lines.common(), problem.job_count)).select(several)
    duration = np.append(usage.duration, problem.duration[several])
    order = np.lexsort(
        (np.pad(rivalry, (0, len(several)), constant_values=-1), duration, np.append(job, several))
    )
    offsets = offsets_of(np.bincount(np.append(job, several)))
    return Lists(offsets, order), duration, needs.joined(common)
