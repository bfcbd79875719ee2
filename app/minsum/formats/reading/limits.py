"""How much a file may hold."""

from functools import cached_property

from minsum.documents.limits import Limits


class FileLimits(Limits):
    """The limits on an instance, and on the size of the file that holds it."""

    max_body_bytes: int  # also of what a packed file unpacks to

    @cached_property
    def max_cells(self) -> int:
        """The most cells that a table may have."""
        return 25 * self.max_jobs + 2 * self.max_pairs

    @cached_property
    def max_elements(self) -> int:
        """The most elements that an XML file may have. Real ones take more than 12 bytes each."""
        return self.max_body_bytes // 12
