import gzip
import json
import random
from contextlib import suppress

import pytest

from app.scheduling.problem import Objective
from app.schemas.faults import InvalidInputError
from app.schemas.file_options import FileFormat
from app.web import EXAMPLES
from tests.formats.files import SMALL_LIMITS, document, read, refusal, workbook

FILES = {
    FileFormat.CSV: b"id,duration,weight,resources,after,group\na,2,1.5,x;y,,g\nb,3,1,x,a,g\n",
    FileFormat.TSV: b"id\tlower\tupper\na\t0\t2\nb\t1\t3\n",
    FileFormat.XLSX: workbook(Jobs=[["id", "conflicts"], ["a", "b"], ["b"]]),
    FileFormat.EDGELIST: b"1 2\n2 3\n3 4\n4 1\n",
    FileFormat.DIMACS: b"p edge 2 1\nn 1 3\ne 1 2\n",
    FileFormat.GRAPHML: b'<graphml><key id="d" attr.name="duration"/><graph><node id="a">'
    b'<data key="d">2</data></node><edge source="a" target="a"/></graph></graphml>',
    FileFormat.NODE_LINK: b'{"nodes":[{"id":1},{"id":2}],"edges":[{"source":1,"target":2}]}',
    FileFormat.JOBSHOP: b"2 2\n0 3 1 5\n1 4 0 6\n",
    FileFormat.OPENSHOP: b"2 3\n3 5 7\n4 6 8\n",
    FileFormat.JSON: b'{"jobs": [{"id": "a", "duration": 2}], "machines": 3, "preemptive": true}',
}


@pytest.mark.parametrize("format", FileFormat)
def test_each_format_is_detected_also_inside_gzip(format):
    assert read(FILES[format]).format is format
    assert document(gzip.compress(FILES[format])) == document(FILES[format], format=format)


@pytest.mark.parametrize("format", FileFormat)
def test_options_beside_the_file_override_it(format):
    options = {"name": "n", "machines": 2, "preemptive": False, "objective": Objective.MAKESPAN}
    assert read(FILES[format], **options).instance.model_dump(include=set(options)) == options


def damaged(data, draw):
    bits = [
        b"",
        b"\n",
        b",",
        b'"',
        b" ",
        b"0",
        b"-",
        b".5",
        b"e99",
        b"\x00",
        b"\xff",
        b"[",
        b"null",
    ]
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(data) + 1)
        data = data[:at] + draw.choice(bits) + data[at + draw.randrange(4) :]
    return data


@pytest.mark.parametrize("format", FileFormat)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(format):
    draw = random.Random(1)
    for _ in range(100):
        with suppress(InvalidInputError):
            claimed = draw.choice([None, None, format, draw.choice(list(FileFormat))])
            assert read(damaged(FILES[format], draw), format=claimed).indexed.job_ids


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("id\n" + "\n".join(f"j{n}" for n in range(11)), "10 jobs"),
        ("id,conflicts\nb,\na," + "b;" * 11, "10 pairs"),
        ("id,resources\na," + "x;" * 31, "30 mentions"),
        ("id,duration\na,1" + "," * 300, "270 cells"),
        ("".join(f"a{n} b{n}\n" for n in range(6)), "10 jobs"),
        ("p edge 2 1\n" + "e 1 2\n" * 22, "10 pairs"),
        ("<graphml><graph>" + '<node id="a"/>' * 11, "10 jobs"),
        (json.dumps({"nodes": [{"id": n} for n in range(11)], "edges": []}), "10 jobs"),
        (gzip.compress(b" " * 100_001, mtime=0), "100,000 bytes"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_past_a_limit_is_refused(content, limit):
    assert f"more than the limit of {limit}" in refusal(content, limits=SMALL_LIMITS)


@pytest.mark.parametrize(
    "name", ["data-migration.json", "dedicated-processors.csv", "path-traffic.csv"]
)
def test_the_examples_are_read_without_warnings(name):
    assert read((EXAMPLES / name).read_bytes()).warnings == []
