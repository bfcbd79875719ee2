"""Warns of query parameters that a route does not know, since a typing error would go unseen."""

from collections.abc import AsyncIterator, Iterator
from difflib import get_close_matches
from typing import Annotated

from fastapi import Depends, Request
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute
from starlette.datastructures import MutableHeaders, QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from minsum.documents.faults import Fault, InvalidInputError
from minsum.formats.reading.errors import quoted

WARNING_HEADER = "Minsum-Warning"
_MOST_NAMED = 5


def warnings_of_query(scope: Scope) -> list[str]:
    """A warning for each of the first unknown parameters, with the nearest known one."""
    route = scope.get("route")
    if not scope["query_string"] or not isinstance(route, APIRoute):
        return []
    known = list(dict.fromkeys(_names(route.dependant)))
    unknown = [name for name in QueryParams(scope["query_string"]) if name not in known]
    warnings = [_warning(name, known) for name in unknown[:_MOST_NAMED]]
    if len(unknown) > _MOST_NAMED:
        warnings.append(f"unknown parameters: {len(unknown) - _MOST_NAMED:,} more")
    return warnings


def _names(dependant: Dependant) -> Iterator[str]:
    yield from (parameter.alias for parameter in dependant.query_params)
    for inner in dependant.dependencies:
        yield from _names(inner)


def _warning(name: str, known: list[str]) -> str:
    nearest = get_close_matches(name[:100].lower(), known, n=1, cutoff=0)
    advice = f"the nearest known one is `{nearest[0]}`" if nearest else "this route takes none"
    return f"the unknown parameter {quoted(name)} was ignored; {advice}"


async def _warnings(request: Request) -> AsyncIterator[list[str]]:
    """The warnings, which also go into a refusal: the mistyped option may be its cause."""
    warnings = warnings_of_query(request.scope)
    try:
        yield warnings
    except InvalidInputError as error:
        error.faults += [Fault(pointer="", detail=warning) for warning in warnings]
        raise


# For a route whose answer has `warnings`.
QueryWarnings = Annotated[list[str], Depends(_warnings)]


class WarningHeader:
    """Puts the warnings into a header, since most answers have no field for them."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_warnings(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for warning in warnings_of_query(scope):
                    headers.append(WARNING_HEADER, warning.encode("ascii", "replace").decode())
            await send(message)

        await self._app(scope, receive, send_with_warnings)
