"""Finds out which graph classes a problem's conflicts belong to, with a witness for each."""

from dataclasses import dataclass, field

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure import orderings
from minsum.scheduling.structure.bitgraph import bit_rows, claw_number, shows_five_hole
from minsum.scheduling.structure.cliques import (
    MAX_SPAN_ENTRIES,
    Cover,
    clique_cover,
    pair_cliques,
    span_cliques,
    span_ranges,
)
from minsum.scheduling.structure.graph import (
    complement,
    conflict_graph,
    graph_of,
    induced,
    oriented,
)
from minsum.scheduling.structure.lex_bfs import lex_bfs
from minsum.scheduling.structure.line_graph import line_cliques
from minsum.scheduling.structure.orderings import Spans
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.transitive import transitive_orientation
from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.budget import Budget

# Every graph is a graph of k-sets, and has a claw number, for some k. Above this k, unless the
# user's own resources say so, the ratio means nothing and none is reported.
LARGEST_K = 5
MAX_BIT_VERTICES = 10_000
MAX_COMPLEMENT_VERTICES = 1_500
SAMPLE_VERTICES = 200
SAMPLE_SPAN_ENTRIES = 600_000


@dataclass(frozen=True)
class Effort:
    """How much may be spent on recognising graph classes."""

    max_entries: int  # for listing resources and spans as pairs
    claw_seconds: float


QUICK = Effort(600_000, 0.08)
THOROUGH = Effort(4_000_000, 60)


@dataclass(kw_only=True, eq=False)
class Structure:
    """What is known of the conflicts. A missing witness may only mean that time ran out."""

    cover: Cover
    all_cliques: bool = False  # every clique lies within one of the cover
    graph: Lists | None = None
    classes: list[str] = field(default_factory=list)
    sets: int | None = None  # this many cliques of the cover hold all of any job's conflicts
    claws: int | None = None
    spans: Spans | None = None
    chordal_order: Ints | None = None
    orientation: Lists | None = None  # transitive
    hosts: tuple[Ints, Ints] | None = None  # each job's two ends in a bipartite multigraph
    imperfect: bool = False
    notes: list[str] = field(default_factory=list)


def recognise(problem: Problem, budget: Budget, effort: Effort = THOROUGH) -> Structure:
    """Looks for the graph classes of a problem's conflicts, as far as the budget goes."""
    found = Structure(cover=_lean_cover(problem))
    _read_description(problem, found)
    if found.sets == 0 or (found.sets == 1 and not problem.has_precedences):
        return found
    found.graph = conflict_graph(problem, found.cover, effort.max_entries)
    if found.graph is None:
        found.notes.append("There are too many conflicts to look for further graph classes.")
    elif problem.has_precedences:
        _find_order_by_precedence(problem, found.graph, found)
    else:
        try:
            _find_classes(found.graph, found, budget, effort)
        except TimeoutError:
            found.notes.append("Time ran out while looking for further graph classes.")
    return found


def _lean_cover(problem: Problem) -> Cover:
    """Where the spans' cliques have to be sampled anyway, a small sample proves the ratio."""
    if problem.has_spans:
        first, stop = span_ranges(problem)
        if (stop - first).sum() > MAX_SPAN_ENTRIES:
            cliques = problem.resources.without_shorter_than(2)
            cliques = cliques.joined(span_cliques(problem, SAMPLE_SPAN_ENTRIES)[0])
            cliques = cliques.joined(pair_cliques(problem.neighbours))
            return Cover(cliques=cliques, job_count=problem.job_count, complete=False)
    return clique_cover(problem)


def _read_description(problem: Problem, found: Structure) -> None:
    """The classes that resources and spans show without any search."""
    cover = found.cover
    count = problem.job_count
    if problem.machine_limit == 1 or (count > 1 and cover.cliques.sizes().max(initial=0) == count):
        found.classes.append("complete")
    shared = np.bincount(problem.resources.without_shorter_than(2).items, minlength=count)
    held = np.bincount(cover.cliques.items, minlength=count)
    if cover.complete and (held - shared).max() <= LARGEST_K:
        _note_sets(found, int(held.max()))
    if problem.has_spans and not problem.has_pairs and not shared.any():
        first, stop = span_ranges(problem)
        alone = first == stop
        first[alone] = stop.max() + np.arange(alone.sum())
        found.spans = Spans(first, np.where(alone, first + 1, stop))
        found.classes += ["interval", "chordal"]
        found.all_cliques = cover.complete


def sets_name(sets: int) -> str:
    """The name of the class in which each job is in at most this many cliques."""
    return ("no_conflicts", "disjoint_cliques", "line", "k_sets")[min(sets, 3)]


def _note_sets(found: Structure, sets: int) -> None:
    found.sets = sets
    found.all_cliques |= sets <= 1
    found.classes.append(sets_name(sets))
    if sets == 2:
        found.hosts = _bipartite_hosts(found.cover)
        if found.hosts is not None:
            found.classes.append("line_of_bipartite")


def _bipartite_hosts(cover: Cover) -> tuple[Ints, Ints] | None:
    held = cover.job_cliques
    count = cover.cliques.row_count
    root = graph_of(held, count)
    side = orderings.sides(root, lex_bfs(root, np.arange(count)))
    if side is None:
        return None
    hosts = np.tile(count + np.arange(cover.job_count), (2, 1))
    hosts[side[held.items].astype(np.int64), held.owners()] = held.items
    return hosts[0], hosts[1]


def _find_order_by_precedence(problem: Problem, graph: Lists, found: Structure) -> None:
    if problem.job_count > MAX_BIT_VERTICES:
        return
    order = np.argsort(earliest_starts(problem), kind="stable")
    reach = bit_rows(problem.successors)
    for job in order[::-1].tolist():
        for later in problem.successors.row(job).tolist():
            reach[job] |= reach[later]
    conflicts = bit_rows(oriented(graph, order))
    if not any(row & ~after for row, after in zip(conflicts, reach, strict=True)):
        found.classes.append("ordered")


def _find_classes(graph: Lists, found: Structure, budget: Budget, effort: Effort) -> None:
    budget.check()
    count = graph.row_count
    search = lex_bfs(graph, np.arange(count))
    if found.spans is None:
        found.imperfect = shows_five_hole(bit_rows(induced(graph, search[:SAMPLE_VERTICES])), 500)
    if not found.imperfect:
        _find_comparability(graph, search, found, budget)
    if found.sets != 2:
        _find_line(graph, found, budget)
    if not found.imperfect:
        _find_chordal(graph, search, found, budget)
        if count <= MAX_COMPLEMENT_VERTICES and not _known_perfect(found):
            _find_complements(complement(graph), found, budget)
    if count <= MAX_BIT_VERTICES and (found.sets is None or found.sets > 2):
        _find_claws(bit_rows(graph), found, budget, effort)


def _find_line(graph: Lists, found: Structure, budget: Budget) -> None:
    cliques = line_cliques(graph, budget)
    if cliques:
        found.cover = Cover(cliques=cliques, job_count=graph.row_count, complete=True)
        found.all_cliques = False
        found.classes = [name for name in found.classes if name != "k_sets"]
        _note_sets(found, int(found.cover.job_cliques.sizes().max()))


def _find_claws(rows: list[int], found: Structure, budget: Budget, effort: Effort) -> None:
    """A claw number of 2 gives a good ratio, so it gets more time than the larger ones."""
    found.claws = claw_number(rows, 2, budget.share(1, 10 * effort.claw_seconds))
    at_most = LARGEST_K if found.sets is None else min(LARGEST_K, found.sets - 1)
    if found.claws is None and at_most > 2:
        found.claws = claw_number(rows, at_most, budget.share(1, effort.claw_seconds))
    if found.claws is not None:
        found.classes.append("claw_free")


def _known_perfect(found: Structure) -> bool:
    return any(w is not None for w in (found.spans, found.orientation, found.chordal_order))


def _find_comparability(graph: Lists, search: Ints, found: Structure, budget: Budget) -> None:
    side = orderings.sides(graph, search)
    if side is None:
        found.orientation = transitive_orientation(graph, budget)
    else:
        found.orientation = oriented(graph, np.argsort(side, kind="stable"))
        found.all_cliques = True
        found.classes.append("bipartite")
    if found.orientation is not None:
        found.classes.append("comparability")


def _find_chordal(graph: Lists, search: Ints, found: Structure, budget: Budget) -> None:
    budget.check()
    cliques = orderings.chordal_cliques(graph, search)
    if cliques is None:
        return
    found.cover = Cover(cliques=cliques, job_count=graph.row_count, complete=True)
    found.chordal_order = search
    found.all_cliques = True
    if found.spans is None:
        found.spans = orderings.interval_spans(graph, budget)
        if found.spans is not None:
            found.classes.append("interval")
        found.classes.append("chordal")


def _find_complements(apart: Lists, found: Structure, budget: Budget) -> None:
    search = lex_bfs(apart, np.arange(apart.row_count))
    other = Structure(cover=found.cover)
    _find_comparability(apart, search, other, budget)
    _find_chordal(apart, search, other, budget)
    found.classes += [f"co_{name}" for name in other.classes]
