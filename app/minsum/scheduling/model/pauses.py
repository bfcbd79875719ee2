"""Where the jobs of a schedule meet breaks, and the pieces in which they work."""

import numpy as np

from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Lists


def pauses_in(schedule: Schedule, calendars: Calendars, of_jobs: Lists) -> Calendars:
    """For each piece, the stretches of it that lie in a break. `of_jobs` has their calendars."""
    of_pieces = of_jobs.select(schedule.piece_job)
    piece = of_pieces.owners()
    met = calendars.met(of_pieces.items, schedule.piece_start[piece], schedule.piece_end[piece])
    piece = piece[met.owners()]
    start = np.maximum(calendars.start[met.items], schedule.piece_start[piece])
    end = np.minimum(calendars.end[met.items], schedule.piece_end[piece])
    return Calendars.of(piece, start, end, len(schedule.piece_start))


def cut_at(schedule: Schedule, pauses: Calendars) -> Schedule:
    """The schedule with these pauses cut out of its pieces.

    A piece that starts or ends in a pause leaves an empty one there, so no job's ends move.
    """
    pieces = np.arange(len(schedule.piece_start))
    # Each piece has one more stretch of work than it has pauses.
    start = np.insert(pauses.end, pauses.offsets[pieces], schedule.piece_start)
    end = np.insert(pauses.start, pauses.offsets[pieces + 1], schedule.piece_end)
    return Schedule(
        offsets=schedule.offsets + pauses.offsets[schedule.offsets],
        piece_start=start,
        piece_end=end,
        alternative=schedule.alternative,
        skipped=schedule.skipped,
    )
