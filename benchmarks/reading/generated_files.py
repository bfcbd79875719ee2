"""Files of any size, the same each time."""

import io
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from random import Random
from typing import Any

import networkx as nx
from xlsxwriter import Workbook

from minsum.formats.reading.options import ReadOptions

_FIRST_DAY = datetime(2027, 1, 4)
_SHIFTS = ReadOptions(time_zone="Europe/Berlin", working_hours="mon-fri 06:00-22:00")


def _orders(rows: int) -> Iterator[list[Any]]:
    """Nearly every time is a different one, over two years."""
    draw = Random(1)
    yield ["Task ID", "Name", "Duration", "Release date", "Due date", "Machine", "Predecessors"]
    for row in range(rows):
        release = _FIRST_DAY + timedelta(minutes=draw.randrange(10**6))
        due = release + timedelta(minutes=draw.randrange(10**4))
        duration = f"{draw.randint(5, 500)} min"
        machine = f"M{draw.randrange(200)}"
        yield [
            f"T{row}",
            f"Task {row}",
            duration,
            release,
            due,
            machine,
            f"T{row - 1}" * (row % 5 > 0),
        ]


def _csv(rows: Iterable[list[Any]], dates: str) -> bytes:
    def text(cell: Any) -> str:
        return cell.strftime(dates) if isinstance(cell, datetime) else str(cell)

    return "".join(",".join(map(text, row)) + "\n" for row in rows).encode()


def _workbook(rows: int) -> bytes:
    with Workbook(saved := io.BytesIO(), {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(_orders(rows)):
            sheet.write_row(number, 0, row)
    return saved.getvalue()


def _project(rows: int) -> bytes:
    """A summary, eight tasks and a milestone, again and again."""
    lines: list[list[Any]] = [
        ["ID", "Outline Level", "Duration", "Start", "Predecessors", "Resource Names"]
    ]
    for id in range(1, rows + 1):
        start = _FIRST_DAY + timedelta(days=id // 100)
        if id % 10 == 1:
            lines.append([id, 1, "16 days", start, id - 10 if id > 10 else "", ""])
        else:
            days = 2 if id % 10 else 0
            after = f"{id - 1}FS+1 day" if id % 10 != 2 else ""
            lines.append([id, 2, f"{days} days", start, after, f"Crew {id % 97}[50%]"])
    return _csv(lines, "%a %m/%d/%y")


def _project_xml(rows: int) -> bytes:
    """Chains of ten tasks, each with one of 97 crews."""
    tasks = (
        f"<Task><UID>{id}</UID><ID>{id}</ID><Name>Task {id}</Name><OutlineLevel>1</OutlineLevel>"
        f"<Duration>PT{1 + id % 16}H0M0S</Duration><DurationFormat>5</DurationFormat>"
        + f"<PredecessorLink><PredecessorUID>{id - 1}</PredecessorUID></PredecessorLink>"
        * (id % 10 != 1)
        + "</Task>"
        for id in range(1, rows + 1)
    )
    crews = (f"<Resource><UID>{id}</UID><Name>Crew {id}</Name></Resource>" for id in range(1, 98))
    assignments = (
        f"<Assignment><TaskUID>{id}</TaskUID><ResourceUID>{1 + id % 97}</ResourceUID></Assignment>"
        for id in range(1, rows + 1)
    )
    return (
        f"<Project><StartDate>{_FIRST_DAY:%Y-%m-%d}</StartDate><Tasks>{''.join(tasks)}</Tasks>"
        f"<Resources>{''.join(crews)}</Resources>"
        f"<Assignments>{''.join(assignments)}</Assignments></Project>"
    ).encode()


def _junit(rows: int) -> bytes:
    draw = Random(1)
    cases = (
        f'<testcase classname="tests.module_{row // 50}" name="test_{row}" '
        f'time="{draw.expovariate(1):.3f}"/>'
        for row in range(rows)
    )
    return f'<testsuite name="all">{"".join(cases)}</testsuite>'.encode()


def _graph(generate: Callable[[Any], Iterable[str]]) -> Callable[[int], bytes]:
    """With twice as many edges as nodes."""
    return lambda rows: "\n".join(generate(nx.gnm_random_graph(rows, 2 * rows, seed=1))).encode()


FILES: dict[str, tuple[Callable[[int], bytes], ReadOptions]] = {
    "iso-dates": (lambda rows: _csv(_orders(rows), "%Y-%m-%d %H:%M"), ReadOptions()),
    "us-dates-shifts": (lambda rows: _csv(_orders(rows), "%m/%d/%y %I:%M %p"), _SHIFTS),
    "workbook": (_workbook, ReadOptions()),
    "project": (_project, ReadOptions()),
    "project-xml": (_project_xml, ReadOptions()),
    "junit": (_junit, ReadOptions(machines=8)),
    "gml": (_graph(nx.generate_gml), ReadOptions()),
    "gexf": (_graph(nx.generate_gexf), ReadOptions()),
}
