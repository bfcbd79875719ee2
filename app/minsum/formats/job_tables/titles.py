"""The titles under which a job table has its fields."""

from minsum.formats.tables.vocabulary import Vocabulary, words_of

_OF_A_JOB = "job task activity operation op work process"
_NAMES = f"{_OF_A_JOB} id ids name names no nr num number code key list"
_TIMES = (
    f"{_OF_A_JOB} date time datetime day at on by planned plan scheduled target estimated expected"
)
_NEEDS = f"{_NAMES} required req needed assigned allocated used primary main"
_LINKS = f"{_NAMES} immediate direct imm required finish to start fs details"
_OF = "of de del la le du des da do di der van"
_IN_OTHER_LANGUAGES = f"{_OF} tarea actividad tache activite tarefa atividade attivita vorgang"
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
            "ticket id, work item id, item id, vorgangsschlussel, cle de ticket, op id, "
            "tid, exam, exam id, exam code, course, course id, "
            "course code, test id, vorgangsnummer, 编号, 任务编号",
            "wbs, wbs id, wbs code, outline number, psp, psp code, edt, eap",
            "key, no, nr, number, s no, sr no, serial no",
            "activity name, operation name, title, summary, subject, test, test name, step name, "
            "vorgangsname, arbeitsgang, bezeichnung, nom de la tache, nombre de tarea, nome, "
            "nome da tarefa, tarefa, atividade, actividad, activite, attivita, taak, задача, "
            "название, название задачи, 任务, 任务名称, 工序, タスク, タスク名, aktivitat, "
            "tatigkeit, arbeitspaket, trabajo, operacion, operacao, operazione, activiteit, "
            "zadanie, nazwa zadania, uppgift, aktivitet, работа, nodo, noeud, knoten",
            "order, order id, order no, order number, work order, work order id, production order, "
            "auftragsnummer",
        ),
        "duration": (
            "original duration, processing, runtime, service time, time required, time needed, "
            "bearbeitungszeit, duracao, durata, duur, длительность, 工期, 时长, "
            "持续时间, 所要時間, "
            "tiempo de actividad, tiempo de proceso, tiempo de procesamiento, temps operatoire, "
            "temps de traitement, tempo de processamento, tempo di lavorazione, laufzeit, "
            "vorgangsdauer, prozesszeit, bewerkingstijd, czas trwania, varaktighet",
            "estimate, original estimate, burst time, execution, exec time, weeks, hrs, mins, "
            "aufwand, stunden, minuten, tage, heures, jours, horas, dias, "
            "times, processing times, "
            "tiempo, temps, tempo, zeit, tijd, czas, время, semanas, semaines, wochen, minutos, "
            "ursprungliche schatzung, schatzung, estimation originale, estimacion original",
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
            "maquinas, centro de trabajo, poste de travail, risorsa, "
            "nomi risorse, resourcenamen, zasoby, nazwy zasobow, maszyna, zugewiesene person, "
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
            "predecesor, predecesores, predecessores, precedente, precedentes, precedencia, "
            "precedencias, antecesor, antecesores, antecedent, antecedents, anteriorites, "
            "predecessore, voorganger, voorgangers, poprzedniki, blockiert durch, blockiert von, "
            "bloque par, bloqueado por, blockers, waiting on, "
            "predecessori, dependencias, предшественники, 前置任务, 紧前工作, 先行タスク",
        ),
        "before": (
            "succ, succs, blocks, blocking, is blocking, followed by, successeur, successeurs, "
            "sucesor, sucesores, sucesora, sucesoras, sucessoras, successori, blockiert, bloquea",
        ),
        "lag": (
            "lag, time lag, min lag, minimum lag, min delay, minimum delay, lead lag, lag lead, "
            "zeitabstand, decalage, desfase",
        ),
        "group_due": ("group due, order due",),
        "group_weight": ("order weight",),
        "sequence": (
            "sequence, seq, step, step order, operation order, op order, operation no, "
            "operation number, operation index, op no, op, routing step, reihenfolge, schritt, "
            "secuencia, sequencia, arbeitsfolge, avo, etape, paso, passo, stap",
        ),
        "outline_level": (
            "outline level, indent, indent level, wbs level, gliederungsebene, "
            "niveau hierarchique, nivel de esquema, livello struttura, overzichtsniveau",
        ),
        "parent": ("parent, summary task",),
        "time_unit": ("time unit, duration unit, duration units, unit, uom, einheit",),
    },
    fillers={
        "id": _words(f"id name no nr num number code title description {_OF} nombre nom codigo"),
        "duration": _words(
            f"{_OF_A_JOB} estimated estimate est expected planned plan scheduled standard std "
            "total required nominal avg average mean most likely working business calendar time "
            f"geplante geschatzte estimee prevue estimada estimado prevista {_IN_OTHER_LANGUAGES}"
        ),
        "weight": _words(f"{_OF_A_JOB} level score"),
        "release": _words(f"{_TIMES} material"),
        **dict.fromkeys(("due", "deadline", "pinned_start", "start", "end"), _words(_TIMES)),
        "group_due": _words(_TIMES),
        "lag": _words("time"),
        **dict.fromkeys(("resources", "alternatives"), _words(_NEEDS)),
        **dict.fromkeys(
            ("after", "before", "conflicts"),
            _words(
                f"{_LINKS} tasks jobs activities {_IN_OTHER_LANGUAGES} tareas actividades taches "
                "inmediato inmediata inmediatos inmediatas immediats direkte direkter"
            ),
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

# Titles that count only where the values and the other columns bear them out: `companions.py`.
COMPANIONS = Vocabulary(
    titles={
        "quantity": (
            "quantity, qty, quant, pieces, pcs, parts, lot size, batch size, menge, stuckzahl, "
            "stuck, anzahl, losgrosse, auftragsmenge, quantite, qte, cantidad, piezas, quantidade, "
            "qtd, quantita, aantal, ilosc, количество, 数量",
            "units, count, amount, demand, volume",
        ),
        "setup_time": (
            "setup, changeover, teardown, cleanup, cleaning, preparation, prep, make ready, "
            "rustzeit, tr, rusten, einrichtzeit, abrustzeit, reglage, preparacion, preparacao, "
            "attrezzaggio, omsteltijd, insteltijd, наладка, 准备时间, 段取り時間",
        ),
        "link_type": (
            "link, rel, relation, relationship, dependency, predecessor, pred, "
            "anordnungsbeziehung, "
            "beziehung, verknupfung, art, typ, lien, liaison, relacion, vinculo, type, tipo",
        ),
        "max_delay": (
            "max delay, maximum delay, max lag, maximum lag, max wait, maximum wait, max waiting, "
            "maximum waiting, max gap, max queue, max hold, max wartezeit, maximale wartezeit, "
            "max liegezeit, attente max, attente maximale, espera max, espera maxima",
        ),
        "calendar": (
            "calendar, calendars, shift, shifts, working hours, work hours, opening hours, "
            "kalender, schicht, schichten, arbeitszeit, arbeitszeiten, calendrier, horaire, "
            "horaires, calendario, turno, turnos, turni, horario",
        ),
        "may_pause": (
            "may pause, can pause, pausable, pause allowed, can be paused, darf pausieren",
        ),
        "cost": (
            "alternative cost, alternative costs, extra cost, outsourcing cost, subcontract cost, "
            "subcontracting cost, surcharge, mehrkosten, surcout, sobrecoste",
        ),
        "skip_cost": (
            "skip cost, skip penalty, skipping cost, cost to skip, cost if skipped, drop cost, "
            "drop penalty, rejection cost, rejection penalty, reject cost, ablehnungskosten",
        ),
        "group_skip_cost": (
            "group skip cost, order skip cost, order rejection cost, order rejection penalty",
        ),
        "status": (
            "status, state, resolution, progress, percent complete, pct complete, work complete, "
            "done, complete, completed, finished, closed, cancelled, canceled, inactive, "
            "completed at, zustand, fortschritt, erledigt, fertig, abgeschlossen, statut, etat, "
            "avancement, acheve, termine, estado, avance, completado, concluido, concluida, stato, "
            "completamento, voltooid, статус, 状态, ステータス",
        ),
        "active": ("active, enabled, aktiv, actif, activo, activa, ativo, attivo, actief",),
        "actual_start": (
            "actual start, actual begin, act start, started, ist start, ist beginn, ist anfang, "
            "aktueller anfang, tatsachlicher start, debut reel, inicio real, comienzo real, "
            "inizio effettivo, werkelijke start",
        ),
        "actual_end": (
            "actual end, actual finish, actual completion, act end, act finish, ended, ist ende, "
            "aktuelles ende, tatsachliches ende, fin reelle, fin real, termino real, "
            "fine effettiva, werkelijk einde",
        ),
        "remaining": (
            "remaining, left, rest, restdauer, verbleibende dauer, duree restante, "
            "duracion restante, duracao restante, reste a faire",
        ),
    },
    fillers={
        "quantity": _words(f"{_OF} order ordered planned required production no number total"),
        "setup_time": _words(
            f"{_OF_A_JOB} {_OF} time duration std standard planned machine temps tiempo tempo"
        ),
        "link_type": _words(f"{_OF} type tipo kind"),
        "max_delay": _words("time"),
        "calendar": _words(f"{_NAMES} base pattern"),
        **dict.fromkeys(("status", "active"), _words(f"{_OF_A_JOB} is issue order category code")),
        **dict.fromkeys(("actual_start", "actual_end"), _words("date time at on")),
        "remaining": _words("duration time work estimate"),
    },
    enough=(),
    needs="",
)

# Titles of a whole that has steps, and of those steps.
ORDERS = _words(
    "job jobs order workorder wo productionorder salesorder routing route lot batch part product "
    "auftrag auftragsnummer fertigungsauftrag los teil commande pedido orden ordem ordine lote "
    "pieza trabajo"
)
OPERATIONS = _words("operation op step arbeitsgang vorgang operacion operacao 工序")
OUTLINE_NUMBERS = _words("wbs wbsid wbscode outlinenumber psp pspcode edt eap")
DAYS = _words("date day datum tag fecha data jour")
MILESTONES = _words("milestone ismilestone meilenstein jalon hito marco")
KINDS = _words("type tasktype activitytype kind")
LINES = _words("line item position pos variant")  # of an order
LEVELS = _words("level depth ebene niveau nivel livello")
STAGES = _words("stage stufe etapa")  # steps, if they are numbers
SETUPS = _words("setup setups changeover cleanup rustzeit")
OF_PLANNING_PROGRAMS = _words(
    "taskmode resourcenames outlinelevel vorgangsmodus ressourcennamen gliederungsebene "
    "nomsressources nombresdelosrecursos nomesdosrecursos"
)
SUBITEMS = _words("subitems subtasks unterelemente souselements subelementos")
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
        "calendar": "shift shifts",
        "may_pause": "interruptible splittable preemptible",
        "skip_cost": "skip optional rejection",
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
