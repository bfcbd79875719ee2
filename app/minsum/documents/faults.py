"""What is wrong with an input, and where."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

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


class Fault(BaseModel):
    """One thing that is wrong with a request."""

    pointer: str = Field(
        description="A JSON Pointer into the body; empty for the whole body or for a parameter.",
        examples=["/conflicts/3/1"],
    )
    detail: str = Field(examples=["no job has the id 'x'"])


class InvalidInputError(Exception):
    """Input that is refused, with the first `MAX_FAULTS` reasons.

    It is no `ValueError`, so that it passes the readers' handlers for a single bad value.
    """

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS))
        super().__init__(self.faults)

    def __str__(self) -> str:
        first = self.faults[0]
        text = first.detail
        if first.pointer:
            text = f"{first.pointer}: {text}"
        if len(self.faults) > 1:
            text += f" (and {len(self.faults) - 1} more)"
        return text

    @classmethod
    def at(cls, pointer: str, detail: str) -> "InvalidInputError":
        return cls([Fault(pointer=pointer, detail=detail)])

    def under(self, prefix: str) -> "InvalidInputError":
        """The same faults, for a document that is nested at `prefix`."""
        return InvalidInputError(
            Fault(pointer=prefix + fault.pointer, detail=fault.detail) for fault in self.faults
        )


class InputError(InvalidInputError, ValueError):
    """Input that minsum refuses: an instance, a file, a schedule or an option.

    `faults` lists up to 50 reasons. Each has a `detail` in words, and a `pointer` to the value,
    such as `/jobs/3/duration`. They are the `errors` of the API's 422.
    """

    def __init__(self, faults: Iterable[Fault], message: str = "") -> None:
        super().__init__(faults)
        self._message = message

    def __str__(self) -> str:
        return self._message or super().__str__()


@contextmanager
def as_input_error() -> Iterator[None]:
    """Turns a refusal into the `InputError` that users of the library catch."""
    try:
        yield
    except InputError:
        raise
    except InvalidInputError as error:
        raise InputError(error.faults, str(error)) from None


def refuse(faults: Iterable[Fault]) -> None:
    """Raises if there is any fault."""
    error = InvalidInputError(faults)
    if error.faults:
        raise error


def fault(detail: str, *path: str | int) -> Fault:
    """A fault at the value that these keys and positions lead to."""
    steps = (str(step)[:200].replace("~", "~0").replace("/", "~1") for step in path)
    return Fault(pointer="".join(f"/{step}" for step in steps), detail=detail)


def wording(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors as a phrase."""
    message: str = _WORDING.get(error["type"], error["msg"])
    message = message.removeprefix("Input ").removeprefix("Value error, ")
    message = message.replace(" after validation", "").replace("List should", "should")
    return message[:1].lower() + message[1:]


def validated(model: type[M], document: object) -> M:
    """The document as a model, or an `InvalidInputError`."""
    try:
        return model.model_validate(document)
    except ValidationError as invalid:
        raise InvalidInputError(faults_of(invalid)) from None


def faults_of(invalid: ValidationError) -> Iterator[Fault]:
    """pydantic's errors as faults."""
    errors = invalid.errors(include_url=False, include_context=False, include_input=False)
    return map(_fault_of, errors)


def _fault_of(error: Mapping[str, Any]) -> Fault:
    if error["loc"][-1:] == ("[key]",):
        return fault(f"as a key: {wording(error)}", *error["loc"][:-1])
    return fault(wording(error), *error["loc"])
