from itertools import pairwise

from minsum.results.solve import MAX_POINTS
from minsum.service.storage import history


def test_a_long_history_keeps_its_ends_and_thins_out_evenly():
    data = None
    for second in range(2000):
        data = history.extended(data, second, 5000 - second, second)
    points = history.unpacked(data).points
    assert len(points) == MAX_POINTS
    assert (points[0].objective, points[-1].objective) == (5000, 3001)
    assert max(b.seconds - a.seconds for a, b in pairwise(points)) <= 2 * 2000 / MAX_POINTS
