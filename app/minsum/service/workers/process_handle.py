"""A child process, seen from its parent. `parent_connection.py` is the other end."""

import os
import pickle
import signal
import socket
import struct
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from queue import Empty, SimpleQueue

import psutil

_SEND_TIMEOUT = struct.pack("ll", 30, 0)
_STANDARD_ERROR = 2
# Otherwise glibc keeps freed arrays of up to 32 MB, in a separate heap for each thread.
_MALLOC = {"MALLOC_MMAP_THRESHOLD_": str(4 << 20), "MALLOC_TRIM_THRESHOLD_": str(8 << 20)}

# Linux ties a child's life to the thread that started it, so one lasting thread starts them all.
_starter = ThreadPoolExecutor(max_workers=1, thread_name_prefix="starter")


@dataclass(frozen=True)
class Exited:
    """The last message of a child."""

    code: int

    def __str__(self) -> str:
        if self.code < 0:
            return f"was killed by signal {-self.code} ({signal.strsignal(-self.code)})"
        return f"exited with code {self.code}"


class ProcessHandle:
    """Runs a module of this package, and trades pickles with it over a private socket."""

    def __init__(self, module: str, niceness: int) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, _SEND_TIMEOUT)
        with theirs:
            self._process = _starter.submit(_start, module, theirs.fileno(), niceness).result()
        self.pid = self._process.pid
        self.used = False  # whether it has been sent anything
        self._inbox: SimpleQueue[object] = SimpleQueue()
        threading.Thread(target=self._read, name=f"read-{self.pid}", daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @cached_property
    def _watched(self) -> psutil.Process:
        return psutil.Process(self.pid)

    @property
    def memory_mb(self) -> float:
        """Resident memory. Address space says little: threads and LLVM reserve gigabytes."""
        try:
            return float(self._watched.memory_info().rss) / 2**20
        except psutil.Error:
            return 0.0

    def send(self, message: object) -> None:
        """Sends a message. A child that does not take it is killed, and `receive` will say so."""
        self.used = True
        try:
            with self._socket.makefile("wb") as stream:
                pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
        except OSError:
            self._kill()

    def receive(self, timeout: float) -> object:
        """The next message; or None after the timeout or `wake`."""
        try:
            return self._inbox.get(timeout=max(0.0, timeout))
        except Empty:
            return None

    def wake(self) -> None:
        self._inbox.put(None)

    def close(self) -> None:
        self._kill()
        self._process.wait()
        self._socket.close()

    def _kill(self) -> None:
        if self.alive:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)

    def _read(self) -> None:
        try:
            with (
                suppress(Exception),  # a message that is cut off can raise nearly anything
                self._socket.makefile("rb") as stream,
            ):
                while True:
                    self._inbox.put(pickle.load(stream))
        finally:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            self._kill()
            self._inbox.put(Exited(self._process.wait()))


def _start(module: str, descriptor: int, niceness: int) -> subprocess.Popen[bytes]:
    # Children get no key and no database URL, and never import from the working directory.
    environment = {name: value for name, value in os.environ.items() if "MINSUM_" not in name}
    environment |= {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    environment = _MALLOC | environment
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, str(descriptor), str(os.getpid()), str(niceness)],
        stdin=subprocess.DEVNULL,
        stdout=_STANDARD_ERROR,  # which the log always reads
        pass_fds=[descriptor],
        process_group=0,
        env=environment,
    )
