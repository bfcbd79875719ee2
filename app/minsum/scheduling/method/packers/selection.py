"""The packers that a problem's structure allows, each with its ρ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from minsum.scheduling.method.packers.comparability import pack_by_paths
from minsum.scheduling.method.packers.edge_colouring import colour_edges
from minsum.scheduling.method.packers.gergov import pack_spans
from minsum.scheduling.method.packers.interval_colouring import colour_spans
from minsum.scheduling.method.packers.list_packer import ListPacker
from minsum.scheduling.method.packers.machines import pack_on_machines
from minsum.scheduling.method.packers.perfect import colour_perfect
from minsum.scheduling.method.packers.pieces import Pack
from minsum.scheduling.method.packers.preemptive_fit import colour_chordal
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.recognition import Structure, sets_name
from minsum.scheduling.support.arrays import places

MAX_SEARCHED_JOBS = 3_000
# The class of a graph whose blocks are each coloured with as few rounds as their heaviest clique.
UNRECOGNISED = "perfect_blocks"


@dataclass(frozen=True)
class Packer:
    """An algorithm that schedules one block, and what is proved of it."""

    name: str
    pack: Pack
    graph_class: str = ""
    rho: int = 0  # without a limit on machines
    interrupts: bool = False
    by_cover: bool = False  # ρ refers to the cover's heaviest clique, not to the graph's
    by_preemptive: bool = False  # ρ refers to the shortest preemptive schedule
    may_fail: bool = False  # it can be slow, or give up
    cost: int = 1  # its time for a job, against a list schedule's


def packers(problem: Problem, found: Structure) -> list[Packer]:
    """The packers that have a ρ on this problem. Of two with the same, the faster is first."""
    listed = Packer("list", ListPacker(problem, found.cover), by_cover=True)
    chosen = []
    if "complete" in found.classes:
        chosen.append(replace(listed, graph_class="complete", rho=1))
    if problem.has_precedences:
        # Graham's bound needs the precedences to settle every conflict. Job shops have no ρ.
        if found.sets == 0 or "ordered" in found.classes:
            chosen.append(replace(listed, graph_class="ordered", rho=1))
        return chosen
    if found.sets is not None:
        chosen.append(replace(listed, graph_class=sets_name(found.sets), rho=max(found.sets, 1)))
    for packer in _unlimited(problem, found):
        on_machines = partial(pack_on_machines, packer.pack, problem.machine_limit)
        chosen.append(replace(packer, pack=on_machines) if problem.machine_limit else packer)
    if found.claws is not None:
        chosen.append(replace(listed, graph_class="claw_free", rho=found.claws, by_preemptive=True))
    return chosen


def any_graph_packer(problem: Problem, found: Structure, *, quick: bool) -> Packer:
    """The list packer, which needs no graph class and proves no ρ."""
    listed = ListPacker(problem, found.cover)
    return Packer("list", listed) if quick else Packer("list", listed.best_of_several, cost=3)


def _unlimited(problem: Problem, found: Structure) -> Iterator[Packer]:
    """The packers that know nothing of machines."""
    duration = problem.duration
    if found.orientation is not None:
        name = "bipartite" if "bipartite" in found.classes else "comparability"
        yield Packer("longest_paths", partial(pack_by_paths, duration, found.orientation), name, 1)
    if found.spans is not None:
        yield Packer("gergov", partial(pack_spans, duration, found.spans), "interval", 3)
    if problem.preemptive or problem.has_unit_durations:
        for packer in _colourings(problem, found):
            yield replace(packer, rho=1, interrupts=not problem.has_unit_durations, may_fail=True)


def _colourings(problem: Problem, found: Structure) -> Iterator[Packer]:
    duration = problem.duration
    if found.spans is not None:
        pack = partial(colour_spans, duration, found.spans)
        yield Packer("interval_colouring", pack, "interval", cost=4)
    elif found.chordal_order is not None:
        place = places(found.chordal_order)
        pack = partial(colour_chordal, duration, found.cover.job_cliques, place)
        yield Packer("chordal_colouring", pack, "chordal", by_cover=True, cost=2)
    elif found.hosts is not None:
        pack = partial(colour_edges, duration, found.hosts)
        yield Packer("edge_colouring", pack, "line_of_bipartite", by_cover=True, cost=8)
    elif found.graph is not None and not found.imperfect and len(duration) <= MAX_SEARCHED_JOBS:
        known = (name for name in found.classes if name.startswith("co_"))
        pack = partial(colour_perfect, duration, found.graph)
        yield Packer("stable_sets", pack, next(known, UNRECOGNISED), cost=10 * len(duration))
