import random

import networkx as nx
import pytest

from minsum.formats.job_tables.network import Link, Network
from minsum.formats.reading.options import ReadOptions
from minsum.formats.reading.state import Reading
from tests.formats.files import LIMITS


def waits(arcs, jobs):
    """The least time from each job's end to each later one's start, if every job takes 1."""
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(((job, "start"), (job, "end"), -1) for job in jobs)
    for before, after, delay in sorted(arcs, key=lambda arc: arc[2]):
        graph.add_edge(before, after, weight=-delay)
    lengths = dict(nx.all_pairs_bellman_ford_path_length(graph))
    return {(a, b): lengths[a, "end"].get((b, "start")) for a in jobs for b in jobs}


@pytest.mark.parametrize("seed", range(5))
def test_links_between_jobs_say_exactly_what_the_outline_says(seed):
    draw = random.Random(seed)
    for _ in range(40):
        parents, above, ancestors = {}, [], {}
        for task in range(12):
            del above[draw.randint(0, len(above) + 1) :]
            ancestors[task] = list(above)
            if above:
                parents[task] = above[-1]
            above.append(task)
        leaves = set(ancestors) - set(parents.values())
        milestones = {task for task in leaves if draw.random() < 0.4}
        pairs = (sorted(draw.sample(range(12), 2)) for _ in range(10))
        links = [
            Link(a, b, draw.choice([0, 0, 3]), None) for a, b in pairs if a not in ancestors[b]
        ]

        written = [((a, "end"), (b, "start"), delay) for a, b, delay, _ in links]
        written += [((task, "start"), (task, "end"), 0) for task in milestones]
        for child, parent in parents.items():
            written += (
                ((parent, "start"), (child, "start"), 0),
                ((child, "end"), (parent, "end"), 0),
            )
        found = Network(links, milestones, parents).links(Reading(ReadOptions(), LIMITS))
        passed = [((a, "end"), (b, "start"), delay) for a, b, delay, _ in found]
        assert waits(passed, leaves - milestones) == waits(written, leaves - milestones)
