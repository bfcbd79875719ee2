"""The titles under which a job table has its fields."""

from app.formats.tables.headers import Vocabulary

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
