"""The CP-SAT model that a user would write instead.

It gets minsum's cliques and best list schedule for free, and its clock starts after the model is
built. It never interrupts a job, so its bound says nothing about a preemptive instance.
"""

from dataclasses import replace
from multiprocessing.connection import Connection

from ortools.sat.python import cp_model

from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.dispatch import dispatch
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.priority_rules import priorities
from minsum.scheduling.structure.cliques import clique_cover


def solve(problem: Problem, seconds: float, workers: int, pipe: Connection) -> None:
    whole = replace(problem, preemptive=False)
    hints = [
        schedule
        for priority in priorities(whole)
        for schedule in (dispatch(whole, priority), FirstFit(whole).by_priority(priority))
    ]
    hint = min(hints, key=lambda schedule: problem.cost(schedule.completion))
    model, hinted = _model(problem, hint), problem.cost(hint.completion)

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            pipe.send((self.objective_value, self.best_objective_bound))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    pipe.send((hinted, direct_bound(problem)))
    solver.solve(model, Reporter())
    pipe.send((hinted, solver.best_objective_bound))
    pipe.send(None)


def _model(problem: Problem, hint: Schedule) -> cp_model.CpModel:
    model, latest, duration = cp_model.CpModel(), 2 * hint.makespan, problem.duration.tolist()
    start = [model.new_int_var(release, latest, "") for release in problem.release.tolist()]
    end = [begin + length for begin, length in zip(start, duration, strict=True)]
    run = [model.new_fixed_size_interval_var(*x, "") for x in zip(start, duration, strict=True)]
    for variable, value in zip(start, hint.start.tolist(), strict=True):
        model.add_hint(variable, value)
    cliques = clique_cover(problem).cliques
    for jobs in map(cliques.row, range(cliques.row_count)):
        if problem.has_unit_durations:
            model.add_all_different(start[job] for job in jobs)
        else:
            model.add_no_overlap(run[job] for job in jobs)
    if problem.machine_limit:
        model.add_cumulative(run, [1] * len(run), problem.machine_limit)
    for before, after in zip(problem.successors.owners(), problem.successors.items, strict=True):
        model.add(end[before] <= start[after])
    completions = []
    for term, hinted in enumerate(problem.term_completion(hint.completion).tolist()):
        ends = [end[job] for job in problem.terms.row(term)]
        if len(ends) > 1:
            last = model.new_int_var(0, 2 * latest, "")
            model.add_max_equality(last, ends)
            model.add_hint(last, hinted)
            ends = [last]
        completions.append(ends[0])
    weights = [int(w) if w.is_integer() else w for w in problem.term_weight.tolist()]
    model.minimize(cp_model.LinearExpr.weighted_sum(completions, weights))
    return model
