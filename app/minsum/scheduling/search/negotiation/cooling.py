"""The settings of a negotiation, and how they change as it runs."""

from dataclasses import dataclass
from typing import NamedTuple

from minsum.scheduling.support.pacing import between


class Parameters(NamedTuple):
    """The settings for one slice of a run.

    Penalties and rates count in mean weights, and the temperature in mean weights × cells.
    """

    temperature: float
    penalty: float
    discount: float  # share of the penalty that a free cell takes off its price
    price_penalty: float  # share of a cell's price that adds to the penalty
    price_rate: float
    price_growth: float
    pair_rate: float
    pair_decay: float
    arc_penalty: float
    arc_rate: float
    reach: float  # in lengths
    far_chance: float


@dataclass(frozen=True)
class Cooling:
    """How the parameters change over a run. A tuple holds the first and the last value."""

    temperature: tuple[float, float]
    penalty: tuple[float, float]
    price_rate: tuple[float, float] = (0.12, 0.12)
    discount: float = 0.25
    price_penalty: float = 0.04
    price_growth: float = 0.028
    pair_rate: float = 0.02
    pair_decay: float = 0.01
    arc_penalty: float = 2.0
    arc_rate: float = 0.22
    reach: float = 2.6
    far_chance: float = 0.2
    cells_per_job: float = 48.0
    # Exponents: short and heavy jobs gain most from overlapping, so they must repel most.
    penalty_by_length: float = -0.45
    penalty_by_weight: float = 1.0
    temperature_by_length: float = 0.3

    def at(self, progress: float, temperature_factor: float, mean_length: float) -> Parameters:
        """The parameters at this point of a run. `progress` goes from 0 to 1."""
        penalty = between(*self.penalty, progress)
        return Parameters(
            temperature=temperature_factor * between(*self.temperature, progress) * mean_length,
            penalty=penalty,
            discount=self.discount,
            price_penalty=self.price_penalty,
            price_rate=between(*self.price_rate, progress),
            price_growth=self.price_growth,
            pair_rate=self.pair_rate,
            pair_decay=self.pair_decay,
            arc_penalty=self.arc_penalty * penalty / mean_length,
            arc_rate=self.arc_rate * self.arc_penalty * penalty / mean_length,
            reach=self.reach,
            far_chance=self.far_chance,
        )
