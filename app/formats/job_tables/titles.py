"""The titles under which a job table has its fields."""

from app.formats.numbers import is_number
from app.formats.reading import FileError, Reading
from app.formats.tables.columns import Columns
from app.formats.tables.headers import Vocabulary
from app.formats.tables.table import Table

JOB_COLUMNS = Vocabulary(
    titles={
        "id": (
            "id",
            "job id, task id, transfer id, activity id, operation id, identifier, job no, "
            "job number, task no, task number",
            "job, jobs, task, tasks, job name, task name, activity, operation, transfer, session, "
            "auftrag, aufgabe, vorgang, tache, tarea",
            "name, node, vertex, buffer, file, flow, label, nom, nombre",
        ),
        "duration": (
            "duration, durations, job duration, task duration, dur, processing time, proc time, "
            "process time, run time, execution time, transfer time, dauer, duree, duracion",
            "length, time, p, seconds, minutes, hours, days, effort",
            "size",
        ),
        "weight": (
            "weight, weights, job weight, gewicht, poids, peso",
            "importance, w",
            "priority, prio, prioritat",
        ),
        "release": (
            "release, release time, release date, released, ready, ready time, ready at, arrival, "
            "arrival time, earliest start, earliest start time, earliest, not before, available, "
            "available from, available at, freigabe",
            "r",
        ),
        "resources": (
            "resources, resource, resource names, resource ids, resource id, required resources, "
            "uses, needs, machine, machines, processor, processors, host, hosts, disk, disks, "
            "device, devices, equipment, room, rooms, ressource, ressourcen, ressources, "
            "maschine, recursos",
        ),
        "source": (
            "source, src, sender, source host, source disk, source node, from host, from disk, "
            "quelle",
            "from, origin, von",
        ),
        "target": (
            "target, destination, dest, dst, receiver, target host, target disk, target node, "
            "destination host, destination disk, to host, to disk, ziel",
            "to, nach",
        ),
        "conflicts": (
            "conflicts, conflict, conflicts with, conflict with, conflicting jobs, not with, "
            "incompatible, incompatible with, excludes, clashes, clashes with, konflikte, conflits",
        ),
        "after": (
            "after, predecessors, predecessor, preds, depends on, depends, dependencies, "
            "dependency, prerequisites, waits for, blocked by, runs after, vorganger",
        ),
        "before": ("before, successors, successor, precedes, runs before, nachfolger",),
        "span_start": ("span start, span from, lower, left, from km, km from, start km",),
        "span_end": ("span end, span to, upper, right, to km, km to, end km",),
        "groups": ("group, groups, group id, coflow, gruppe",),
        "group_weight": ("group weight",),
    },
    repeatable=frozenset({"resources", "conflicts", "after", "before", "groups"}),
    enough=({"id"}, {"duration"}, {"source", "target"}),
    needs="a column like id, job or duration",
)


def check_columns(table: Table, columns: Columns, reading: Reading) -> None:
    for field, other in (("span_start", "span_end"), ("span_end", "span_start")):
        if field in columns and other not in columns:
            raise FileError(f"{table.column_name(columns[field][0])} needs a column {other}")
    if "id" not in columns:
        reading.warn("no column holds ids, so the jobs were numbered from 1")
    if "duration" not in columns and not table.record:
        reading.warn("no column holds durations, so every job takes 1")
    for indices in columns.values():
        for column in indices:
            if meaning := _doubtful_meaning(table, column, has_spans="span_start" in columns):
                reading.warn(
                    f"{table.column_name(column)} was read as {meaning}", "doubtful titles"
                )


def _doubtful_meaning(table: Table, column: int, *, has_spans: bool) -> str | None:
    """What a title was taken for, if people also use it for something else."""
    title = table.header[column]
    match JOB_COLUMNS.meaning(title):
        case ("weight", 2, _):
            return "the weight: the larger, the more urgent"
        case ("duration", 2, _) if not has_spans:
            return "the duration"
        case ("source", 1, _) if _all_numbers(table, column):
            return "names of resources; for a stretch of a path, use span_start and span_end"
        case ("resources", _, _) if title.lower().endswith("s") and _all_numbers(table, column):
            return "names of resources, not as how many a job needs"
    return None


def _all_numbers(table: Table, column: int) -> bool:
    return all(is_number(row.cell(column)) for row in table.rows)
