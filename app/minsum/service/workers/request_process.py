"""The program of a request process: call each function that the parent sends."""

import gc
import importlib
import os
import pickle
import traceback
from typing import Any, cast

from minsum.service.workers.parent_connection import ParentConnection


def main() -> None:
    parent = ParentConnection()
    os.nice(parent.niceness)
    gc.disable()  # it would scan millions of parsed values over and over
    # Most of a start is this import, and the spare process is to be ready before its first call.
    importlib.import_module("minsum.service.offloaded.files")
    gc.freeze()
    while True:
        parent.send(_outcome(*cast(Any, parent.receive())))
        gc.collect()


def _outcome(function: Any, arguments: tuple[object, ...]) -> tuple[object, Exception | None]:
    try:
        return function(*arguments), None
    except Exception as error:
        error.add_note(traceback.format_exc())
        return None, _portable(error)


def _portable(error: Exception) -> Exception:
    try:
        return cast(Exception, pickle.loads(pickle.dumps(error)))
    except Exception:
        return RuntimeError(error.__notes__[-1])


if __name__ == "__main__":
    main()
