"""What is wrong with an input, and where."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

from minsum.documents.fields import Answer

MAX_FAULTS = 50

M = TypeVar("M", bound=BaseModel)

# pydantic's messages speak of Python; these speak of JSON.
_WORDING = {
    "extra_forbidden": "unknown field",
    "missing": "this field is required",
    "model_type": "should be an object",
    "int_from_float": "should be a whole number",
    "int_parsing_size": "is too large",
    "dict_type": "should be an object",
    "list_type": "should be an array",
}


class Fault(Answer):
    """One thing that is wrong with a request."""

    pointer: str = Field(
        description="A JSON Pointer into the body; empty for the whole body or for a parameter.",
        examples=["/conflicts/3/1"],
    )
    detail: str = Field(examples=["no job has the id 'x'"])


class InvalidInputError(Exception):
    """Input that is refused, with the first `MAX_FAULTS` reasons."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS))
        super().__init__(self.faults)

    def __str__(self) -> str:
        first, more = self.faults[0], len(self.faults) - 1
        text = f"{first.pointer}: {first.detail}" if first.pointer else first.detail
        return f"{text} (and {more} more)" if more else text

    @classmethod
    def at(cls, pointer: str, detail: str) -> "InvalidInputError":
        return cls([Fault(pointer=pointer, detail=detail)])

    def under(self, prefix: str) -> "InvalidInputError":
        """The same faults, for a document that is nested at `prefix`."""
        return InvalidInputError(
            Fault(pointer=prefix + fault.pointer, detail=fault.detail) for fault in self.faults
        )


def refuse(faults: Iterable[Fault]) -> None:
    """Raises if there is any fault."""
    error = InvalidInputError(faults)
    if error.faults:
        raise error


def fault(detail: str, *path: str | int) -> Fault:
    steps = (str(step)[:200].replace("~", "~0").replace("/", "~1") for step in path)
    return Fault(pointer="".join(f"/{step}" for step in steps), detail=detail)


def wording(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors as a phrase."""
    message: str = _WORDING.get(error["type"], error["msg"])
    message = message.removeprefix("Input ").removeprefix("Value error, ")
    message = message.replace(" after validation", "").replace("List should", "should")
    return message[:1].lower() + message[1:]


def validated(model: type[M], document: object) -> M:
    try:
        return model.model_validate(document)
    except ValidationError as invalid:
        errors = invalid.errors(include_url=False, include_context=False, include_input=False)
        raise InvalidInputError(map(_fault_of, errors)) from None


def _fault_of(error: Mapping[str, Any]) -> Fault:
    if error["loc"][-1:] == ("[key]",):
        return fault(f"as a key: {wording(error)}", *error["loc"][:-1])
    return fault(wording(error), *error["loc"])
