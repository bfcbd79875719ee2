"""The names that `minsum.scheduling.model` has in `rules` and `modes`."""

from minsum.scheduling.model.modes import Alternative, Demands
from minsum.scheduling.model.modes import Modes as Alternatives
from minsum.scheduling.model.rules import (
    NEVER,
    NONE,
    PAPER,
    PLANT,
    Downtime,
    Feature,
    Setups,
    rows_or_none,
)

__all__ = [
    "NEVER",
    "NONE",
    "PAPER",
    "PLANT",
    "Alternative",
    "Alternatives",
    "Demands",
    "Downtime",
    "Feature",
    "Setups",
    "rows_or_none",
]
