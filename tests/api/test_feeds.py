"""A request that creates a solve and waits for it reads it again only once it has ended."""

import asyncio

import pytest

from minsum.results.solve import Solve, SolveStatus
from minsum.service.api.feeds import Feeds
from minsum.service.storage.changes import Change, Kind
from minsum.service.storage.exceptions import DatabaseUnavailableError

QUEUED = Solve.model_construct(id="a", status=SolveStatus.QUEUED)
ENDED = Solve.model_construct(id="a", status=SolveStatus.SUCCEEDED)
END = Change(kind=Kind.ENDED, solve_id="a")


def waited(stored, while_storing=None, afterwards=None):
    """The answer, and how often the solve was read. `stored` is what a read gives or raises."""
    reads = []

    async def fetch(tenant, solve_id):
        reads.append(solve_id)
        if isinstance(stored, Exception):
            raise stored
        return stored

    async def create():
        if while_storing:
            feeds.hear(while_storing)
        if afterwards:
            asyncio.get_running_loop().call_later(0.01, feeds.hear, afterwards)
        return QUEUED

    feeds = Feeds(fetch)
    return asyncio.run(asyncio.wait_for(feeds.created("tenant", create(), 60), 10)), len(reads)


def test_it_is_read_once():
    other_end = Change(kind=Kind.ENDED, solve_id="b")
    assert waited(ENDED, while_storing=other_end, afterwards=END) == (ENDED, 1)


@pytest.mark.parametrize("change", [END, Change(kind=Kind.UNKNOWN)])
def test_an_end_that_comes_before_the_wait_is_not_missed(change):
    assert waited(ENDED, while_storing=change) == (ENDED, 1)


def test_an_outage_during_the_wait_still_gives_the_accepted_solve():
    assert waited(DatabaseUnavailableError("down"), afterwards=END) == (QUEUED, 1)
