"""The titles under which a job table has its fields."""

from minsum.formats.tables.vocabulary import Vocabulary, words_of

_OF_A_JOB = "job task activity operation op work process"
_NAMES = f"{_OF_A_JOB} id ids name names no nr num number code key list"
_TIMES = (
    f"{_OF_A_JOB} date time datetime day at on by planned plan scheduled target estimated expected"
)
_NEEDS = f"{_NAMES} required req needed assigned allocated used primary main"
_LINKS = f"{_NAMES} immediate direct imm required finish to start fs details"
_HOW = {"id", "ids", "name", "names", "no", "nr", "num", "number", "code"}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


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
        "group": ("group, groups, group id, coflow, gruppe",),
        "group_weight": ("group weight",),
    },
    likely={
        "id": (
            "issue key, issue id, uid, unique id, activity code, task code, task key, ticket, "
            "ticket id, work item id, op id, tid, exam, exam id, exam code, course, course id, "
            "course code, test id, vorgangsnummer, 编号, 任务编号",
            "wbs, wbs id, wbs code, outline number, psp, psp code, edt, eap",
            "key, no, nr, number, s no, sr no, serial no",
            "activity name, operation name, title, summary, subject, test, test name, step name, "
            "vorgangsname, arbeitsgang, bezeichnung, nom de la tache, nombre de tarea, nome, "
            "nome da tarefa, tarefa, atividade, actividad, activite, attivita, taak, задача, "
            "название, название задачи, 任务, 任务名称, 工序, タスク, タスク名",
            "order, order id, order no, order number, work order, work order id, production order, "
            "auftragsnummer",
        ),
        "duration": (
            "original duration, processing, runtime, service time, time required, time needed, "
            "bearbeitungszeit, duracao, durata, duur, длительность, 工期, 时长, 持续时间, 所要時間",
            "estimate, original estimate, burst time, execution, exec time, weeks, hrs, mins, "
            "aufwand, stunden, minuten, tage, heures, jours, horas, dias",
        ),
        "weight": (
            "urgency, priority level, priorite, prioridad, prioridade, priorita, приоритет, 优先级",
        ),
        "release": (
            "start no earlier than, start after, earliest begin, fruhester start, fruhester beginn",
        ),
        "due": (
            "due, due date, target date, delivery date, promised date, promise date, need by, "
            "needed by, required by, fallig, fallig am, falligkeit, falligkeitsdatum, "
            "liefertermin, echeance, date d echeance, vencimiento, fecha de entrega, "
            "data de entrega, scadenza, 交期",
        ),
        "deadline": (
            "deadline, hard deadline, latest end, latest finish, latest completion, not after, "
            "finish by, complete by, must finish by, finish no later than, frist, stichtag, "
            "spatestes ende, date limite, fecha limite, prazo, "
            "крайний срок, 截止日期, 截止时间",
        ),
        "pinned_start": (
            "pinned start, pinned, pinned at, pin, fixed start, must start on, locked start, "
            "frozen start, fester start, fixtermin",
        ),
        "start": (
            "start, starts, begin, begins, beginn, anfang, startdatum, debut, date de debut, "
            "inicio, comienzo, fecha de inicio, data de inicio, inizio, начало, 开始, 开始时间, "
            "开始日期, 開始日",
        ),
        "end": (
            "end, ends, finish, stop, ende, enddatum, bis, fin, date de fin, fecha de fin, "
            "termino, fim, data de termino, fine, окончание, 结束, 结束时间, 结束日期, 終了日",
        ),
        "resources": (
            "assigned to, assignee, assignees, assigned, work center, work centre, workstation, "
            "station, operator, operators, worker, workers, employee, employees, person, people, "
            "staff, crew, technician, engineer, teacher, instructor, lecturer, student, students, "
            "attendees, participants, vehicle, tool, tools, production line, ressourcennamen, "
            "maschinen, arbeitsplatz, mitarbeiter, bearbeiter, raum, noms ressources, salle, "
            "recurso, nombres de los recursos, nomes dos recursos, maquina, risorse, macchina, "
            "ресурсы, исполнитель, 资源, 资源名称, 机器, 设备, 担当者",
        ),
        "demands": ("demands, demand, resource demands, resource units, units, resource amount",),
        "alternatives": (
            "alternatives, alternative machines, alternative resources, eligible, "
            "eligible machines, eligible machine, eligible resources, possible machines, "
            "allowed machines, compatible machines, candidate machines, capable machines, "
            "qualified machines, suitable machines, machine options, resource options, any of, "
            "one of, can run on, alternativen",
        ),
        "family": ("family, product family, setup family, setup group, setup class, rustfamilie",),
        "after": (
            "pred, deps, precedence, prerequisite, preceded by, preceding, depends upon, "
            "dependent on, is blocked by, abhangig von, abhangigkeit, abhangigkeiten, "
            "predecesseur, predecesseurs, dependance, dependances, predecesora, predecesoras, "
            "predecessora, predecessoras, depende de, dependencia, "
            "predecessori, dependencias, предшественники, 前置任务, 紧前工作, 先行タスク",
        ),
        "before": ("succ, succs, blocks, blocking, followed by, successeurs, sucesoras",),
        "lag": ("lag, time lag, min lag",),
        "group_due": ("group due, order due",),
        "group_weight": ("order weight",),
        "sequence": (
            "sequence, seq, step, step order, operation order, op order, operation no, "
            "operation number, operation index, op no, op, routing step, reihenfolge, schritt, "
            "secuencia, sequencia",
        ),
        "outline_level": (
            "outline level, indent, indent level, wbs level, gliederungsebene, "
            "niveau hierarchique, nivel de esquema",
        ),
        "parent": ("parent, summary task",),
        "time_unit": ("time unit, duration unit, duration units, unit, uom, einheit",),
    },
    fillers={
        "id": _words("id name no nr num number code title description"),
        "duration": _words(
            f"{_OF_A_JOB} estimated estimate est expected planned plan scheduled standard std "
            "total required nominal avg average mean most likely working business calendar time "
            "geplante geschatzte estimee prevue estimada prevista"
        ),
        "weight": _words(f"{_OF_A_JOB} level score"),
        "release": _words(f"{_TIMES} material"),
        **dict.fromkeys(("due", "deadline", "pinned_start", "start", "end"), _words(_TIMES)),
        "group_due": _words(_TIMES),
        "lag": _words("time"),
        **dict.fromkeys(("resources", "alternatives"), _words(_NEEDS)),
        **dict.fromkeys(
            ("after", "before", "conflicts"), _words(f"{_LINKS} tasks jobs activities")
        ),
        **dict.fromkeys(("family", "sequence", "parent", "group"), _words(_NAMES)),
        **dict.fromkeys(("source", "target"), _words("id name")),
    },
    repeatable=frozenset({"resources", "alternatives", "conflicts", "after", "before", "group"}),
    enough=({"id"}, {"duration"}, {"source", "target"}, {"start", "end"}),
    needs="a column like id, job or duration",
    remedy="; a job table needs a header row that has one, or `column=TITLE:FIELD` to say what "
    "its columns hold. For pairs of jobs that conflict, give `format=edgelist`",
)

# Titles of a whole that has steps, and of those steps.
ORDERS = _words(
    "job jobs order workorder wo productionorder salesorder routing route lot batch part product "
    "auftrag auftragsnummer commande pedido orden ordem"
)
OPERATIONS = _words("operation op step arbeitsgang vorgang operacion operacao 工序")
OUTLINE_NUMBERS = _words("wbs wbsid wbscode outlinenumber psp pspcode edt eap")
DAYS = _words("date day datum tag fecha data jour")
MILESTONES = _words("milestone ismilestone meilenstein jalon hito marco")
KINDS = _words("type tasktype activitytype kind")
SETUPS = _words("setup setups changeover cleanup rustzeit")
SUMMARIES = _words("summary issummary sammelvorgang")

# A word in the title of a column that is not read, and the field that it hints at.
HINTS = {
    word: field
    for field, words in {
        "duration": "duration effort hours minutes estimate",
        "weight": "priority weight importance urgency",
        "release": "release earliest ready arrival available availability",
        "due": "due delivery promised",
        "deadline": "deadline latest constraint",
        "pinned_start": "pinned fixed frozen locked",
        "resources": "resource resources machine machines owner responsible team skill skills "
        "assignee assigned operator worker workers crew equipment room tool line location "
        "responsable responsavel responsabile verantwortlich zustandig equipe equipo",
        "demands": "capacity demand demands req requirement requirements headcount",
        "alternatives": "eligible alternative alternatives",
        "conflicts": "conflict conflicts incompatible clash",
        "after": "predecessor predecessors preds depends dependency dependencies prerequisite "
        "prerequisites requires blocked previous parents",
        "before": "successor successors blocks",
        "lag": "lag delay",
        "sequence": "sequence seq step",
        "outline_level": "outline",
        "parent": "parent",
    }.items()
    for word in words.split()
}


def stem_of(title: str) -> str:
    """What a title names, without the words that say how: "machine" for "Machine ID 2"."""
    words = [word for word in words_of(title) if not word.isdigit()]
    while words[1:] and (words[-1] in _HOW or len(words[-1]) == 1):
        words.pop()
    return "".join(words)


def is_sure(title: str) -> bool:
    """Whether the title alone says what its column holds, whatever the values."""
    meaning = JOB_COLUMNS.meaning(title)
    return meaning is not None and meaning.is_sure
