"""Why storage did not do what was asked."""


class DatabaseSetupError(Exception):
    """The database cannot be used as it is configured."""


class DatabaseUnavailableError(Exception):
    """The database did not answer, or is not migrated. It may be there again soon."""


class NotFoundError(Exception):
    def __init__(self, kind: str) -> None:
        super().__init__(f"There is no {kind} with this id.")


class ConflictError(Exception):
    """The state of a solve or an instance does not allow this."""


class KeyReusedError(Exception):
    def __init__(self) -> None:
        super().__init__("this Idempotency-Key was already used for a different request")


class BadCursorError(Exception):
    def __init__(self) -> None:
        super().__init__("cursor: should be the next_cursor of an earlier page")


class QueueFullError(Exception):
    def __init__(self, limit: int) -> None:
        super().__init__(f"You have {limit:,} queued solves, which is this service's limit.")
