import json

import pytest

from minsum.formats.reading.options import DecimalMark, FileFormat
from tests.formats.files import column, document, read, refusal, warnings


def suite(*cases, name="unit"):
    return f'<testsuite name="{name}">{"".join(cases)}</testsuite>'


def case(name, time, inside=""):
    return f'<testcase classname="a" name="{name}" time="{time}">{inside}</testcase>'


def durations(content, **options):
    instance = read(content, **options).instance
    return {job.id: job.duration / instance.time_scale for job in instance.jobs}


def test_each_test_of_nested_suites_is_a_job_in_seconds():
    output = "<failure>boom</failure><system-out><![CDATA[<testcase/>]]></system-out>"
    report = f"<testsuites>{suite(case('x', 1.25, output), suite(case('y', 2)))}</testsuites>"
    assert durations(report) == {"a::x": 1.25, "a::y": 2}
    found = document(report, machines=2)
    assert (found["objective"], found["time_unit"]) == ("makespan", "seconds")
    assert found["jobs"][0]["labels"] == {"suite": "unit", "classname": "a"}
    assert "`machines=4`" in warnings(report)


@pytest.mark.parametrize(
    ("times", "meant"),
    [
        (["1.250", "2"], 1.25),
        (["1,234.5", "2"], 1234.5),
        (["1,250", "0,125"], 1.25),
        (["1,250", "0.125"], 1250),
        (["0.0123456789012", "2"], 0.012),
        (["0", "2"], 0.001),
        (["", "2", "4"], 3),
    ],
)
def test_times_are_read_as_runners_write_them(times, meant):
    assert durations(suite(*(case(at, time) for at, time in enumerate(times))))["a::0"] == meant


def test_a_faulty_time_is_refused_with_its_test():
    assert refusal(suite(case("x", "-1"))).startswith("test 'a::x': '-1' is not a time")
    assert "give `decimal`" in refusal(suite(case("x", "1,250")))
    assert durations(suite(case("x", "1,250")), decimal=DecimalMark.COMMA) == {"a::x": 1.25}
    assert "no test with a time" in refusal(suite(case("x", "")))
    assert "expected a JUnit report" in refusal("<testsuites/>")


def test_what_is_assumed_of_a_test_is_said():
    report = suite(case("x", 1), case("x", 2), case("y", 0, "<skipped/>"), case("z", ""))
    assert durations(report)["a::x"] == 3
    said = warnings(report)
    for words in ("'a::x' is there again", "'a::y' was skipped", "'a::z' has no time", "rounded"):
        assert words in said


def test_ids_stay_distinct():
    both = suite(case("x", 1), name="chrome") + suite(case("x", 2), name="firefox")
    assert durations(f"<testsuites>{both}</testsuites>") == {"chrome::a::x": 1, "firefox::a::x": 2}
    long = suite(case("x" * 600 + "1", 1), case("x" * 600 + "2", 1))
    assert [labels["test"][-1] for labels in column(long, "labels")] == ["1", "2"]


def test_entities_are_refused_however_late_they_are_declared():
    prolog = f'<!--{" " * 100_000}--><!DOCTYPE a [<!ENTITY e "1">]>'
    assert "XML entities" in refusal(prolog + suite(case("x", "&e;")))


@pytest.mark.parametrize("layout", [dict, list])
def test_a_map_of_durations_is_a_suite(layout):
    text = json.dumps(layout({"a.py::x": 1.5, "name": 0.30000000000000004, "b": 2}.items()))
    assert read(text).format is FileFormat.DURATIONS
    assert durations(text) == {"a.py::x": 1.5, "name": 0.3, "b": 2}
    assert "read as durations in seconds" in warnings(text)


@pytest.mark.parametrize("text", ['{"machines": 2}', '{"job": [{"id": "a"}], "a": 1, "b": 2}'])
def test_a_faulty_instance_is_not_taken_for_durations(text):
    assert "/jobs: this field is required" in refusal(text)
