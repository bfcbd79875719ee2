"""From the body of a request to what is stored. These functions may run in a request process."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import orjson

from minsum.documents.faults import InvalidInputError, validated
from minsum.documents.limits import Limits
from minsum.documents.parsing import parse_json
from minsum.instance.packing import PackedInstance, check_and_pack
from minsum.results.solve import SolveOptions, SolveRequest


@dataclass(frozen=True, kw_only=True)
class SolveOrder:
    """A solve request that is valid in itself."""

    instance: str | PackedInstance  # a stored one's id, or one to store
    options: SolveOptions
    callback_url: str | None = None
    name: str | None = None
    priority: int = 0
    initial_solve_id: str | None = None
    initial_schedule: bytes | None = None  # a `GivenSchedule` as JSON

    @cached_property
    def fingerprint(self) -> str:
        """Idempotency keys outlive an upgrade, so what is absent must leave no trace."""
        subject = f"id {self.instance}" if isinstance(self.instance, str) else self.instance.digest
        options = self.options.model_dump_json(exclude_defaults=True)
        digest = hashlib.sha256((subject + options + (self.callback_url or "")).encode())
        named = (self.name, self.initial_solve_id)
        if named != (None, None):
            digest.update(orjson.dumps(named))
        digest.update(self.initial_schedule or b"")
        if self.priority:
            digest.update(b"priority %d" % self.priority)
        return digest.hexdigest()


def read_instance(body: bytes, limits: Limits) -> PackedInstance:
    return check_and_pack(parse_json(body, limits), limits)


def read_solve_request(body: bytes, limits: Limits, max_seconds: float) -> SolveOrder:
    document = parse_json(body, limits, instance_at="/instance")
    inline = document.pop("instance", None) if isinstance(document, dict) else None
    request = validated(SolveRequest, document)
    options = _within(request.options or SolveOptions(), max_seconds)
    if (inline is None) == (request.instance_id is None):
        raise InvalidInputError.at("", "give exactly one of instance_id and instance")
    _check_initial(request, options)
    initial_schedule = None
    if request.initial_schedule:
        initial_schedule = request.initial_schedule.model_dump_json(exclude_unset=True).encode()
    return SolveOrder(
        instance=_packed(inline, limits) if request.instance_id is None else request.instance_id,
        options=options,
        callback_url=request.callback_url,
        name=request.name,
        priority=request.priority,
        initial_solve_id=request.initial_solve_id,
        initial_schedule=initial_schedule,
    )


def _packed(inline: object, limits: Limits) -> PackedInstance:
    try:
        return check_and_pack(inline, limits)
    except InvalidInputError as error:
        raise error.under("/instance") from None


def _check_initial(request: SolveRequest, options: SolveOptions) -> None:
    if request.initial_solve_id is not None and request.initial_schedule:
        raise InvalidInputError.at("", "give at most one of initial_solve_id and initial_schedule")
    if request.initial_solve_id is not None or request.initial_schedule:
        options.check_for_initial()


def _within(options: SolveOptions, max_seconds: float) -> SolveOptions:
    if options.time_limit_seconds <= max_seconds:
        return options
    if "time_limit_seconds" not in options.model_fields_set:
        return options.model_copy(update={"time_limit_seconds": max_seconds})
    detail = f"should be at most {max_seconds:g}, which is this service's limit"
    raise InvalidInputError.at("/options/time_limit_seconds", detail)
