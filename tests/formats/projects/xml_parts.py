"""Small files of Microsoft Project XML. The project starts on Monday, 1 March 2027."""

FF, FS, SF, SS = range(4)
HOURS, DAYS, ELAPSED_DAYS, PERCENT = 5, 7, 8, 19
OFFICE = ("08:00", "12:00", "13:00", "17:00")


def tag(name, *inside, **fields):
    children = "".join(f"<{field}>{value}</{field}>" for field, value in fields.items())
    return f"<{name}>{children}{''.join(inside)}</{name}>\n"


def task(uid, name, hours, *links, **fields):
    usual = {"UID": uid, "ID": uid, "Name": name, "OutlineLevel": 1, "DurationFormat": HOURS}
    return tag("Task", *links, **usual | {"Duration": f"PT{hours}H0M0S"} | fields)


def link(uid, type=FS, hours=0, **fields):
    usual = {"PredecessorUID": uid, "Type": type, "LinkLag": 600 * hours, "LagFormat": HOURS}
    return tag("PredecessorLink", **usual | fields)


def resource(uid, name, *inside, **fields):
    return tag("Resource", *inside, **{"UID": uid, "Name": name, "Type": 1} | fields)


def assignment(task, resource, units=1):
    return tag("Assignment", TaskUID=task, ResourceUID=resource, Units=units)


def working(*times):
    pairs = zip(times[::2], times[1::2], strict=True)
    shifts = (tag("WorkingTime", FromTime=f"{a}:00", ToTime=f"{b}:00") for a, b in pairs)
    return f"<DayWorking>{int(bool(times))}</DayWorking>" + tag("WorkingTimes", *shifts)


def week(*times, days=range(2, 7)):
    """Days count from Sunday, which is 1."""
    each = (tag("WeekDay", working(*times * (day in days)), DayType=day) for day in range(1, 8))
    return tag("WeekDays", *each)


def period(first, last):
    return tag("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


def exception(first, last, *times, **fields):
    return tag("Exceptions", tag("Exception", period(first, last), working(*times), **fields))


def calendar(uid, name, *inside, base=-1):
    return tag("Calendar", *inside, UID=uid, Name=name, BaseCalendarUID=base)


def project(*tasks, standard="", calendars=(), resources=(), assignments=(), **fields):
    """`standard` is added to the project's calendar, whose UID is 1."""
    parts = (
        tag("Calendars", calendar(1, "Standard", week(*OFFICE), standard), *calendars),
        tag("Tasks", *tasks),
        tag("Resources", *resources),
        tag("Assignments", *assignments),
    )
    xml = tag("Project", *parts, **{"StartDate": "2027-03-01T08:00:00", "CalendarUID": 1} | fields)
    return xml.replace("<Project>", '<Project xmlns="http://schemas.microsoft.com/project">')


EVERYTHING = project(
    task(0, "House", 40, OutlineLevel=0, Summary=1),
    task(1, "Shell", 16, Summary=1, Deadline="2027-03-12T17:00:00"),
    task(2, "Dig", 8, OutlineLevel=2, ConstraintType=6, ConstraintDate="2027-03-02T17:00:00"),
    task(3, "Pour", 8, link(2, SS, 2), OutlineLevel=2, Priority=700, CalendarUID=2),
    task(4, "Done", 0, link(1), link(3, LinkLag=50, LagFormat=PERCENT)),
    task(5, "Plan", 4, ActualStart="2027-02-26T08:00:00", RemainingDuration="PT2H0M0S"),
    standard=exception("2027-03-01", "2027-06-30", Type=5, MonthItem=4, MonthPosition=1, Period=2),
    calendars=[calendar(2, "Ann", exception("2027-03-04", "2027-03-05", Type=1), base=1)],
    resources=[resource(1, "Ann", CalendarUID=2, MaxUnits=1, AvailableFrom="2027-03-02T08:00:00")],
    assignments=[assignment(2, 1, 0.5), assignment(3, 1)],
)
