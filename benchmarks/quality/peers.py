"""Runs a peer in a process of its own: CP-SAT on the paper's model, PyJobShop on a plant's.

A peer sends its objective and bound when its model is built, whenever they change, and then None.
"""

import multiprocessing
import time
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection

import psutil

from benchmarks.quality import cp_sat_peer, pyjobshop_peer
from benchmarks.quality.outcome import Outcome, watching_memory
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.cliques import clique_cover

WORKERS = (2, 8)
# A run is ended, and keeps what it has reported, when it passes either of these.
MAX_BYTES = 12 * 2**30
OVERRUN = 2.0
Peer = Callable[[Problem, float, int, Connection], None]


def run_peer(
    problem: Problem, seconds: float, workers: Sequence[int], *, always_pyjobshop: bool
) -> Outcome | None:
    """The better of the runs, with the better bound. None if no peer can state the problem."""
    if not clique_cover(problem).complete or not pyjobshop_peer.can_state(problem):
        return None
    peer = pyjobshop_peer.solve if always_pyjobshop or problem.beyond_paper else cp_sat_peer.solve
    runs = [_supervised(peer, problem, seconds, count) for count in workers]
    best = min(runs, key=lambda run: run.objective)
    best.bound = 0.0 if problem.preemptive else max(run.bound for run in runs)
    return best


def _supervised(peer: Peer, problem: Problem, seconds: float, workers: int) -> Outcome:
    context = multiprocessing.get_context("spawn")
    outcome = Outcome()
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=peer, args=(problem, seconds, workers, theirs))
    child.start()
    theirs.close()
    with watching_memory(outcome, lambda: [psutil.Process(child.pid)]):
        objective, outcome.bound = ours.recv()
        outcome.course.append((0.0, objective))
        began = time.monotonic()
        while outcome.peak_bytes < MAX_BYTES and outcome.seconds < OVERRUN * seconds + 1:
            waiting = ours.poll(0.1)
            outcome.seconds = time.monotonic() - began
            if waiting:
                if not (message := ours.recv()):
                    break
                outcome.course.append((outcome.seconds, min(message[0], outcome.objective)))
                outcome.bound = max(outcome.bound, message[1])
    child.kill()
    child.join()
    return outcome
