from minsum.results.solve import MAX_PRIORITY
from minsum.service.storage import attempts, solves
from minsum.service.storage.attempts import Report
from tests.support.storage import queued


def assert_order(database, *expected):
    """The solves, each a tenant and an id, are shown in this order and start in it."""
    positions = [solves.get(database, *solve).queue_position for solve in expected]
    assert positions == list(range(1, len(expected) + 1))
    started = [attempts.claim(database) for _ in expected]
    assert tuple((attempt.tenant, attempt.solve_id) for attempt in started) == expected


def solve_of(database, tenant, priority):
    return tenant, queued(database, tenant=tenant, priority=priority)


def test_priorities_order_a_tenants_solves_and_leave_the_turns_alone(database):
    a_last, a_first = (solve_of(database, "a", priority) for priority in (-MAX_PRIORITY, -1))
    b_last, b_second, b_first, b_third = (
        solve_of(database, "b", priority) for priority in (0, 5, MAX_PRIORITY, 5)
    )
    assert_order(database, a_first, b_first, a_last, b_second, b_third, b_last)


def test_an_interrupted_solve_wins_no_turn_for_higher_priorities(database):
    interrupted = solve_of(database, "a", 0)
    attempts.give_back(database, Report(attempts.claim(database), 0), None, max_attempts=3)
    urgent = solve_of(database, "a", 9)
    other = solve_of(database, "b", 0)
    assert_order(database, interrupted, other, urgent)


def test_trials_heed_priorities_within_a_tenant_only(database):
    urgent = queued(database, tenant="a", priority=1)
    queued(database, tenant="a")
    queued(database, tenant="b", priority=9)
    assert attempts.claim_trial(database, after_tenant="").solve_id == urgent
