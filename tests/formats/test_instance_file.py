import gzip
import json
import random
import re
from contextlib import suppress

import pytest

from minsum.documents.faults import InvalidInputError
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import FileFormat
from minsum.scheduling.model.problem import Objective
from minsum.service.web import EXAMPLES
from tests.formats.files import SMALL_LIMITS, document, read, refusal, workbook
from tests.formats.projects.xml_parts import EVERYTHING
from tests.support.sweeps import in_soak

FILES = {
    FileFormat.CSV: b"id,duration,weight,resources,after,group\na,2,1.5,x;y,,g\nb,3,1,x,a,g\n",
    FileFormat.TSV: b"id\tlower\tupper\na\t0\t2\nb\t1\t3\n",
    FileFormat.XLSX: workbook(Jobs=[["id", "conflicts"], ["a", "b"], ["b"]]),
    FileFormat.EDGELIST: b"1 2\n2 3\n3 4\n4 1\n",
    FileFormat.DIMACS: b"p edge 2 1\nn 1 3\ne 1 2\n",
    FileFormat.GRAPHML: b'<graphml><key id="d" attr.name="duration"/><graph><node id="a">'
    b'<data key="d">2</data></node><edge source="a" target="a"/></graph></graphml>',
    FileFormat.NODE_LINK: b'{"nodes":[{"id":1},{"id":2}],"edges":[{"source":1,"target":2}]}',
    FileFormat.GML: b"graph [ node [ id 1 duration 2 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
    FileFormat.GEXF: b'<gexf><graph><nodes><node id="a"/><node id="b"/></nodes><edges>'
    b'<edge source="a" target="b"/></edges></graph></gexf>',
    FileFormat.DOT: b'graph g { node [duration=2]; a -- {b "c"}; subgraph s { d:n -- a } }',
    FileFormat.ADJLIST: b"a b c d\nb c\n",
    FileFormat.MTX: b"%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 1.5\n",
    FileFormat.MATRIX: b",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    FileFormat.CLIQUES: b"a b c\nc d\n",
    FileFormat.FLOWSHOP: b"3 2\n3 5 7\n4 6 8\n",
    FileFormat.FJSP: b"1 2 1.5\n2 2 1 3 2 4 1 1 5\n",
    FileFormat.PSPLIB: b"PRECEDENCE RELATIONS:\n1 1 1 2\n2 1 0\nREQUESTS/DURATIONS:\n1 1 3 2\n"
    b"2 1 4 1\nRESOURCEAVAILABILITIES:\nR 1\n2\n",
    FileFormat.JOBSHOP: b"2 2\n0 3 1 5\n1 4 0 6\n",
    FileFormat.OPENSHOP: b"2 3\n3 5 7\n4 6 8\n",
    FileFormat.PATTERSON: b"4 1\n3\n0 0 2 2 3\n3 2 1 4\n2 2 1 4\n0 0 0\n",
    FileFormat.RCPSP_MAX: b"2 1 0 0\n0 1 1 1 [0]\n1 1 1 2 [1]\n2 1 2 1 3 [-4] [2]\n3 1 0\n"
    b"0 1 0 0\n1 1 3 1\n2 1 2 1\n3 1 0 0\n1\n",
    FileFormat.PROJECT_XML: EVERYTHING.encode(),
    FileFormat.JUNIT: b'<testsuite name="s"><testcase classname="a" name="b" time="1.5"/>'
    b'<testcase name="c" time="2"><skipped/></testcase></testsuite>',
    FileFormat.DURATIONS: b'{"a.py::one": 1.5, "a.py::two": 2}',
    FileFormat.JSON: b'{"jobs": [{"id": "a", "duration": 2}], "machines": 3, "preemptive": true}',
}

FUZZ_LIMITS = FileLimits(max_jobs=5000, max_body_bytes=1 << 24)
LISTS = (FileFormat.ADJLIST, FileFormat.CLIQUES)


@pytest.mark.parametrize("format", [format for format in FileFormat if format not in LISTS])
def test_each_format_is_detected_also_inside_gzip(format):
    assert read(FILES[format]).format is format
    assert document(gzip.compress(FILES[format])) == document(FILES[format], format=format)


@pytest.mark.parametrize(
    "text",
    [
        *map(FILES.get, LISTS),
        "1 2 3\n3 4\n2\n",
        "Dear all\nsee attached\n",
        "apples\npears\n",
        "dig 3\npour 4\n",
    ],
)
def test_without_evidence_the_format_is_asked_for(text):
    assert "give `format` as edgelist (two that conflict), cliques" in refusal(text)


def test_other_xml_is_not_taken_for_a_graph():
    assert "XML with the root 'svg'" in refusal('<?xml version="1.0"?><!-- <a> --><svg/>')


@pytest.mark.parametrize(
    "content",
    [
        b"\xd0\xcf\x11\xe0" + bytes(500) + "MSProject".encode("utf-16-le"),
        b"\xac\xed\x00\x05t",
        "ERMHDR\t8.4\n%T\tTASK\n%F\ttask_id\tduration\n%R\t1\t2\n",
        "MPX,Microsoft Project for Windows,4.0,ANSI\n10,$,1,2\n",
        '<project name="p" version="3.3"><tasks><task id="1"/></tasks></project>',
        '<?xml version="1.0"?><APIBusinessObjects/>',
    ],
    ids=["mpp", "pod", "xer", "mpx", "gan", "p6"],
)
def test_a_planning_tools_own_file_is_refused_with_the_way_to_export_it(content):
    assert "as Microsoft Project XML" in refusal(content)


@pytest.mark.parametrize("format", [FileFormat.CLIQUES, FileFormat.ADJLIST, FileFormat.EDGELIST])
def test_a_graph_in_a_workbook_is_read_like_its_text(format):
    book = workbook(Exams=[[1, "art history"], [], ["art history", 3]])
    assert document(book, format=format) == document(
        "1,art history\n\nart history,3", format=format
    )


def test_a_cell_is_no_comment():
    book = workbook(Exams=[["#1", "room #3"]])
    assert read(book, format=FileFormat.CLIQUES).indexed.job_ids == ["#1", "room #3"]


def test_goals_and_an_objective_replace_each_other():
    table = "id,duration,due,resources\na,2,1,x\nb,1,9,x\n"
    imported = read(table, goal=["late_jobs:2.5", " makespan::2", "job_completion"])
    assert imported.warnings == []
    assert [(goal.measure, goal.weight, goal.rank) for goal in imported.instance.goals] == [
        ("late_jobs", 2.5, 1),
        ("makespan", 1, 2),
        ("job_completion", 1, 1),
    ]
    assert "add `goal=job_tardiness`" in read(table, goal=["makespan"]).warnings[0]
    assert read(FILES[FileFormat.JOBSHOP], goal=["makespan"]).instance.objective == "goals"
    with_goals = imported.instance.model_dump_json(exclude_defaults=True)
    assert read(with_goals, objective=Objective.MAKESPAN).instance.goals == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"goal": ["lateness"]}, "`goal` 'lateness': the measure should be 'job_completion', "),
        ({"goal": ["makespan:x"]}, "should be MEASURE[:WEIGHT[:RANK]]"),
        ({"goal": ["makespan:1:2:3"]}, "should be MEASURE[:WEIGHT[:RANK]]"),
        ({"goal": ["makespan:nan"]}, "the weight should be a finite number"),
        ({"goal": ["makespan:1:0"]}, "the rank should be greater than or equal to 1"),
        ({"goal": ["late_jobs"]}, "late_jobs needs a job with a `due`"),
        ({"goal": ["late_jobs"], "objective": Objective.MAKESPAN}, "give `goal=makespan`"),
    ],
)
def test_a_faulty_goal_is_refused(options, cause):
    assert cause in refusal("id,duration\na,1", **options)


@pytest.mark.parametrize("format", FileFormat)
def test_options_beside_the_file_override_it(format):
    options = {"name": "n", "machines": 2, "preemptive": False, "objective": Objective.MAKESPAN}
    instance = read(FILES[format], format=format, **options).instance
    assert instance.model_dump(include=set(options)) == options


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


def altered(data, draw):
    """With other values, or with lines lost or repeated. Most such files are well-formed."""
    values = b"0 1 2 3 5 7 -1 20 0.5 1e9 9999 999999999999 99999999999999999999 x".split()
    parts = re.split(rb"([0-9]+|$)", data)
    for _ in range(draw.randint(1, 4)):
        parts[draw.randrange(1, len(parts), 2)] = draw.choice(values)
    lines = b"".join(parts).split(b"\n")
    at = draw.randrange(len(lines))
    lines[at : at + 1] = [lines[at]] * draw.choice([0, 1, 1, 2])
    return b"\n".join(lines)


@pytest.mark.parametrize("seeds", [range(100), in_soak(range(100, 3000))], ids=["quick", "long"])
@pytest.mark.parametrize("format", FileFormat)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(format, seeds):
    for seed in seeds:
        draw = random.Random(seed)
        claimed = draw.choice([None, None, format, draw.choice(list(FileFormat))])
        content = draw.choice([damaged, altered])(FILES[format], draw)
        with suppress(InvalidInputError):
            assert read(content, FUZZ_LIMITS, format=claimed).indexed.job_ids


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
        ("graph [" + "node [ id 1 ]" * 11, "10 jobs"),
        ("graph [" + "edge [ ]" * 22, "10 pairs"),
        ("<gexf>" + '<node id="a"/>' * 11, "10 jobs"),
        ("<gexf>" + "<edge/>" * 22, "10 pairs"),
        ("graph { {a b c d e} -- {f g h i j} }", "10 pairs"),
        ("graph {" + "a;" * 30_000, "30,000 words"),
        ("graph " + "{" * 20, "30,000 words"),
        ("%%MatrixMarket matrix coordinate\n11 11 0\n", "10 jobs"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n" + "1 2\n" * 30, "10 pairs"),
        (("0 " * 11 + "\n") * 11, "10 jobs"),
        ("1 1 1\n11" + " 1 1 1" * 11, "10 jobs"),
        ("PRECEDENCE RELATIONS:\n" + "1 1 0\n" * 13, "10 jobs"),
        ("id,resources\n" + "".join(f"j,r{n}\n" for n in range(100)), "30 mentions"),
        ("id,group,step\n" + "".join(f"j{n},g,{n % 2}\n" for n in range(8)), "10 pairs"),
        ("13 1\n1\n0 0 1 2\n", "10 jobs"),
        ("3 1\n1\n0 0 11 2\n", "10 pairs"),
        ("11 1 0 0\n0 1 1 1 [0]\n", "10 jobs"),
        ("1 1 0 0\n0 1 11" + " 1" * 11 + " [0]" * 11, "10 pairs"),
        ("<testsuite>" + "<testcase/>" * 11, "10 jobs"),
        ("<testsuite>" + "<a/>" * 13_000, "8,333 XML elements"),
        (json.dumps({f"test {n}": 1 for n in range(11)}), "10 jobs"),
        ("<Project>" + "<Task><UID>1</UID></Task>" * 22, "10 jobs"),
        ("<Project><Task>" + "<PredecessorLink/>" * 11, "10 pairs"),
        ("<Project>" + "<Assignment/>" * 31, "30 mentions"),
        (gzip.compress(b" " * 100_001, mtime=0), "100,000 bytes"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_past_a_limit_is_refused(content, limit):
    assert f"more than the limit of {limit}" in refusal(content, limits=SMALL_LIMITS)


@pytest.mark.parametrize(
    "name",
    ["data-migration.json", "dedicated-processors.csv", "gear-works.json", "path-traffic.csv"],
)
def test_the_examples_are_read_without_warnings(name):
    assert read((EXAMPLES / name).read_bytes()).warnings == []
