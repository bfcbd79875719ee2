"""A first guess at what each lane's time is worth."""

import numpy as np

from minsum.scheduling.structure.lane_usage import Usage
from minsum.scheduling.support.arrays import Floats, Ints, Singles


def waiting_prices(
    usage: Usage, mode: Ints, weight: Floats, waits_from: Ints, start: Ints, cells: int
) -> Singles:
    """Lane × cell, for a unit. On a lane alone, time is worth the weight that waits for it."""
    held = usage.lanes.select(mode)
    job = held.owners()
    lane = held.items
    share = (weight[job] / held.sizes()[job] / usage.capacity[lane]).astype(np.float32)
    price = np.zeros((len(usage.capacity), cells), np.float32)
    start = np.minimum(start, cells - 1)
    np.add.at(price, (lane, np.minimum(waits_from, start)[job]), share)
    np.add.at(price, (lane, start[job]), -share)
    return np.maximum(np.cumsum(price, axis=1, out=price), 0, out=price)
