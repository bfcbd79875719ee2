"""An instance as the library holds it: checked in full, and beyond the reach of later changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from minsum.documents.faults import validated
from minsum.documents.limits import Limits
from minsum.instance.indexing import IndexedInstance, check_instance
from minsum.instance.instance import Instance, InstanceFacts
from minsum.instance.packing import lists_json
from minsum.library.errors import warn_of
from minsum.planning.merging import Document
from minsum.planning.revising import instance_document


@dataclass(frozen=True, eq=False)
class CheckedInstance:
    indexed: IndexedInstance
    lists: bytes  # the instance's lists, as a JSON object
    stored_id: str | None = None  # its id on a service

    @classmethod
    def of(cls, instance: Instance, indexed: IndexedInstance) -> "CheckedInstance":
        return cls(indexed, lists_json(instance))

    @classmethod
    def of_document(cls, document: object, limits: Limits) -> "CheckedInstance":
        """Checks JSON values, or raises `InvalidInputError`."""
        return cls.of(*check_instance(document, limits))

    @property
    def facts(self) -> InstanceFacts:
        return self.indexed.facts

    def with_file_warnings(self, warnings: Sequence[str]) -> "CheckedInstance":
        """The same instance with the warnings on how its file was read."""
        return replace(self, indexed=self.indexed.with_file_warnings(warnings))

    def document(self) -> Document:
        return instance_document(self.facts, self.lists)

    def to_instance(self) -> Instance:
        """A new `Instance`, which a user may change."""
        document = self.document()
        settings = {name: value for name, value in document.items() if value not in (None, [])}
        instance = validated(Instance, settings)
        instance.warnings.extend(self.facts.warnings)
        return instance


def warn_of_news(checked: CheckedInstance, given: object) -> None:
    """Issues the instance's warnings, except those that were issued when `given` was read."""
    issued = given.warnings if isinstance(given, Instance) else []
    warn_of(warning for warning in checked.facts.warnings if warning not in issued)
