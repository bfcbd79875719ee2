"""Sends the service's logs, and its libraries', to standard error."""

import logging
import os
from contextlib import suppress
from typing import TextIO, cast

import structlog
from structlog.typing import Processor

from minsum.service.settings import Settings


class _StandardError:
    """Drops what it cannot write: a full disk or a closed pipe must not stop the work."""

    def write(self, text: str) -> None:
        # Unbuffered, since Python's own stream would keep the text and fail again at exit.
        data = text.encode(errors="backslashreplace")
        with suppress(OSError):
            while data:
                data = data[os.write(2, data) :]

    def flush(self) -> None:
        pass


def configure_logging(settings: Settings) -> None:
    """Logs one JSON object a line, or text on a terminal."""
    stream = cast(TextIO, _StandardError())
    watched = os.isatty(2)
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and watched)
    renderer: Processor = structlog.processors.JSONRenderer()
    if as_text:
        # Plain tracebacks: the richer ones show local variables, and so keys and users' data.
        renderer = structlog.dev.ConsoleRenderer(
            colors=watched,
            repr_native_str=True,
            exception_formatter=structlog.dev.plain_traceback,
        )
    processors: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", utc=True),
        structlog.processors.format_exc_info,
        renderer,
    ]
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(stream),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler(stream)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processors=[
                structlog.stdlib.add_logger_name,
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                *processors,
            ]
        )
    )
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.captureWarnings(True)
