"""The sheets that may stand beside that of the jobs: their names, and their titles."""

from minsum.formats.job_tables.titles import COMPANIONS, JOB_COLUMNS
from minsum.formats.tables.vocabulary import Vocabulary, words_of

_RESOURCE = (
    "resource, resources, resource name, machine, machines, machine name, work center, "
    "work centre, workstation, person, employee, ressource, ressourcenname, maschine, "
    "arbeitsplatz, recurso, maquina, nom de la ressource, nombre del recurso, risorsa, macchina"
)
_RESOURCE_ID = "resource id, machine id, rsrc id"
_NAME = "name, nom, nombre, nome, bezeichnung"
_TASK_ID = "task id, activity id, job id, task code, task no, vorgangsnummer"
_TASK = (
    "task, task name, job, job name, activity, activity name, operation, vorgang, vorgangsname, "
    "aufgabe, tache, nom de la tache, tarea, nombre de tarea, actividad, tarefa, attivita"
)
_HOURS = (
    "working hours, work hours, opening hours, arbeitszeit, arbeitszeiten, horaires, horaire, "
    "horario"
)
_CALENDAR = "calendar, kalender, calendrier, calendario"
_SHIFT = "shift, shifts, shift pattern, schicht, schichten, turno, turnos, turni"
_START = "from, begin, start time, start date, von, beginn, debut, inicio, desde"
_END = "to, until, finish, end time, end date, bis, ende, fin, fim, hasta"
_DATE = "date, datum, fecha, data"

_OF_AN_ORDER = {
    "due": JOB_COLUMNS.likely["due"],
    "deadline": JOB_COLUMNS.likely["deadline"],
    "release": (*JOB_COLUMNS.titles["release"], *JOB_COLUMNS.likely["release"]),
    "weight": JOB_COLUMNS.titles["weight"][:2],
    "priority": (*JOB_COLUMNS.titles["weight"][2:], *JOB_COLUMNS.likely["weight"]),
    "quantity": COMPANIONS.titles["quantity"],
    "skip_cost": COMPANIONS.titles["skip_cost"],
}

_WINDOWS = Vocabulary(
    titles={
        "resource": (_RESOURCE, f"id, {_RESOURCE_ID}", "name"),
        "start": ("start, starts at", _START),
        "end": ("end, ends at", _END),
        "units": ("units",),
        "every": ("every, repeat every",),
        "count": ("count, repeats",),
    },
    enough=({"start", "end"},),
    needs="the columns start and end",
)
SHEETS = {
    "resources": Vocabulary(
        titles={
            "resource": (_RESOURCE, _NAME),
            "id": (_RESOURCE_ID, "id, nr"),
            "capacity": (
                "capacity, kapazitat, capacite, capacidad, capacidade, capacita",
                "units, max units, max einheiten, capacite max, capacidad maxima, unidades maximas",
                "count, quantity, amount, available",
                "qty, number, anzahl, cantidad, quantite, quantidade",
            ),
            "weight": ("weight",),
            "calendar": (_CALENDAR, _SHIFT, _HOURS, "hours, availability, base calendar"),
            "type": ("type, art, tipo",),
        },
        enough=[
            {key, field}
            for key in ("resource", "id")
            for field in ("capacity", "weight", "calendar")
        ],
        needs="the columns resource and capacity",
    ),
    "downtime": _WINDOWS,
    "breaks": _WINDOWS,
    "setups": Vocabulary(
        titles={
            "resource": (_RESOURCE, f"id, {_RESOURCE_ID}"),
            "from": ("from family", "from, previous", "from product, from colour, from color, von"),
            "to": ("to family", "to, next, family", "to product, to colour, to color, nach"),
            "duration": (
                "duration",
                "setup, setup time, changeover, time, minutes, hours",
                "changeover time, rustzeit, dauer, duree, duracion",
            ),
        },
        enough=({"from", "to", "duration"},),
        needs="the columns from family, to family and duration, or a matrix of families",
    ),
    "holidays": Vocabulary(
        titles={"date": (_DATE, "day", "holiday, holidays")},
        enough=({"date"},),
        needs="a column date",
    ),
    "calendars": Vocabulary(
        titles={
            "calendar": (_CALENDAR, _SHIFT, _NAME, "id"),
            "resource": (_RESOURCE, _RESOURCE_ID),
            "hours": (_HOURS, "hours, times"),
            "days": ("days, day, weekdays, weekday, tage, wochentage, jours, dias",),
            "start": ("start", _START),
            "end": ("end", _END),
            "holidays": ("holidays, days off, feiertage, festivos, jours feries",),
        },
        enough=(
            *({key, "hours"} for key in ("calendar", "resource")),
            *({key, "start", "end"} for key in ("calendar", "resource")),
            {"calendar", "resource"},
        ),
        needs="the columns calendar and working hours",
    ),
    "assignments": Vocabulary(
        titles={
            "task": (_TASK_ID, _TASK, "id"),
            "resource": (_RESOURCE, _RESOURCE_ID, "assigned to, assignee"),
            "units": ("units, assignment units, einheiten, unites, unidades", "allocation, amount"),
        },
        enough=({"task", "resource"},),
        needs="the columns task and resource",
    ),
    "orders": Vocabulary(
        titles={
            "order": (
                "order id, order no, order nr, order number, auftragsnummer, auftragsnr",
                "order, work order, production order, sales order, wo, auftrag, "
                "fertigungsauftrag, commande, pedido, orden, ordem, ordine",
                "job id, job no, job number",
                "job, lot, batch",
                "id",
                _NAME,
            ),
            **_OF_AN_ORDER,
        },
        fillers={
            "order": frozenset({"id", "no", "nr", "number", "code", "name"}),
            **dict.fromkeys(_OF_AN_ORDER, frozenset({"order", "job", "date", "time", "at"})),
        },
        enough=[{"order", field} for field in _OF_AN_ORDER],
        needs="the columns order and due date",
    ),
    "links": Vocabulary(
        titles={
            "before": (
                "predecessor id, pred task id, from id, from task",
                "predecessor, predecessors, pred, depends on, blocked by, before, from, vorganger, "
                "predecesseur, predecesora, predecesor",
            ),
            "after": (
                "successor id, to id, to task",
                "successor, succ, to, after, nachfolger, successeur, sucesora, sucesor",
                _TASK_ID,
                _TASK,
            ),
            "type": ("type, link type, pred type, rel type, relationship type, relationship, art",),
            "lag": ("lag, delay, zeitabstand",),
        },
        enough=({"before", "after"},),
        needs="the columns predecessor and successor",
    ),
}
_EXACT_NAMES = {
    **dict.fromkeys(("resources", "resource"), "resources"),
    **dict.fromkeys(("downtime", "downtimes"), "downtime"),
    **dict.fromkeys(("setups", "setup"), "setups"),
    "holidays": "holidays",
}
# A word in a sheet's name. "Machine downtime" is no list of machines, so the order counts.
_WORDS = {
    "setups": "setups setup changeover changeovers rustzeiten rustzeit rustmatrix rusten "
    "umrustzeiten changements reglages cambios trocas",
    "breaks": "breaks pauses pausen pausas descansos",
    "downtime": "downtime downtimes outages maintenance stillstand stillstande wartung arrets "
    "paradas mantenimiento",
    "holidays": "holidays feiertage feries festivos feriados",
    "calendars": "calendars calendar shifts shift kalender schichten calendriers horaires "
    "calendarios turnos turni",
    "links": "links dependencies relationships predecessors precedences taskpred abhangigkeiten "
    "verknupfungen liaisons dependencias",
    "orders": "orders order workorders jobs auftrage fertigungsauftrage commandes pedidos ordenes "
    "ordens ordini",
    "resources": "resources resource machines machine centres centers workcenters workcentres "
    "equipment staff people capacities capacity ressourcen ressource ressources maschinen "
    "arbeitsplatze recursos recurso maquinas risorse macchine",
    "assignments": "assignments assignment allocations taskrsrc zuordnungen zuordnung affectations "
    "affectation asignaciones asignacion atribuicoes assegnazioni resources machines",
}


def exact_kind(name: str) -> str | None:
    """The kind of sheet that has just this name, whatever it holds."""
    return _EXACT_NAMES.get("".join(words_of(name)))


def possible_kinds(name: str) -> list[str]:
    """The kinds that a word in a sheet's name suggests, the likeliest first."""
    words = words_of(name)
    if words[:1] == ("by",):  # a view of the jobs, such as "By resource"
        return []
    named = {*words, "".join(words), "".join(words[:2])}
    return [kind for kind, known in _WORDS.items() if not named.isdisjoint(known.split())]
