"""Ends a service process: in time after a signal, and as soon as one of its threads dies."""

import os
import signal
import sys
import threading
import time
from queue import SimpleQueue

import structlog

from minsum.service.logs.process_log import ProcessLog

_STOP_SECONDS = 12
_LAST_LINES_SECONDS = 1

log = structlog.get_logger()


class Lifetime:
    """Creating this takes over SIGTERM and SIGINT, which then raise SystemExit."""

    def __init__(self, stop_code: int, process_log: ProcessLog) -> None:
        self._code = stop_code
        self._process_log = process_log
        self._asked: SimpleQueue[None] = SimpleQueue()  # safe to use in a signal handler
        threading.Thread(target=self._enforce, name="lifetime", daemon=True).start()
        threading.excepthook = self._thread_died
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, self._stop)

    def stopping(self) -> None:
        """Starts the time that the process has left."""
        self._asked.put(None)

    def _stop(self, *_: object) -> None:
        self.stopping()
        sys.exit(self._code)

    def _enforce(self) -> None:
        """A call to a frozen database cannot be interrupted. Leases cover what is cut off."""
        self._asked.get()
        time.sleep(_STOP_SECONDS)
        log.warning("stopping without waiting any longer", seconds=_STOP_SECONDS)
        self._process_log.drain(_LAST_LINES_SECONDS)
        os._exit(self._code)

    def _thread_died(self, death: threading.ExceptHookArgs) -> None:
        """Without that thread the process would pass its probes and do nothing."""
        self._code = 1
        try:
            log.error("a thread has died; stopping", exc_info=death.exc_value)
        finally:
            os.kill(os.getpid(), signal.SIGTERM)
