"""The OpenAPI document, shaped for client generators."""

import json
from collections.abc import Iterator
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from minsum.service.api.problem_details import Problem

_REFERENCE = "#/components/schemas/{model}"
# Schemas keep their released names where a model has another in Python.
_RELEASED_NAMES = {"GivenSchedule": "Plan"}
_DESCRIPTION = """\
Schedules jobs that conflict so that their weighted completion times add up to little, and proves \
how close to optimal the schedule is.

Post an instance to `/v1/solves?wait=30`, then fetch `/v1/solves/{solve_id}/schedule`. Bodies may \
be sent with `Content-Encoding: gzip`. Every error is `application/problem+json`."""

# Models that no route's signature names, because its body is parsed in a request process.
_models: dict[type[BaseModel], None] = {Problem: None}


class _SchemaGenerator(GenerateJsonSchema):
    def normalize_name(self, name: str) -> str:
        return super().normalize_name(_RELEASED_NAMES.get(name, name))


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    """For the `openapi_extra` of a route that reads this model from a `RawBody`."""
    _models[model] = None
    name = _RELEASED_NAMES.get(model.__name__, model.__name__)
    schema = {"$ref": _REFERENCE.format(model=name)}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def describe(application: FastAPI) -> dict[str, Any]:
    """The OpenAPI document of the application."""
    spec = get_openapi(
        title=application.title,
        version=application.version,
        description=_DESCRIPTION,
        routes=application.routes,
        tags=application.openapi_tags,
    )
    _, given = models_json_schema(
        [(m, "validation") for m in _models],
        ref_template=_REFERENCE,
        schema_generator=_SchemaGenerator,
    )
    schemas = spec["components"]["schemas"] | given["$defs"]
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    spec["components"]["schemas"] = dict(sorted(schemas.items()))
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            _describe_default(field)
            _simplify(field)
    for operation in (each for path in spec["paths"].values() for each in path.values()):
        for parameter in operation.get("parameters", []):
            _simplify_parameter(parameter)
        if "security" in operation:
            operation["security"].append({})  # a service may run without keys
    return spec


def _describe_default(field: dict[str, Any]) -> None:
    """Moves a default into the description, or openapi-typescript makes the field required."""
    default = field.pop("default", None)
    if default is not None:
        field["description"] = f"{field.get('description', '')} Default: {_code(default)}.".strip()


def _code(value: object) -> str:
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


def _simplify(field: dict[str, Any]) -> None:
    """Gives numbers a format, and drops titles.

    Without a format, Java gets 32-bit integers and BigDecimal. Titles become stray classes.
    """
    for schema in _nested(field):
        schema.pop("title", None)
        if schema.get("type") == "integer":
            schema["format"] = "int64"
            schema |= {key: int(schema[key]) for key in ("minimum", "maximum") if key in schema}
        if schema.get("type") == "number":
            schema["format"] = "double"


def _simplify_parameter(parameter: dict[str, Any]) -> None:
    """Drops null from a parameter's type: it can be left out, but it cannot be null."""
    schema = parameter["schema"]
    schema.pop("description", None)
    choices = [choice for choice in schema.get("anyOf", []) if choice != {"type": "null"}]
    if len(choices) == 1:
        del schema["anyOf"]
        schema |= choices[0]
    _simplify(schema)


def _nested(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield schema
    for choice in schema.get("anyOf", []):
        yield from _nested(choice)
    if "items" in schema:
        yield from _nested(schema["items"])
