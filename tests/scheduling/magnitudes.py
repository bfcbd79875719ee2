"""Gives a problem's arguments numbers of any size up to the documented limits.

Durations, releases, due dates, weights and units each get a magnitude of their own.
"""

import numpy as np

from minsum.scheduling.model.problem import MAX_CAPACITY, MAX_HORIZON, MAX_WEIGHT, Problem
from minsum.scheduling.search.construction.first_fit import FirstFit
from tests.scheduling import relations

ODD_WEIGHTS = (0.1, 0.123456, 1 / 3, 10**6 + 1, 2**53 - 1, 1e-9, 5e-324, MAX_WEIGHT)
# Such as milliseconds and microseconds since 1970.
ORIGINS = (0, 0, 0, 1, 17 * 10**11, 17 * 10**14, MAX_HORIZON // 10)


def with_magnitudes(given, rng, most=MAX_HORIZON // 8):
    """Its horizon stays below about `most` more than one of the origins."""
    most //= 40 * len(given["duration"])
    length = _stretcher(rng, most)
    result = relations.mapped(given, length=length, date=_stretcher(rng, most, in_order=True))
    result["release"] = list(map(_stretcher(rng, most), given["release"]))
    for key in ("due", "group_due"):
        due = _stretcher(rng, most)
        if key in given:
            result[key] = [date and due(date) for date in given[key]]
    for key in ("weight", "group_weight", "resource_weight"):
        result[key] = _weights(given[key], rng)
    if "skip_cost" in given:
        result["skip_cost"] = _weights([length(cost) for cost in given["skip_cost"]], rng)
    if rng.random() < 0.6:
        result = _with_dates_of_a_schedule(result, rng)
    return _with_more_units(relations.shifted(result, rng.choice(ORIGINS)), rng)


def _stretcher(rng, most, in_order=False):
    """Multiplies by one factor, or by one of a few. Some products are then off by a little."""
    factors = [
        max(
            1,
            int(most ** rng.random())
            if rng.random() < 0.5
            else 10 ** int(np.log10(most) * rng.random()),
        )
        for _ in range(1 if in_order else rng.choice([1, 2, 3]))
    ]
    jitter = 0 if in_order else rng.choice([0, 0, 1, 100])

    def stretched(value):
        size = value and abs(value) * rng.choice(factors) + rng.randint(0, jitter)
        return -size if value < 0 else size

    return stretched


def _weights(weights, rng):
    kind = rng.random()
    if kind < 0.4:
        return weights
    if kind < 0.8:
        most = 10 ** rng.randint(1, 15)
        return [weight and rng.choice([weight, most, rng.randint(1, most)]) for weight in weights]
    return [rng.choice(ODD_WEIGHTS) if rng.random() < 0.3 else weight for weight in weights]


def _with_dates_of_a_schedule(given, rng):
    """Such dates can only just be kept, or only just not."""
    problem = Problem.build(
        **given | {"deadline": (), "pinned_start": (), "optional": (), "skip_cost": ()}
    )
    schedule = FirstFit(problem).by_priority(np.array([rng.random() for _ in given["duration"]]))
    result = dict(given)
    start, end = schedule.start.tolist(), schedule.completion.tolist()
    for key, times in {"due": end, "deadline": end, "pinned_start": start}.items():
        if key in given:
            result[key] = [
                date if date is None else max(0, time + rng.choice([0, 0, 0, 0, 2, -1]))
                for date, time in zip(given[key], times, strict=True)
            ]
    return result


def _with_more_units(given, rng):
    if "capacity" not in given or rng.random() < 0.5:
        return given
    most = rng.choice([1000, MAX_CAPACITY // 3])
    factor = [most if capacity > 1 else 1 for capacity in given["capacity"]]

    def more(resource, units):
        return max(1, units * factor[resource] - rng.randint(0, 1))

    return given | {
        "capacity": [units * factor[r] for r, units in enumerate(given["capacity"])],
        "demands": [(job, r, more(r, units)) for job, r, units in given["demands"]],
        "downtime": [(r, start, end, more(r, units)) for r, start, end, units in given["downtime"]],
        "alternatives": [
            each._replace(demands={r: more(r, units) for r, units in each.demands.items()})
            for each in given["alternatives"]
        ],
    }
