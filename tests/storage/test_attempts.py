from concurrent.futures import ThreadPoolExecutor

from minsum.service.storage import attempts, solves, upkeep
from minsum.service.storage.attempts import Report, Verdict
from tests.support.storage import found, queued


def test_each_solve_is_claimed_once(database):
    ids = [queued(database) for _ in range(4)]
    with ThreadPoolExecutor(8) as pool:
        claims = pool.map(attempts.claim, [database] * 16)
    assert sorted(claim.solve_id for claim in claims if claim) == sorted(ids)


def test_an_outdated_attempt_changes_nothing(database):
    solve_id, _ = queued(database), queued(database)
    old = attempts.claim(database)
    assert upkeep.recover(database, lease_seconds=60, max_attempts=3) == []
    assert upkeep.recover(database, lease_seconds=1e-6, max_attempts=3) == [solve_id]
    new = attempts.claim(database)
    before = solves.get(database, "t", solve_id)
    assert attempts.save(database, found(old, 1)) is Verdict.SUPERSEDED
    attempts.finish(database, found(old, 1))
    attempts.give_back(database, found(old, 1), "crashed", max_attempts=1)
    assert solves.get(database, "t", solve_id) == before
    attempts.finish(database, found(new, 20))
    attempts.finish(database, found(new, 10))
    assert solves.get(database, "t", solve_id).objective == 20


def test_a_later_attempt_keeps_the_better_schedule_and_the_better_bound(database):
    solve_id = queued(database)
    attempts.give_back(database, found(attempts.claim(database), 20, 5, seconds=4), "crashed", 3)
    second = attempts.claim(database)
    assert second.spent_before == 4
    attempts.save(database, found(second, 40, bound=10))
    attempts.finish(database, found(second, 30, bound=3))
    solve = solves.get(database, "t", solve_id)
    assert (solve.status, solve.objective, solve.lower_bound) == ("succeeded", 20, 10)
    assert solves.get_best(database, "t", solve_id).schedule == b"20"


def test_with_a_cost_for_moves_the_schedule_with_the_least_sum_is_kept(database):
    solve_id = queued(database, move_cost=10)
    attempt = attempts.claim(database)
    attempts.save(database, found(attempt, 20, moved_jobs=3))
    attempts.save(database, found(attempt, 35, moved_jobs=1))
    attempts.finish(database, found(attempt, 30, moved_jobs=2))
    solve = solves.get(database, "t", solve_id)
    assert (solve.objective, solve.moved_jobs) == (35, 1)


def test_failures_are_counted_and_shutdowns_are_not(database):
    solve_id = queued(database)
    for failure in (None, None, "it crashed", None, "it crashed again"):
        attempts.give_back(database, Report(attempts.claim(database), 0), failure, max_attempts=2)
    solve = solves.get(database, "t", solve_id)
    assert (solve.status, solve.attempts) == ("failed", 5)
    assert solve.error == "gave up after 2 failed attempts; in the last, it crashed again"


def test_a_cancelled_solve_hands_in_its_best(database):
    solve_id, attempt = queued(database), attempts.claim(database)
    assert solves.cancel(database, "t", solve_id, at_once=False).status == "running"
    assert attempts.save(database, Report(attempt, 1)) is Verdict.CANCEL
    attempts.finish(database, found(attempt, 12))
    solve = solves.get(database, "t", solve_id)
    assert (solve.status, solve.objective) == ("cancelled", 12)


def test_a_cancelled_solve_is_never_started_again(database):
    running, _, waiting = queued(database), attempts.claim(database), queued(database)
    for solve_id in (running, waiting):
        solves.cancel(database, "t", solve_id, at_once=False)
    upkeep.recover(database, lease_seconds=0, max_attempts=3)
    assert attempts.claim(database) is None
    assert solves.get(database, "t", running).status == "cancelled"
