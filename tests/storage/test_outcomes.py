"""Solves that find no schedule, however their attempts end."""

import pytest

from minsum.results.conflict import Conflict
from minsum.results.progress import Closest, Progress
from minsum.results.solve import Standing
from minsum.service.storage import attempts, solves, upkeep
from minsum.service.storage.attempts import Report
from minsum.service.storage.exceptions import ConflictError
from tests.support.storage import found, queued

PROOF = Conflict(jobs=["a", "b\0"], detail="'a' and 'b\0' cannot both be on time")


def missing(attempt, by, conflict=None):
    """A report whose closest schedule misses by this much, and costs less than any real one."""
    closest = Closest(schedule=b"misses %d" % by, missed_by=by, objective=1)
    standing = Standing.between(None, 5, None, conflict)
    return Report(attempt, 1, Progress(standing=standing, closest=closest))


def finish(database, solve_id, attempt):
    attempts.finish(database, Report(attempt, 1))


def cancel(database, solve_id, attempt):
    solves.cancel(database, "t", solve_id, at_once=False)
    finish(database, solve_id, attempt)


def cancel_at_once(database, solve_id, attempt):
    solves.cancel(database, "t", solve_id, at_once=True)


def crash(database, solve_id, attempt):
    upkeep.recover(database, lease_seconds=0, max_attempts=1)


def test_each_ending_has_its_outcome_and_keeps_the_closest_apart(database):
    for ending, conflict, status, outcome in [
        (finish, None, "failed", "unknown"),
        (cancel, None, "cancelled", "unknown"),
        (cancel_at_once, None, "cancelled", "unknown"),
        (crash, None, "failed", None),
        *(
            (each, PROOF, "failed", "infeasible")
            for each in (finish, cancel, cancel_at_once, crash)
        ),
    ]:
        solve_id, attempt = queued(database), attempts.claim(database)
        attempts.save(database, missing(attempt, 3, conflict))
        running = solves.get(database, "t", solve_id)
        assert (running.outcome, running.conflict, running.objective) == (None, None, None)
        ending(database, solve_id, attempt)
        solve = solves.get(database, "t", solve_id)
        assert (solve.status, solve.outcome, solve.conflict) == (status, outcome, conflict)
        assert (solve.objective, solve.gap, solve.optimal) == (None, None, False)
        assert (solve.error is None) == (status == "cancelled")
        with pytest.raises(ConflictError, match="closest=true"):
            solves.get_best(database, "t", solve_id)
        best = solves.get_best(database, "t", solve_id, closest=True)
        assert (best.schedule, best.closest) == (b"misses 3", True)


def test_a_retry_keeps_the_closer_schedule_and_the_proof(database):
    solve_id = queued(database)
    attempts.give_back(database, missing(attempts.claim(database), 3, PROOF), "crashed", 3)
    attempts.finish(database, missing(attempts.claim(database), 7))
    assert solves.get(database, "t", solve_id).conflict == PROOF
    assert solves.get_best(database, "t", solve_id, closest=True).schedule == b"misses 3"


def test_a_reason_that_comes_after_its_jobs_is_kept(database):
    solve_id = queued(database)
    attempt = attempts.claim(database)
    only_jobs = Conflict(jobs=PROOF.jobs, detail="they cannot both keep their times")
    attempts.save(database, missing(attempt, 3, only_jobs))
    attempts.finish(database, missing(attempt, 3, PROOF))
    assert solves.get(database, "t", solve_id).conflict == PROOF


@pytest.mark.parametrize("schedule_first", [True, False])
def test_a_schedule_from_any_attempt_wins(database, schedule_first):
    solve_id, reports = queued(database), [lambda a: missing(a, 3), lambda a: found(a, 20)]
    first, second = reversed(reports) if schedule_first else reports
    attempts.give_back(database, first(attempts.claim(database)), "crashed", 3)
    attempts.finish(database, second(attempts.claim(database)))
    solve = solves.get(database, "t", solve_id)
    assert (solve.status, solve.outcome, solve.objective) == ("succeeded", "feasible", 20)
    for closest in (False, True):
        best = solves.get_best(database, "t", solve_id, closest)
        assert (best.schedule, best.objective, best.closest) == (b"20", 20, False)
