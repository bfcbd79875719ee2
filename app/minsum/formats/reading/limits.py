"""How much a file may hold."""

from functools import cached_property

from minsum.documents.limits import Limits


class FileLimits(Limits):
    max_body_bytes: int  # also of what a packed file unpacks to

    @cached_property
    def max_cells(self) -> int:
        return 25 * self.max_jobs + 2 * self.max_pairs
