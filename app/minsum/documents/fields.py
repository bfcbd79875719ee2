"""The building blocks of the documents."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    GetPydanticSchema,
    PlainSerializer,
    PlainValidator,
    Strict,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
)
from pydantic_core import CoreSchema, core_schema

from minsum.documents.faults import InputError, faults_of
from minsum.documents.python_help import FIELDS_HEADING, add_help
from minsum.documents.python_values import given_fields, json_value
from minsum.scheduling.model.problem import MAX_HORIZON, MAX_WEIGHT

MAX_ID_LENGTH = 500
MAX_LABEL_LENGTH = 131_072
_BATCH = 1000
_EXACT = 2**53
_ITEMS_IN_REPR = 20

T = TypeVar("T")


class _LongList:
    """Stands for a list that would flood a `repr`."""

    def __init__(self, items: list[Any]) -> None:
        self._items = items

    def __repr__(self) -> str:
        return f"[{self._items[0]!r}, and {len(self._items) - 1:,} more]"


class Given(BaseModel):
    """A document that users send. An unknown field is a typo."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    if not TYPE_CHECKING:  # type checkers derive the parameters from the fields

        def __init__(self, /, **fields: Any) -> None:
            """Takes Python's values, such as dates, and raises `InputError` for a wrong one."""
            try:
                super().__init__(**self._json_fields(fields))
            except ValidationError as invalid:
                raise InputError(faults_of(invalid)) from None

        # Without this mark, pydantic would call it for each of a request's million jobs too.
        __init__.__pydantic_base_init__ = True

    @classmethod
    def _json_fields(cls, fields: dict[str, Any]) -> Any:
        return json_value(fields, keep_models=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        add_help(cls)

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        """The schema describes each field itself, so its description need not list them."""
        schema = handler(core)
        own = handler.resolve_ref_schema(schema)
        if "description" in own:
            own["description"] = own["description"].partition(FIELDS_HEADING)[0]
        return schema

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        for name, value in given_fields(self).items():
            if isinstance(value, list) and len(value) > _ITEMS_IN_REPR:
                value = _LongList(value)
            yield name, value


class Answer(BaseModel):
    """A document that the service sends.

    Its schema is silent on other fields: to forbid them would break clients when one is added, and
    to allow them would make every misspelt name valid TypeScript.
    """


def _id_schema(*_: object) -> CoreSchema:
    # No Python function runs here: an instance holds millions of ids.
    digits = core_schema.int_schema(strict=True, gt=-(10**100), lt=10**100)
    return core_schema.union_schema(
        [
            core_schema.str_schema(strict=True, min_length=1, max_length=MAX_ID_LENGTH),
            core_schema.no_info_after_validator_function(str, digits),
        ],
        mode="left_to_right",
        custom_error_type="id",
        custom_error_message=f"should be an integer or text of 1 to {MAX_ID_LENGTH} characters",
        serialization=core_schema.simple_ser_schema("str"),
    )


def _weight(value: float) -> float:
    if value > MAX_WEIGHT:
        raise ValueError(f"should be at most {MAX_WEIGHT:g}")
    return int(value) if value.is_integer() and value < _EXACT else value  # `plain`, but quicker


def _position(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError("should be a number")
    if not abs(value) <= MAX_HORIZON:
        raise ValueError(f"should be a finite number within ±{MAX_HORIZON:.0e}")
    return plain(value)


def _in_batches(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Stops at the first batch with a fault, so that a million bad items cost no million errors."""
    if not isinstance(value, list) or len(value) <= _BATCH:
        return validate(value)
    items = []
    for start in range(0, len(value), _BATCH):
        try:
            items += validate(value[start : start + _BATCH])
        except ValueError:
            return validate(value[: start + _BATCH])  # fails again, with the right indices
    return items


def plain(value: float) -> float:
    """3 rather than 3.0, wherever the two are the same number."""
    return int(value) if abs(value) < _EXACT and value == int(value) else value


def whole(minimum: int, maximum: int = MAX_HORIZON) -> GetPydanticSchema:
    """An integer in this range. 2.0 is one; true and "2" are not."""
    number = core_schema.union_schema(
        [core_schema.int_schema(strict=True), core_schema.float_schema(strict=True)],
        mode="left_to_right",
        custom_error_type="int_type",
    )
    # As for ids, no Python function runs.
    bounded = core_schema.int_schema(ge=minimum, le=maximum)
    return GetPydanticSchema(
        lambda *_: core_schema.chain_schema([number, bounded]), lambda _, handler: handler(bounded)
    )


_NUMBER = WithJsonSchema({"type": "number"})
_PLAIN = PlainSerializer(plain, return_type=Any)

Id = Annotated[
    str,
    GetPydanticSchema(_id_schema),
    WithJsonSchema({"type": "string", "minLength": 1, "maxLength": MAX_ID_LENGTH}),
]
Number = Annotated[float, Strict()]
Flag = Annotated[bool, Strict()]
Cost = Annotated[float, _PLAIN, _NUMBER]
Weight = Annotated[
    Number,
    Field(ge=0),
    AfterValidator(_weight),
    _PLAIN,
    WithJsonSchema({"type": "number", "minimum": 0}),
]
Position = Annotated[float, PlainValidator(_position), _PLAIN, _NUMBER]
Time = Annotated[int, whole(-MAX_HORIZON)]
Steps = Annotated[int, whole(0)]
Count = Annotated[int, whole(1)]
_Key = Annotated[str, Strict(), Field(min_length=1, max_length=MAX_ID_LENGTH)]
_Label = Annotated[str, Strict(), Field(max_length=MAX_LABEL_LENGTH)]
# These stop at their first fault, for the reason that lists go in batches.
Demands = Annotated[dict[_Key, Count], Field(fail_fast=True)]
Labels = Annotated[dict[_Key, _Label], Field(fail_fast=True)]
Many = Annotated[list[T], WrapValidator(_in_batches)]
