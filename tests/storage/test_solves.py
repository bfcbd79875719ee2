from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import pytest
import sqlalchemy as sa

from minsum.service.storage import attempts, instances, solves, transitions, upkeep
from minsum.service.storage.exceptions import ConflictError, QueueFullError
from minsum.service.storage.tenant_rows import Origin
from tests.support.storage import PACKED, found, queued


def rows(database, table):
    with database.read() as connection:
        return connection.execute(sa.text(f"SELECT count(*) FROM {table}")).scalar()


def test_a_full_queue_refuses_exactly_and_stores_nothing(database):
    def submit(_):
        with suppress(QueueFullError):
            return queued(database, max_queued=3)

    with ThreadPoolExecutor(8) as pool:
        assert sum(map(bool, pool.map(submit, range(12)))) == 3
    assert rows(database, "instances") == 3
    assert queued(database, tenant="other", max_queued=3)
    assert upkeep.backlog(database)[:2] == (4, 0)


def test_a_solve_and_its_queue_entry_are_stored_together(database, monkeypatch):
    tables = ["solves", "instances"] + ["procrastinate_jobs"] * (database.engine.name != "sqlite")
    enqueue = transitions.enqueue
    queued(database)
    monkeypatch.setattr(transitions, "enqueue", lambda *given, **_: (enqueue(*given), 1 / 0))
    with pytest.raises(ZeroDivisionError):
        queued(database)
    assert {rows(database, table) for table in tables} == {1}


@pytest.mark.parametrize("empty_url", ["postgres"], indirect=True)
def test_a_job_is_stored_only_for_the_first_solve_of_a_tenants_queue(database):
    for _ in range(3):
        queued(database)
    assert rows(database, "procrastinate_jobs") == 1
    while attempts.claim(database):
        pass
    queued(database)
    assert rows(database, "procrastinate_jobs") == 2


def test_parts_of_several_chunks_are_read_back_whole(database, monkeypatch):
    monkeypatch.setattr(instances, "_CHUNK_BYTES", len(PACKED.index.names))
    stored = instances.create(database, Origin(tenant="t"), PACKED)
    assert rows(database, "instance_chunks") > 8
    assert instances.get(database, "t", stored.id) == (stored, PACKED.lists)
    assert instances.get_index(database, "t", stored.id) == PACKED.index


def test_there_is_no_schedule_before_the_first_is_saved(database):
    with pytest.raises(ConflictError, match="queued and has no schedule yet"):
        solves.get_best(database, "t", queued(database))


def test_a_cascade_leaves_nothing_behind(database):
    solve = solves.get(database, "t", queued(database))
    attempts.finish(database, found(attempts.claim(database), 10))
    instances.delete(database, "t", solve.instance_id, cascade=True)
    assert {rows(database, t) for t in ("instances", "instance_chunks", "solves", "results")} == {0}


def test_expiry_takes_ended_solves_and_the_inline_instances_that_they_leave(database):
    stored = instances.create(database, Origin(tenant="t"), PACKED).id
    ended = [queued(database), queued(database), queued(database, stored)]
    shared = solves.get(database, "t", ended[0]).instance_id
    waiting = queued(database, shared)
    for solve_id in ended:
        solves.cancel(database, "t", solve_id, at_once=True)
    assert upkeep.expire(database, timedelta(hours=1)) == 0
    assert upkeep.expire(database, timedelta(0)) == 4
    assert [solve.id for solve in solves.get_page(database, "t", None, 9).items] == [waiting]
    assert {item.id for item in instances.get_page(database, "t", None, 9).items} == {
        stored,
        shared,
    }
