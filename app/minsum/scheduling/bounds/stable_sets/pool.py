"""Guesses at the stable set that earns most: from a pool of earlier finds, and by tabu search."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Flags, Floats, Ints, Singles
from minsum.scheduling.support.kernel import inlined, inner
from minsum.scheduling.support.random_numbers import below, cheapest, new_state

POOL_SIZE = 3000
TABU_STEPS = 30


class Pool(NamedTuple):
    """The stable sets found so far, and the tabu search's working arrays.

    At time t a set earns about `worth` − t × `decay`. Set 0 is the empty one.
    """

    adjacent: Singles  # job × job
    members: Ints  # set × job
    size: Ints
    worth: Singles
    decay: Singles
    used: Flags  # since the set was last considered for replacement
    slots: Ints  # the next one to consider, and how many are filled
    earning: Singles  # scratch, like the next five
    blocked: Singles
    loss: Singles
    trial: Flags
    best: Flags
    tabu: Ints
    rng: Ints


def empty_pool(adjacent: Flags) -> Pool:
    """A pool for this graph that holds only the empty set."""
    count = len(adjacent)
    return Pool(
        adjacent=adjacent.astype(np.float32).ravel(),
        members=np.empty(POOL_SIZE * count, np.int64),
        size=np.zeros(POOL_SIZE, np.int64),
        worth=np.zeros(POOL_SIZE, np.float32),
        decay=np.zeros(POOL_SIZE, np.float32),
        used=np.zeros(POOL_SIZE, np.bool_),
        slots=np.ones(2, np.int64),
        earning=np.zeros(count, np.float32),
        blocked=np.zeros(count, np.float32),
        loss=np.zeros(max(count, POOL_SIZE), np.float32),
        trial=np.zeros(count, np.bool_),
        best=np.zeros(count, np.bool_),
        tabu=np.zeros(count, np.int64),
        rng=new_state(np.random.default_rng(0)),
    )


@inner
def appraise(pool: Pool, density: Floats, due: Floats, slot: int) -> None:
    """Computes the `worth` and `decay` of the set in this slot, for these due times."""
    members = pool.members[slot * len(due) :]
    worth = 0.0
    decay = 0.0
    for index in range(pool.size[slot]):
        job = np.uint64(members[index])
        worth = worth + density[job] * due[job]
        decay = decay + density[job]
    pool.worth[slot] = worth
    pool.decay[slot] = decay


@inner
def best_at(pool: Pool, density: Floats, due: Floats, time: float, search: bool) -> None:
    """Leaves the best set that it knows or finds for this time in `pool.best`."""
    count = len(due)
    now = np.float32(time)
    for slot in range(pool.slots[1]):
        pool.loss[slot] = now * pool.decay[slot] - pool.worth[slot]
    slot = cheapest(pool.loss, pool.slots[1])
    pool.used[slot] = True
    for job in range(count):
        pool.earning[job] = density[job] * (due[job] - time)
        pool.best[job] = False
    size = 0
    for index in range(pool.size[slot]):
        job = pool.members[slot * count + index]
        pool.best[job] = pool.earning[job] > 0
        size += pool.best[job]
    if (search and _improve(pool)) or size < pool.size[slot]:
        appraise(pool, density, due, _keep(pool))


@inner
def _keep(pool: Pool) -> int:
    """Stores the best set in place of one that has not been chosen lately."""
    slot: int = pool.slots[0]
    while pool.used[slot]:
        pool.used[slot] = False
        slot = slot % (POOL_SIZE - 1) + 1
    pool.slots[0] = slot % (POOL_SIZE - 1) + 1
    pool.slots[1] = max(pool.slots[1], slot + 1)
    pool.size[slot] = 0
    for job in range(len(pool.best)):
        if pool.best[job]:
            pool.members[slot * len(pool.best) + pool.size[slot]] = job
            pool.size[slot] += 1
    return slot


@inner
def _improve(pool: Pool) -> bool:
    """Tabu search from the best set: a job joins it and pushes its rivals out."""
    count = len(pool.best)
    value = _begin_trial(pool)
    record = first = value * 1.00001
    for step in range(TABU_STEPS):
        joining = _next_to_join(pool, step)
        if pool.loss[joining] == np.inf:
            break
        rivals = pool.adjacent[joining * count :]
        for job in range(count):
            if pool.trial[job] and rivals[job]:
                value += _toggle(pool, job)
                pool.tabu[job] = step + 3 + below(pool.rng, 6)
        value += _toggle(pool, joining)
        if value > record:
            record = value
            for job in range(count):
                pool.best[job] = pool.trial[job]
    return record > first


@inlined
def _begin_trial(pool: Pool) -> float:
    """Makes the best set the trial set, and returns what it earns."""
    count = len(pool.best)
    value = 0.0
    for job in range(count):
        pool.blocked[job] = 0
        pool.trial[job] = False
        pool.tabu[job] = 0 if pool.earning[job] > 0 else TABU_STEPS
    for job in range(count):
        if pool.best[job]:
            value += _toggle(pool, job)
    return value


@inlined
def _next_to_join(pool: Pool, step: int) -> int:
    """The job whose joining loses least, or now and then any. A barred job's loss is infinite."""
    count = len(pool.best)
    earning = pool.earning
    loss = pool.loss
    for job in range(count):
        barred = pool.trial[job] | (pool.tabu[job] > step)
        loss[job] = np.float32(np.inf) if barred else pool.blocked[job] - earning[job]
    joining = below(pool.rng, count)
    if step % 6 != 1 or loss[joining] == np.inf:
        joining = cheapest(loss, count)
    return joining


@inner
def _toggle(pool: Pool, job: int) -> float:
    """Puts the job in the trial set or takes it out, and returns the change in earnings."""
    change = -pool.earning[job] if pool.trial[job] else pool.earning[job]
    pool.trial[job] = not pool.trial[job]
    rivals = pool.adjacent[job * len(pool.best) :]
    blocked = pool.blocked
    for other in range(len(blocked)):
        blocked[other] += change * rivals[other]
    return float(change)
