"""Puts solves in a database, and plays their workers."""

import json

from minsum.documents.limits import Limits
from minsum.results.progress import Progress
from minsum.results.solve import SolveOptions, Standing
from minsum.service.offloaded.requests import SolveOrder, read_instance
from minsum.service.storage import solves
from minsum.service.storage.attempts import Report
from minsum.service.storage.tenant_rows import Origin
from tests.support.instances import SMALL

PACKED = read_instance(json.dumps(SMALL).encode(), Limits())


def queued(database, instance=PACKED, tenant="t", max_queued=100, priority=0, **options):
    """The id of a new solve."""
    order = SolveOrder(instance=instance, options=SolveOptions(**options), priority=priority)
    return solves.create(database, Origin(tenant=tenant), order, max_queued).id


def found(attempt, objective, bound=0, seconds=1, moved_jobs=None):
    """A report whose schedule is its objective in digits."""
    standing = Standing.between(objective, bound, None)
    progress = Progress(standing=standing, schedule=b"%d" % objective, moved_jobs=moved_jobs)
    return Report(attempt, seconds, progress)
