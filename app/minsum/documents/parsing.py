"""Parses JSON, after a cheap pass that refuses what would be costly to parse."""

import codecs
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pydantic_core
from numpy.typing import NDArray

from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import Limits, too_many

_CHUNK = 1 << 18
_STRUCTURE = bytes(byte in b'"[]{},' for byte in range(256))
_STEP = np.zeros(256, np.int8)
_STEP[list(b"[{")] = 1
_STEP[list(b"]}")] = -1
_KEY = re.compile(rb'"(\w+)"\s*:\s*$')


def parse_json(body: bytes, limits: Limits, instance_at: str = "") -> Any:
    """`instance_at` points to the object whose lists are counted before anything is built."""
    body = body.removeprefix(codecs.BOM_UTF8)
    check_size(body, limits, instance_at)
    try:
        # NaN and Infinity get through, so that validation can point at them.
        return pydantic_core.from_json(body, allow_inf_nan=True, cache_strings="keys")
    except ValueError as error:
        raise InvalidInputError.at("", f"not valid JSON: {error}") from None


def check_size(body: bytes, limits: Limits, instance_at: str = "") -> None:
    """Refuses JSON that is past a limit, without building any of it."""
    list_depth = 2 + instance_at.count("/")
    list_limits = limits.of_lists()
    name = ""  # of the list that is open
    items = 0  # in that list
    values = 0
    owner = np.zeros(1, np.int64)  # where the objects that hold the lists begin
    for position, mark, depth in _structure(body):
        if depth.max(initial=0) > limits.max_nesting:
            raise InvalidInputError.at("", too_many("levels of nesting", limits.max_nesting))
        comma = mark == ord(",")
        values += int(comma.sum())
        if values > limits.max_values:
            raise InvalidInputError.at("", too_many("JSON values", limits.max_values))
        owner = np.append(owner[-1], position[(depth == list_depth - 1) & (_STEP[mark] == 1)])
        level = depth == list_depth
        opened = np.flatnonzero(level & (_STEP[mark] == 1))
        commas = np.bincount(np.searchsorted(opened, np.flatnonzero(level & comma)), minlength=1)
        # Count 0 goes on with the list that the last chunk left open.
        for index, count in enumerate(commas.tolist()):
            if index:
                name = _key_before(body, position[opened[index - 1]]) if count else ""
                items = 1
            items += count
            if name in list_limits and items > list_limits[name]:
                at = position[opened[index - 1]] if index else position[0]
                within = _key_before(body, owner[max(np.searchsorted(owner, at) - 1, 0)])
                pointer = f"/{within}/{name}" if instance_at and within else f"{instance_at}/{name}"
                raise InvalidInputError.at(pointer, too_many(name, list_limits[name]))
        if len(opened) >= len(commas):
            name = _key_before(body, position[opened[-1]])
            items = 1


def _structure(body: bytes) -> Iterator[tuple[NDArray[Any], NDArray[Any], NDArray[Any]]]:
    """Chunk by chunk: the brackets and commas outside strings, their places and depths."""
    if b"\\" in body:
        body = body.replace(b"\\\\", b"__").replace(b'\\"', b"__")
    in_string = False
    depth = 0
    for start in range(0, len(body), _CHUNK):
        chunk = body[start : start + _CHUNK]
        position = np.flatnonzero(np.frombuffer(chunk.translate(_STRUCTURE), np.bool_))
        mark = np.frombuffer(chunk, np.uint8)[position]
        quote = mark == ord('"')
        inside = np.logical_xor.accumulate(quote) ^ in_string
        if len(inside):
            in_string = bool(inside[-1])
        outside = np.flatnonzero(~(inside | quote))
        depths = depth + np.cumsum(_STEP[mark[outside]], dtype=np.int64)
        if len(depths):
            depth = int(depths[-1])
        yield start + position[outside], mark[outside], depths


def _key_before(body: bytes, position: int) -> str:
    found = _KEY.search(body[max(0, position - 40) : position])
    return found[1].decode() if found else ""
