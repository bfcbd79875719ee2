"""The document of every error."""

from pydantic import Field

from minsum.documents.faults import Fault
from minsum.documents.fields import Answer


class Problem(Answer):
    """An error, as in RFC 9457."""

    type: str = Field(examples=["about:blank"])
    title: str = Field(examples=["Unprocessable Entity"])
    status: int = Field(examples=[422])
    detail: str = Field(examples=["/conflicts/3/1: no job has the id 'x'"])
    errors: list[Fault] = Field(
        default_factory=list, description="With status 422: the first 50 faults."
    )
