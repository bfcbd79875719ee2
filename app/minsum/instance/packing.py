"""Instances and results as bytes, to store them and to pass them between processes.

Stored bytes outlive the code: a change of layout needs a new `_VERSION`, and a reader for the old.
"""

import hashlib
import io
import zlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray
from pydantic import BaseModel

from minsum.documents.limits import Limits
from minsum.instance.indexing import IndexedInstance, dated_instance, index_instance
from minsum.instance.instance import Instance, InstanceFacts
from minsum.instance.job_rows import JobRows
from minsum.instance.measuring import measured_arrays, measured_of_arrays, measured_of_lists
from minsum.instance.past import Past
from minsum.instance.reach import Reach
from minsum.scheduling.model.goals import Measured
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule

_VERSION = b"\x01"
# The same layout with a plant's rules, which a worker of version 1 must refuse and not ignore.
_VERSION_WITH_RULES = b"\x02"
_PINNED_ALTERNATIVES = "pinned_ways"  # as format 2 stored it
_WORTH_A_THREAD_BYTES = 1 << 16
_SCHEDULE_ARRAYS = ("offsets", "piece_start", "piece_end", "alternative", "skipped")
_INSTANCE_LISTS = ("jobs", "conflicts", "precedences", "groups", "resources")
_LISTS_IF_FILLED = ("lags", "unavailable")


@dataclass(frozen=True, kw_only=True)
class PackedIndex:
    """An `IndexedInstance`, ready to be unpacked where the work is done."""

    facts: InstanceFacts
    names: bytes
    arrays: bytes
    measured: bytes = b""
    lists: bytes = b""  # in place of `measured`, which earlier releases did not store

    @property
    def size(self) -> int:
        return len(self.names) + len(self.arrays) + len(self.measured) + len(self.lists)

    def unpack(self) -> IndexedInstance:
        problem = Problem.from_arrays(
            _unpack_arrays(self.arrays),
            machines=self.facts.machines,
            preemptive=self.facts.preemptive,
            objective=self.facts.objective,
        )
        names = orjson.loads(unpack_json(self.names))
        return IndexedInstance(
            facts=self.facts,
            problem=problem,
            job_ids=names["jobs"],
            resource_ids=names["resources"],
            measured_source=partial(self._unpack_measured, problem, names["resources"]),
            pinned_alternatives=dict(names.get(_PINNED_ALTERNATIVES, ())),
            usable_alternatives=dict(names.get("usable_alternatives", ())),
            reach=Reach(**names["reach"]) if "reach" in names else None,
            past=Past.from_json(names["past"]) if "past" in names else None,
        )

    def _unpack_measured(self, problem: Problem, resource_ids: list[str]) -> Measured:
        if self.measured:
            return measured_of_arrays(problem, _unpack_arrays(self.measured))
        return measured_of_lists(problem, orjson.loads(unpack_json(self.lists)), resource_ids)


@dataclass(frozen=True, kw_only=True)
class PackedInstance:
    """All that is stored of an instance."""

    index: PackedIndex
    lists: bytes  # the instance's lists as given, as a JSON object
    digest: str  # the same for the same instance, however its JSON was laid out


def pack_instance(
    instance: Instance, indexed: IndexedInstance, warnings: Sequence[str] = ()
) -> PackedInstance:
    """`warnings` are those of its file, or of the instance that it revises."""
    lists = lists_json(instance)
    return _packed(indexed, lists, _compressed(lists), warnings)


def check_and_pack(document: object, limits: Limits) -> PackedInstance:
    """`check_instance` and `pack_instance`, with the compressing done on another core meanwhile."""
    instance = dated_instance(document, limits)
    lists = lists_json(instance)
    if len(lists) < _WORTH_A_THREAD_BYTES:
        return _packed(index_instance(instance), lists, _compressed(lists), ())
    with ThreadPoolExecutor(1) as thread:
        compressed = thread.submit(_compressed, lists)
        return _packed(index_instance(instance), lists, compressed.result(), ())


def _packed(
    indexed: IndexedInstance, lists: bytes, compressed: bytes, warnings: Sequence[str]
) -> PackedInstance:
    version = (
        _VERSION_WITH_RULES if indexed.problem.beyond_paper or indexed.facts.goals else _VERSION
    )
    arrays = _pack_arrays(indexed.problem.to_arrays(), version)
    names: dict[str, object] = {"jobs": indexed.job_ids, "resources": indexed.resource_ids}
    if indexed.pinned_alternatives:
        names[_PINNED_ALTERNATIVES] = list(indexed.pinned_alternatives.items())
    if indexed.usable_alternatives:
        names["usable_alternatives"] = list(indexed.usable_alternatives.items())
    if indexed.reach:
        names["reach"] = asdict(indexed.reach)
    if indexed.past:
        names["past"] = indexed.past.to_json()
    facts = indexed.with_file_warnings(warnings).facts
    measured = _pack_arrays(measured_arrays(indexed.measured, indexed.problem))
    return PackedInstance(
        index=PackedIndex(facts=facts, names=pack_json(names), arrays=arrays, measured=measured),
        lists=compressed,
        digest=_digest(lists, facts),
    )


def lists_json(instance: Instance) -> bytes:
    """The instance's lists as a JSON object, with only the fields that were given."""
    names = [*_INSTANCE_LISTS, *(name for name in _LISTS_IF_FILLED if getattr(instance, name))]
    return orjson.dumps({name: getattr(instance, name) for name in names}, default=_given)


def _given(model: BaseModel | JobRows) -> object:
    """The fields that were given. `model_dump` is slower: it visits every field of every job."""
    if isinstance(model, JobRows):
        return model.given
    values = model.__dict__
    given = {}
    for name in _in_order(type(model), *model.__pydantic_fields_set__):
        given[name] = values[name]
    return given


@lru_cache(maxsize=1000)
def _in_order(kind: type[BaseModel], *names: str) -> list[str]:
    return [name for name in kind.model_fields if name in names]


def _digest(lists: bytes, facts: InstanceFacts) -> str:
    """Identifies an instance for idempotency keys.

    Keys outlive an upgrade, so a fact that is absent must leave no trace in it.
    """
    digest = hashlib.sha256(lists)
    digest.update(
        facts.model_dump_json(exclude={"rules", "warnings"}, exclude_defaults=True).encode()
    )
    return digest.hexdigest()


def pack_schedule(schedule: Schedule) -> bytes:
    arrays = {name: getattr(schedule, name) for name in _SCHEDULE_ARRAYS}
    return _pack_arrays({name: array for name, array in arrays.items() if array is not None})


def unpack_schedule(data: bytes) -> Schedule:
    arrays = _unpack_arrays(data)
    if "skipped" in arrays:
        arrays["skipped"] = arrays["skipped"] > 0
    return Schedule(**arrays)


def pack_json(document: object) -> bytes:
    return _compressed(orjson.dumps(document))


def unpack_json(data: bytes) -> bytes:
    """The JSON text of what `pack_json` packed. It lets other threads run meanwhile."""
    return zlib.decompress(_payload(data))


def _compressed(text: bytes) -> bytes:
    return _VERSION + zlib.compress(text, level=1)


def _pack_arrays(arrays: dict[str, NDArray[Any]], version: bytes = _VERSION) -> bytes:
    """A JSON line of names, types and lengths; then the values, in the narrowest type that fits."""
    narrow = {name: array.astype(_narrowest(array)) for name, array in arrays.items()}
    header = orjson.dumps([(name, array.dtype.str, len(array)) for name, array in narrow.items()])
    return b"".join([version, header, b"\n", *(array.tobytes() for array in narrow.values())])


def _narrowest(array: NDArray[Any]) -> np.dtype[Any]:
    if array.dtype.kind != "i":
        return array.dtype
    if not len(array):
        return np.dtype(np.uint8)
    return np.min_scalar_type(array.max()) if array.min() >= 0 else array.dtype


def _unpack_arrays(data: bytes) -> dict[str, NDArray[Any]]:
    stream = io.BytesIO(_payload(data))
    arrays = {}
    for name, kind, length in orjson.loads(stream.readline()):
        values = np.frombuffer(stream.read(length * np.dtype(kind).itemsize), kind, length)
        arrays[name] = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
    return arrays


def _payload(data: bytes) -> memoryview:
    if not data.startswith((_VERSION, _VERSION_WITH_RULES)):
        raise ValueError("this was stored by a newer version of minsum")
    return memoryview(data)[1:]
