"""The program of a solver process: warm up once, then solve one task after another."""

import os
import threading
import time
import traceback
from contextlib import closing
from dataclasses import replace
from queue import SimpleQueue

from minsum.instance.packing import unpack_schedule
from minsum.planning.earlier import as_it_stands
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Options
from minsum.service.workers.garbage import collect_less
from minsum.service.workers.parent_connection import ParentConnection
from minsum.service.workers.reporter import Reporter
from minsum.service.workers.solver_messages import Done, Note, Raised, Ready, Task

_Tasks = SimpleQueue[tuple[Task, threading.Event]]


def main(*, compile_all: bool = True) -> None:
    """Without `compile_all` it is ready at once, but only for tiny problems."""
    parent = ParentConnection()
    tasks = _Tasks()
    threading.Thread(target=_listen, args=(parent, tasks), name="listen", daemon=True).start()
    parent.send(_warm_up(parent, compile_all))
    os.nice(parent.niceness)
    while True:
        parent.send(_solve(parent, *tasks.get()))


def _listen(parent: ParentConnection, tasks: _Tasks) -> None:
    stop = threading.Event()
    while True:
        if isinstance(message := parent.receive(), Task):
            stop = threading.Event()
            tasks.put((message, stop))
        else:
            stop.set()
        del message


def _warm_up(parent: ParentConnection, compile_all: bool) -> Ready | Raised:
    try:
        # Imported only now: it takes a while, and the process must already die with its parent.
        from minsum.scheduling.solve import solve
        from minsum.scheduling.warmup import warm_up

        if compile_all:
            warm_up(lambda text: parent.send(Note(text)))
        solve(Problem.build([1, 2], conflicts=[(0, 1)]), Options())  # ready means that this works
    except Exception as error:
        return _raised(error)
    collect_less()
    return Ready()


def _solve(parent: ParentConnection, task: Task, stop: threading.Event) -> Done | Raised:
    from minsum.scheduling.solve import solve

    try:
        began, limit = time.monotonic(), task.options.time_limit_seconds
        instance = task.index.unpack()
        initial = as_it_stands(unpack_schedule(task.initial), instance) if task.initial else None
        saved = as_it_stands(unpack_schedule(task.saved), instance) if task.saved else None
        ends = [each.schedule.makespan for each in (initial, saved) if each]
        instance = instance.reaching_past(max(ends, default=0))
        left = max(limit - (time.monotonic() - began), limit / 2)
        options = replace(task.options, time_limit_seconds=left)
        with closing(Reporter(instance, parent.send, initial, options.move_tolerance)) as reporter:
            result = solve(
                instance.problem, options, reporter.offer, stop.is_set, initial=initial, saved=saved
            )
            return Done(reporter.final(result))
    except Exception as error:
        return _raised(error)


def _raised(error: Exception) -> Raised:
    return Raised(repr(error)[:500], traceback.format_exc())


if __name__ == "__main__":
    main()
