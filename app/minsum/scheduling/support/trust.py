"""The range in which CP-SAT's verdicts and bounds are believed.

With times of several hundred million steps it has called a dearer schedule optimal, and a feasible
problem impossible. These limits are far below that, and the tests and the soak try their edge.
Beyond them its schedules are checked and kept, and the rest is ignored.

GLOP has no such range: its answers only suggest multipliers, and the bound is worked out from
those with the rounding error taken off.
"""

# The horizon, once the problem is shifted and scaled.
MAX_TIME = 2**24
# Of a resource.
MAX_UNITS = 2**16
# Of the objective; a weight counts in the largest unit that divides all.
MAX_COEFFICIENT = 2**24
MAX_COST = 2**42
# The horizon times the largest capacity, up to which CP-SAT may add cuts. Those for scheduling
# multiply such amounts of work with one another, and at 2**35 one has cut off the optimum.
MAX_WORK_FOR_CUTS = 2**20
