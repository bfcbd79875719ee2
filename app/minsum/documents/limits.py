"""How large an input may be."""

from pydantic import BaseModel, Field


class Limits(BaseModel):
    max_jobs: int = Field(default=1_000_000, ge=1)
    max_pairs: int = Field(default=2_000_000, ge=0)  # conflicts, precedences and lags, each
    max_memberships: int = Field(default=5_000_000, ge=0)  # of a job in a resource or a group
    max_windows: int = Field(default=200_000, ge=0)  # of downtime, with repeats written out
    max_breaks: int = Field(default=2_000_000, ge=0)  # with repeats written out
    max_alternatives: int = Field(default=1_000_000, ge=0)
    max_setups: int = Field(default=1_000_000, ge=0)
    max_nesting: int = Field(default=16, ge=5, le=100)

    def of_lists(self) -> dict[str, int]:
        """The most items that each list of an instance may have."""
        return {
            "jobs": self.max_jobs,
            "conflicts": self.max_pairs,
            "precedences": self.max_pairs,
            "lags": self.max_pairs,
            "unavailable": self.max_windows,
            "groups": self.max_memberships,
            "resources": self.max_memberships,
        }

    @property
    def max_values(self) -> int:
        """The most JSON values in a document. It is what bounds labels and unknown fields."""
        return 100 + 25 * self.max_jobs + 4 * self.max_pairs + 4 * self.max_memberships


def too_many(what: str, limit: int) -> str:
    return f"more than {limit:,} {what}, which is this service's limit"
