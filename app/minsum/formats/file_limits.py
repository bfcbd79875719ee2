"""How much a file may hold."""

from functools import cached_property
from typing import Self

from minsum.documents.limits import Limits
from minsum.service.settings import Settings


class FileLimits(Limits):
    max_body_bytes: int  # also of what a packed file unpacks to

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(**{name: getattr(settings, name) for name in cls.model_fields})

    @cached_property
    def max_cells(self) -> int:
        return 25 * self.max_jobs + 2 * self.max_pairs
