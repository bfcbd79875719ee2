"""How a solve's objective and bound went over time, in a bounded number of points."""

import orjson

from minsum.results.solve import MAX_POINTS, ProgressHistory, ProgressPoint


def extended(data: bytes | None, seconds: float, objective: object, bound: object) -> bytes:
    """The stored history with one more point.

    Once it is full, the point whose neighbours are closest goes. The first and last stay.
    """
    points = orjson.loads(data or b"[]")
    latest = points[-1][0] if points else 0
    points.append([max(round(seconds, 3), latest), objective, bound])
    if len(points) > MAX_POINTS:
        del points[min(range(1, MAX_POINTS), key=lambda at: points[at + 1][0] - points[at - 1][0])]
    return orjson.dumps(points)


def unpacked(data: bytes | None) -> ProgressHistory:
    return ProgressHistory(
        points=[
            ProgressPoint(seconds=seconds, objective=objective, lower_bound=bound)
            for seconds, objective, bound in orjson.loads(data or b"[]")
        ]
    )
