"""Instances and results as bytes, to store them and to pass them between processes.

Stored bytes outlive the code: a change of layout needs a new `_VERSION`, and a reader for the old.
"""

import hashlib
import io
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import Lists
from app.schemas.indexing import IndexedInstance
from app.schemas.instance import Instance, InstanceFacts

_VERSION = b"\x01"
_PROBLEM_ARRAYS = ("duration", "release", "span_start", "span_end", "term_weight")
_PROBLEM_LISTS = ("neighbours", "resources", "successors", "terms")
_SCHEDULE_ARRAYS = ("offsets", "piece_start", "piece_end")
_INSTANCE_LISTS = ("jobs", "conflicts", "precedences", "groups", "resources")


@dataclass(frozen=True, kw_only=True)
class PackedIndex:
    """An `IndexedInstance`, ready to be unpacked where the work is done."""

    facts: InstanceFacts
    names: bytes
    arrays: bytes

    @property
    def size(self) -> int:
        return len(self.names) + len(self.arrays)

    def unpack(self) -> IndexedInstance:
        arrays = _unpack_arrays(self.arrays)
        fields: dict[str, Any] = {name: arrays[name] for name in _PROBLEM_ARRAYS}
        for name in _PROBLEM_LISTS:
            fields[name] = Lists(arrays[f"{name}_offsets"], arrays[f"{name}_items"])
        problem = Problem(
            machines=self.facts.machines,
            preemptive=self.facts.preemptive,
            objective=self.facts.objective,
            **fields,
        )
        names = orjson.loads(unpack_json(self.names))
        return IndexedInstance(
            facts=self.facts,
            problem=problem,
            job_ids=names["jobs"],
            resource_ids=names["resources"],
        )


@dataclass(frozen=True, kw_only=True)
class PackedInstance:
    index: PackedIndex
    lists: bytes  # the instance's lists as given, as a JSON object
    digest: str  # the same for the same instance, however its JSON was laid out


def pack_instance(instance: Instance, indexed: IndexedInstance) -> PackedInstance:
    arrays = {name: getattr(indexed.problem, name) for name in _PROBLEM_ARRAYS}
    for name in _PROBLEM_LISTS:
        arrays[f"{name}_offsets"], arrays[f"{name}_items"] = getattr(indexed.problem, name)
    names = pack_json({"jobs": indexed.job_ids, "resources": indexed.resource_ids})
    given = instance.model_dump(include={"jobs", "groups", "resources"}, exclude_unset=True)
    lists = orjson.dumps({key: given.get(key, getattr(instance, key)) for key in _INSTANCE_LISTS})
    digest = hashlib.sha256(lists)
    digest.update(indexed.facts.model_dump_json().encode())
    return PackedInstance(
        index=PackedIndex(facts=indexed.facts, names=names, arrays=_pack_arrays(arrays)),
        lists=_compressed(lists),
        digest=digest.hexdigest(),
    )


def pack_schedule(schedule: Schedule) -> bytes:
    return _pack_arrays({name: getattr(schedule, name) for name in _SCHEDULE_ARRAYS})


def unpack_schedule(data: bytes) -> Schedule:
    return Schedule(**_unpack_arrays(data))


def pack_json(document: object) -> bytes:
    return _compressed(orjson.dumps(document))


def unpack_json(data: bytes) -> bytes:
    """The JSON text. Other threads go on meanwhile."""
    return zlib.decompress(_payload(data))


def _compressed(text: bytes) -> bytes:
    return _VERSION + zlib.compress(text, level=1)


def _pack_arrays(arrays: dict[str, NDArray[Any]]) -> bytes:
    """A JSON line of names, types and lengths; then the values, in the narrowest type that fits."""
    narrow = {name: array.astype(_narrowest(array)) for name, array in arrays.items()}
    header = orjson.dumps([(name, array.dtype.str, len(array)) for name, array in narrow.items()])
    return b"".join([_VERSION, header, b"\n", *(array.tobytes() for array in narrow.values())])


def _narrowest(array: NDArray[Any]) -> np.dtype[Any]:
    if array.dtype.kind == "i" and array.min(initial=0) >= 0:
        return np.min_scalar_type(array.max(initial=0))
    return array.dtype


def _unpack_arrays(data: bytes) -> dict[str, NDArray[Any]]:
    stream = io.BytesIO(_payload(data))
    arrays = {}
    for name, kind, length in orjson.loads(stream.readline()):
        values = np.frombuffer(stream.read(length * np.dtype(kind).itemsize), kind, length)
        arrays[name] = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
    return arrays


def _payload(data: bytes) -> memoryview:
    if not data.startswith(_VERSION):
        raise ValueError("this was stored by a newer version of minsum")
    return memoryview(data)[1:]
