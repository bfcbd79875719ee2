"""The parent process, seen from its child."""

import ctypes
import os
import pickle
import signal
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path

_PR_SET_PDEATHSIG = 1


class ParentConnection:
    """A child's end of the socket to its parent.

    Creating it makes the process die with its parent, and go first when memory runs out.
    """

    def __init__(self) -> None:
        descriptor, pid, self.niceness = map(int, sys.argv[1:])
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != pid:
            os._exit(0)
        # A service manager signals every process; the parent must save the best schedule first.
        signal.signal(signal.SIGTERM, lambda *_: None)
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        os.set_inheritable(descriptor, False)
        self._socket = socket.socket(fileno=descriptor)
        self._incoming = self._socket.makefile("rb")
        self._sending = threading.Lock()

    def receive(self) -> object:
        """The next message. Ends the process once the parent is gone."""
        try:
            return pickle.load(self._incoming)
        except (EOFError, OSError, pickle.UnpicklingError):
            os._exit(0)

    def send(self, message: object) -> None:
        try:
            with self._sending, self._socket.makefile("wb") as stream:
                pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
        except OSError:
            os._exit(0)
