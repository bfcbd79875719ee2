"""`Client`: solving on a minsum service."""

from collections.abc import Callable, Mapping
from typing import Any, Self, Unpack

from minsum.documents.faults import as_input_error
from minsum.instance.instance import Instance
from minsum.library.connection import Connection
from minsum.library.options import SolveKeywords
from minsum.library.plan import Plan
from minsum.library.remote import RemoteSolver
from minsum.library.solving import solve_with
from minsum.library.sources import Source
from minsum.results.solve import ProgressPoint


class Client:
    """Solves on a minsum service instead of in this process. Threads may share a client.

    Args:
        url: The address of the service, with any path prefix: `https://example.com/minsum`.
        key: The API key, if the service needs one.
    """

    def __init__(self, url: str, key: str | None = None) -> None:
        with as_input_error():
            self._connection = Connection(url, key)

    def solve(
        self,
        instance: Instance | Mapping[str, Any],
        *,
        initial: Plan | Source | None = None,
        on_progress: Callable[[ProgressPoint], object] | None = None,
        stop: Callable[[], bool] | None = None,
        progress_bar: bool = False,
        priority: int = 0,
        **options: Unpack[SolveKeywords],
    ) -> Plan:
        """Takes what `minsum.solve` takes, and returns the same kind of plan.

        The instance and the solve stay on the service, under the plan's `solve_id`. The plan is
        verified here, and needs the service no more. Ctrl-C cancels the solve there, and returns
        the best plan so far. Once the instance is sent, the call waits up to a minute for a
        service that is restarting or has a full queue.

        Of your solves that wait there, the one with the highest `priority` starts first.

        Raises:
            InputError: The instance, the initial schedule or an option is wrong or past a limit.
            ServiceError: The service cannot be reached, or refuses the key or the request.
            SolveError: The solve failed there, or was cancelled before it had a schedule.
        """
        with as_input_error():
            solver = RemoteSolver(self._connection, priority)
            return solve_with(solver, instance, initial, on_progress, stop, progress_bar, options)

    def close(self) -> None:
        """Closes the connections now, as the end of a `with` block does."""
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self._connection.url!r})"
