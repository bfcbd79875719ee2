import pytest

from minsum.documents.faults import InvalidInputError
from minsum.results.evaluation import BrokenRule
from minsum.scheduling.model.violation import Rule
from tests.results.shifts import MEASURES, OBJECTIVE, ROWS, given, judged


def mill(*pieces):
    pieces = [{"start": start, "end": end} for start, end in pieces]
    return {"mill": {"alternative": 0, "pieces": pieces}}


@pytest.mark.parametrize(
    "change",
    [
        {},
        mill((0, 4), (6, 8)),
        {"mill": {"start": 0, "completion": 8, "alternative": 0}},
        {"done": {"start": 11, "completion": 11, "pieces": []}},
    ],
    ids=["starts", "pieces", "completion", "milestone"],
)
def test_a_job_that_pauses_may_be_given_in_any_form(change):
    found = judged(given(ROWS | change), pieces=True)
    assert (found.violations, found.objective, found.measures) == ([], OBJECTIVE, MEASURES)
    assert found.skipped == ["extra", "x", "y"]
    assert [(p.start, p.end) for p in found.pieces if p.id == "mill"] == [(0, 4), (6, 8)]


@pytest.mark.parametrize(
    ("change", "rule", "detail"),
    [
        (mill((2, 8)), "break", "'mill' works at time 4, in a break"),
        (mill((0, 3), (6, 8)), "interruption", "'mill' is interrupted outside its breaks"),
        (mill((1, 4), (6, 8)), "duration", "'mill' runs for 5, but its duration is 6"),
        ({"drill": {"start": 14}}, "break", "'drill' starts at time 14, in a break"),
        ({"drill": {"start": 13}}, "break", "'drill' meets a break at time 14, but may not pause"),
        ({"drill": {"start": 9}}, "setup", "'cnc' needs a setup of 2 outside its breaks between"),
        ({"bake": {"start": 10}}, "max_delay", "but must start at most 1 after the first ends"),
        ({"check": {"start": 11}}, "lag", "ends at 12, but must end at least 1 after the first"),
        ({"done": {"start": 11, "completion": 12}}, "duration", "but its duration is 0"),
        ({"check": None}, "skip", "'check' is skipped, but is not optional"),
        ({"x": {"start": 0}}, "skip", "'y' is skipped, but the rest of its group is not"),
    ],
)
def test_each_new_violation_is_put_in_words(change, rule, detail):
    violations = judged(given(ROWS | change)).violations
    assert any(each.rule == rule and detail in each.detail for each in violations), violations


def test_each_of_two_links_between_the_same_jobs_gets_its_own_words():
    lags = [
        {"before": "a", "after": "b", "type": "start_start"},
        {"before": "a", "after": "b", "delay": -2},
    ]
    instance = {"jobs": [{"id": "a", "duration": 3}, {"id": "b"}], "lags": lags}
    found = judged(given({"a": {"start": 1}, "b": {"start": 0}}), instance)
    assert {each.detail.partition("at time 0, ")[2] for each in found.violations} == {
        "before the first starts",
        "but may start at most 2 before the first ends",
    }


def test_a_missing_optional_job_is_not_taken_for_skipped():
    found = judged(given() | {"skipped": ["x", "y"]})
    assert [(each.rule, each.jobs) for each in found.violations] == [("missing", ["extra"])]
    assert (found.objective, found.measures) == (None, None)


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        (given() | {"skipped": ["mill"]}, "/skipped/0: 'mill' is already at /jobs/0"),
        (given() | {"skipped": ["z"]}, "/skipped/0: no job has the id 'z'"),
        (given({"bake": {"start": 1, "completion": 1}}), "must complete after it starts"),
    ],
)
def test_a_schedule_that_makes_no_sense_is_refused(schedule, fault):
    with pytest.raises(InvalidInputError, match=fault):
        judged(schedule)


def test_a_calendar_still_holds_years_after_the_last_release():
    hours = [{"days": ["mon"], "start": "08:00", "end": "10:00"}]
    clock = {"start": "2027-01-04T08:00", "step_seconds": 3600}
    clock["calendars"] = [{"id": "mondays", "working_hours": hours}]
    instance = {"jobs": [{"id": "a", "duration": 5, "calendar": "mondays"}], "clock": clock}
    week = 168
    found = judged(given({"a": {"start": 500 * week}}), instance)
    assert (found.feasible, found.makespan) == (True, 502 * week + 1)
    with pytest.raises(InvalidInputError, match="breaks"):
        judged(given({"a": {"start": 10**17}}), instance)


def test_the_kinds_of_violation_are_the_solvers_rules_and_missing():
    assert list(BrokenRule) == ["missing", *Rule]
