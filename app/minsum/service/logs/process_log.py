"""Sends the service's logs, and its libraries', to standard error."""

import logging
import os
from typing import TextIO, cast

import structlog
from structlog.typing import Processor

from minsum.service.logs.line_writer import LineWriter
from minsum.service.logs.stray_output import StrayOutput
from minsum.service.settings import Settings

log = structlog.get_logger()


class ProcessLog:
    """Creating this takes over standard error and all loggers. No write to them then waits."""

    def __init__(self, settings: Settings) -> None:
        self._writer = LineWriter()
        _configure_loggers(settings, cast(TextIO, self._writer), watched=os.isatty(2))
        self._stray = StrayOutput(lambda line: log.warning("stray output", line=line))
        self._stray.start()
        self._writer.start(
            self._stray.original, lambda count: log.warning("log lines were dropped", count=count)
        )

    def dropped_lines(self) -> int:
        return self._writer.dropped

    def write_plainly(self, line: str) -> None:
        """Writes a line as it is, whatever the log's format and level."""
        self._writer.write(f"{line}\n")

    def drain(self, seconds: float) -> None:
        """Waits for the lines so far to be written: at most this long, and not for a stall."""
        self._stray.collect()
        self._writer.drain(seconds)


def _configure_loggers(settings: Settings, stream: TextIO, watched: bool) -> None:
    """Logs one JSON object a line, or text on a terminal."""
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
