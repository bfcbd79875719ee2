"""The objective, in whole units of weight."""

from typing import Any

from minsum.scheduling.exact.cp_sat.variables import Variables


def cost_of(variables: Variables) -> Any:
    """For a problem that is shifted, so that no due date is negative."""
    terms = variables.problem.objective_terms
    cost = 0
    weights = terms.whole_weights.whole.tolist()
    for term, (weight, due) in enumerate(zip(weights, terms.due.tolist(), strict=True)):
        if weight and due < variables.horizon:
            ends = [variables.tasks[job].end for job in terms.jobs.row(term)]
            end = ends[0]
            if len(ends) > 1 or due > 0:
                end = variables.model.new_int_var(0, 2 * variables.horizon, "")
                variables.model.add_max_equality(end, [*ends, due])
            cost += weight * (end - due)
    return cost
