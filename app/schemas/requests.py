"""From the body of a request to what is stored. These functions may run in a request process."""

from app.schemas.faults import InvalidInputError, validated
from app.schemas.indexing import check_instance
from app.schemas.limits import Limits
from app.schemas.packing import PackedInstance, pack_instance
from app.schemas.parsing import parse_json
from app.schemas.solve import SolveOptions, SolveRequest


def read_instance(body: bytes, limits: Limits) -> PackedInstance:
    return pack_instance(*check_instance(parse_json(body, limits), limits))


def read_solve_request(
    body: bytes, limits: Limits, max_seconds: float
) -> tuple[str | PackedInstance, SolveOptions, str | None]:
    """The instance or its id, the options, and the callback's URL."""
    document = parse_json(body, limits, instance_at="/instance")
    inline = document.pop("instance", None) if isinstance(document, dict) else None
    request = validated(SolveRequest, document)
    options = _within(request.options or SolveOptions(), max_seconds)
    if (inline is None) == (request.instance_id is None):
        raise InvalidInputError.at("", "give exactly one of instance_id and instance")
    if request.instance_id is not None:
        return request.instance_id, options, request.callback_url
    try:
        return pack_instance(*check_instance(inline, limits)), options, request.callback_url
    except InvalidInputError as error:
        raise error.under("/instance") from None


def _within(options: SolveOptions, max_seconds: float) -> SolveOptions:
    if options.time_limit_seconds <= max_seconds:
        return options
    if "time_limit_seconds" not in options.model_fields_set:
        return options.model_copy(update={"time_limit_seconds": max_seconds})
    detail = f"should be at most {max_seconds:g}, which is this service's limit"
    raise InvalidInputError.at("/options/time_limit_seconds", detail)
