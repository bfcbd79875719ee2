"""Parameters that several routes share."""

from typing import Annotated

from fastapi import Path, Query

InstanceId = Annotated[str, Path(description="The id of an instance.")]
SolveId = Annotated[str, Path(description="The id of a solve.")]
Cursor = Annotated[str | None, Query(description="The `next_cursor` of the page before.")]
PageSize = Annotated[int, Query(ge=1, le=200, description="The most items on the page.")]
Closest = Annotated[
    bool,
    Query(
        description="Where no schedule keeps all deadlines, pins and links: the one that keeps "
        "every other rule and misses those by the least found."
    ),
]
Wait = Annotated[
    float, Query(ge=0, le=60, description="Seconds to hold the answer until the solve has ended.")
]
