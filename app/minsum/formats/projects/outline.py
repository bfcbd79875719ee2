"""Which tasks are jobs, and which are summaries of the jobs under them."""

from collections import Counter
from collections.abc import Iterator

from minsum.documents.fields import MAX_ID_LENGTH
from minsum.formats.projects.contents import Task
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.state import Reading

_MAX_DEPTH = 100


class Outline:
    """The tasks as a tree. A job is known by its index in `jobs`."""

    def __init__(self, tasks: list[Task], reading: Reading) -> None:
        self.jobs: list[Task] = []
        self.tasks: dict[int, Task] = {}  # by UID, all of them
        self.spans: dict[int, range] = {}  # by UID, the jobs that an active task stands for
        self._parents: dict[int, Task] = {}
        self._reading = reading
        if all(task.number.isdecimal() for task in tasks):
            tasks = sorted(tasks, key=lambda task: int(task.number))
        above: list[Task] = []
        for task, following in zip(tasks, [*tasks[1:], None], strict=False):
            while above and above[-1].level >= task.level:
                self._close(above.pop())
            has_children = following is not None and following.level > task.level
            self._add(task, above[-1] if above else None, has_children)
            above.append(task)
            if len(above) > _MAX_DEPTH:
                raise past_limit(_MAX_DEPTH, "outline levels")
        for task in above:
            self._close(task)
        if not self.jobs:
            raise FileError("the file has no active <Task>, as Microsoft Project XML would")

    def _add(self, task: Task, parent: Task | None, has_children: bool) -> None:
        if self.tasks.setdefault(task.uid, task) is not task:
            raise FileError(f"{task.place}: another task has the same <UID>")
        if parent:
            self._parents[task.uid] = parent
        if not task.is_active or (parent and parent.uid not in self.spans):
            message = f"{task.place} is inactive or external, and was dropped with its links"
            self._reading.warn(message, "inactive tasks")
            return
        self.spans[task.uid] = range(len(self.jobs), len(self.jobs))
        is_whole_project = task.uid == 0 and (task.is_summary or task.level == 0)
        if has_children or is_whole_project:
            return
        if task.is_summary:
            message = f"{task.place} is a summary with no task under it, and was read as a job"
            self._reading.warn(message, "empty summaries")
        self.jobs.append(task)
        self._reading.admit(jobs=len(self.jobs))

    def _close(self, task: Task) -> None:
        if task.uid in self.spans:
            self.spans[task.uid] = range(self.spans[task.uid].start, len(self.jobs))

    def job_of(self, uid: int) -> int | None:
        """The job that a task is. None for a summary, and for a task that was dropped."""
        span = self.spans.get(uid)
        return span[0] if span and self.jobs[span[0]].uid == uid else None

    def summaries_above(self, task: Task) -> Iterator[Task]:
        """The summaries that hold a task, from the nearest."""
        while task.uid in self._parents:
            task = self._parents[task.uid]
            yield task

    def job_ids(self) -> list[str]:
        """The jobs' names, with the row's number where a name is missing or repeated."""
        return distinct_names(
            [(task.name, task.number or str(task.uid)) for task in self.jobs], "task"
        )


def distinct_names(rows: list[tuple[str, str]], noun: str) -> list[str]:
    """Ids for rows with these names and numbers."""
    names = [name[: MAX_ID_LENGTH - 30] for name, _ in rows]
    counts = Counter(names)
    return [
        name if name and counts[name] == 1 else f"{name or noun} ({number[:20]})"
        for name, (_, number) in zip(names, rows, strict=True)
    ]
