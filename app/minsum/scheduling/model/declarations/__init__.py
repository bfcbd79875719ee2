"""Every rule, each declared once."""

from minsum.scheduling.model.declaration import Declaration
from minsum.scheduling.model.declarations.alternatives import AlternativeRule
from minsum.scheduling.model.declarations.breaks import BreakRule, UnbrokenRule
from minsum.scheduling.model.declarations.capacities import CapacityRule
from minsum.scheduling.model.declarations.conflicts import ConflictRule
from minsum.scheduling.model.declarations.costs import (
    AlternativeCostRule,
    LateCostRule,
    RankRule,
    SetupCostRule,
)
from minsum.scheduling.model.declarations.deadlines import DeadlineRule
from minsum.scheduling.model.declarations.downtime import DowntimeRule
from minsum.scheduling.model.declarations.durations import (
    DurationRule,
    MilestoneRule,
    PreemptionRule,
)
from minsum.scheduling.model.declarations.links import (
    LagRule,
    LinkRule,
    MaxDelayRule,
    PrecedenceRule,
)
from minsum.scheduling.model.declarations.machines import MachineRule
from minsum.scheduling.model.declarations.objective import DueDateRule, TermRule
from minsum.scheduling.model.declarations.optional_jobs import OptionalRule
from minsum.scheduling.model.declarations.pins import PinRule
from minsum.scheduling.model.declarations.releases import ReleaseRule
from minsum.scheduling.model.declarations.setups import SetupRule
from minsum.scheduling.model.rules import Feature

# Violations are listed, and rules are relaxed, in this order.
DECLARATIONS: tuple[Declaration, ...] = (
    OptionalRule(),
    LinkRule(),
    MaxDelayRule(),
    AlternativeRule(),
    DurationRule(),
    MilestoneRule(),
    BreakRule(),
    UnbrokenRule(),
    PreemptionRule(),
    ReleaseRule(),
    PrecedenceRule(),
    LagRule(),
    ConflictRule(),
    MachineRule(),
    CapacityRule(),
    DowntimeRule(),
    SetupRule(),
    DeadlineRule(),
    PinRule(),
    TermRule(),
    DueDateRule(),
    LateCostRule(),
    SetupCostRule(),
    AlternativeCostRule(),
    RankRule(),
)


def declarations_of(features: frozenset[Feature]) -> list[Declaration]:
    """In the order above. Raises ValueError for a rule that has none."""
    found = [each for each in DECLARATIONS if each.feature in features]
    if unknown := features - {each.feature for each in found}:
        raise ValueError(f"no rule is declared for {', '.join(sorted(unknown))}")
    return found
