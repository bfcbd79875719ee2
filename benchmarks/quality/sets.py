"""The instances of the benchmark, by set."""

from functools import partial

from benchmarks.quality import factories, goals, plants
from benchmarks.quality.generators import (
    Generator,
    batches,
    bipartite,
    chains,
    graph,
    planar,
    shared_resources,
    shop,
    spans,
    trains,
    tree,
)

SETS: dict[str, dict[str, Generator]] = {
    "standard": {
        "transfers-10": partial(shared_resources, count=10, resources=4),
        "transfers-25": partial(shared_resources, count=25, resources=8),
        "transfers-400": partial(shared_resources, count=400, resources=30),
        "transfers-4000": partial(shared_resources, count=4000, resources=200),
        "transfers-crowded": partial(shared_resources, count=1500, resources=12),
        "transfers-releases": partial(shared_resources, count=400, resources=30, releases=400),
        "transfers-machines": partial(shared_resources, count=400, resources=30, machines=10),
        "transfers-preemptive": partial(shared_resources, count=200, resources=20, preemptive=True),
        "transfers-groups": partial(batches, count=400, hosts=30, groups=50),
        "processors-300": partial(shared_resources, count=300, resources=40, needs=(1, 4)),
        "path-600": partial(spans, count=600, longest=40),
        "path-preemptive": partial(spans, count=200, longest=30, preemptive=True),
        "trains-150": partial(trains, count=150),
        "graph-sparse": partial(graph, count=150, pairs=900),
        "graph-dense": partial(graph, count=80, pairs=1600),
        "colouring-sparse": partial(graph, count=400, pairs=8000, unit=True),
        "colouring-dense": partial(graph, count=150, pairs=7000, unit=True),
        "open-shop": partial(
            shop, orders=12, stations=12, routed=False, objective="group_completion"
        ),
        "job-shop": partial(
            shop, orders=20, stations=10, routed=True, objective="group_completion"
        ),
        "job-shop-makespan": partial(
            shop, orders=15, stations=15, routed=True, objective="makespan"
        ),
    },
    "rules": {
        "ports": partial(plants.ports, count=500, hosts=20),
        "project": partial(plants.project, count=100),
        "flexible-shop": partial(plants.flexible_shop, orders=20, stations=10),
        "due-shop": partial(plants.due_shop, orders=12, stations=10),
        "deadlines-pins": partial(plants.deadlines, count=400, hosts=30),
        "nights": partial(plants.nights, count=300, hosts=20),
        "setups": partial(plants.setups, count=50),
        "factory": partial(plants.factory, orders=12),
    },
    "factories": {
        "line-sum": partial(factories.flow_line, orders=40, stations=8),
        "line-due": partial(factories.flow_line, orders=40, stations=5, due=True),
        "line-setups": partial(factories.flow_line, orders=30, stations=5, families=6),
        "line-pools": partial(factories.flow_line, orders=40, stations=4, machines=3),
        "nearly-a-line": partial(factories.nearly_a_line, orders=30, stations=6),
        "families": partial(factories.parallel_families, count=100, machines=4, families=8),
        "order-shop": partial(factories.order_shop, orders=25, stations=6, families=4),
    },
    "goals": {
        "late-orders": partial(goals.late_orders, count=80, machines=3),
        "shifts": partial(goals.on_shifts, orders=25, stations=6),
        "no-wait": partial(goals.short_waits, orders=40, stations=8, wait=0),
        "short-waits": partial(goals.short_waits, orders=40, stations=8, wait=20),
        "time-windows": partial(goals.project_with_windows, count=100),
        "works": partial(goals.works, orders=40),
        "calendars-20000": partial(goals.calendars, count=20_000, resources=200),
    },
    "classes": {
        f"{name}{'-unit' * unit}": partial(generate, count=300, unit=unit)
        for name, generate in {
            "tree": tree,
            "bipartite": bipartite,
            "interval": partial(spans, longest=20),
            "planar": planar,
        }.items()
        for unit in (True, False)
    },
    "scale": {
        "transfers-10000": partial(shared_resources, count=10_000, resources=400),
        "transfers-100000": partial(shared_resources, count=100_000, resources=4000),
        "transfers-1000000": partial(shared_resources, count=1_000_000, resources=40_000),
        "chains-100000": partial(chains, count=100_000, hosts=4000, length=5),
        "ports-due-100000": partial(plants.ports, count=100_000, hosts=4000, due=500),
        "one-resource-50000": partial(shared_resources, count=50_000, resources=1, needs=(1, 1)),
        "spans-100000": partial(spans, count=100_000, longest=40),
        "spans-160-100000": partial(spans, count=100_000, longest=160),
        "long-spans-100000": partial(spans, count=100_000, longest=50_000),
        "pairs-1000000": partial(graph, count=100_000, pairs=1_000_000),
    },
}
