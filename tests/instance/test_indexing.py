import pytest

from minsum.documents.faults import MAX_FAULTS, InvalidInputError
from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance

ABC = [{"id": "a", "resources": ["r"]}, {"id": "b"}, {"id": "c"}]


def faults(document, **limits):
    with pytest.raises(InvalidInputError) as refusal:
        check_instance(document, Limits(**limits))
    return [(fault.pointer, fault.detail) for fault in refusal.value.faults]


def problem_of(**document):
    return check_instance(document, Limits())[1].problem


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"jobs": []}, "/jobs", "at least 1"),
        ({"jobs": [{"id": 1}, {"id": "1"}]}, "/jobs/1/id", "duplicate id '1'"),
        ({"job": []}, "/job", "unknown field"),
        ({"a/b~": 1}, "/a~1b~0", "unknown field"),
        ({"conflicts": [["a", "b"], ["a", "x"]]}, "/conflicts/1/1", "no job has the id 'x'"),
        ({"conflicts": [["b", "b"]]}, "/conflicts/0", "itself"),
        ({"conflicts": [["a", "b", "c"]]}, "/conflicts/0", "at most 2"),
        ({"conflicts": ["ab"]}, "/conflicts/0", "array"),
        ({"precedences": [["x", "a"]]}, "/precedences/0/0", "no job"),
        ({"precedences": [["a", "a"]]}, "/precedences/0", "itself"),
        (
            {"precedences": [["a", "b"], ["b", "c"], ["c", "a"]]},
            "/precedences/2",
            "'a' -> 'b' -> 'c' -> 'a'",
        ),
        ({"machines": 0}, "/machines", "greater than or equal to 1"),
        ({"preemptive": "yes"}, "/preemptive", "boolean"),
        ({"objective": "lateness"}, "/objective", "makespan"),
        ({"objective": "group_completion"}, "/groups", "at least one group"),
        ({"jobs": ABC[1:], "objective": "resource_completion"}, "/objective", "uses a resource"),
        ({"groups": [{"id": "g", "jobs": []}]}, "/groups/0/jobs", "at least 1"),
        ({"groups": [{"id": "g", "jobs": ["a", "x"]}]}, "/groups/0/jobs/1", "no job"),
        ({"groups": [{"id": "g", "jobs": ["a"]}] * 2}, "/groups/1/id", "duplicate"),
        ({"resources": [{"id": "r"}] * 2}, "/resources/1/id", "duplicate"),
        (
            {"jobs": [{"id": job, "duration": 6 * 10**17} for job in "ab"]},
            "/jobs/1/duration",
            "coarser unit",
        ),
    ],
)
def test_each_fault_of_an_instance_is_named_at_its_place(change, pointer, words):
    [(place, detail)] = faults({"jobs": ABC} | change)
    assert place == pointer
    assert words in detail


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("id", ["", "x" * 501, 1.5, True, None, 10**200, "\ud800"]),
        ("duration", [-1, 1.5, "2", True, None, 10**19, 1e300, float("inf"), float("nan")]),
        ("release", [-1, 0.5, 10**19]),
        ("weight", [-1, "1", True, 1e101, 10**400, float("inf"), float("nan")]),
        ("resources", ["r", [None]]),
        ("span", [[0, 1], {"start": 0}, {"start": 1, "end": 1}, {"start": 0, "end": 10**400}]),
        ("durations", [1]),
    ],
)
def test_bad_values_of_a_job_are_refused(field, values):
    for value in values:
        [(pointer, _)] = faults({"jobs": [{"id": "a", field: value}]})
        assert pointer.startswith(f"/jobs/0/{field}"), value


def test_faults_are_bounded_and_keep_their_place_in_long_lists():
    conflicts = [["a", "b"]] * 2500 + [["a", None]] * 100_000
    found = faults({"jobs": ABC, "conflicts": conflicts})
    assert [pointer for pointer, _ in found] == [
        f"/conflicts/{row}/1" for row in range(2500, 2500 + MAX_FAULTS)
    ]


def test_a_long_cycle_is_named_in_brief():
    jobs = [{"id": job} for job in range(5000)]
    [(_, detail)] = faults(
        {"jobs": jobs, "precedences": [[j, (j + 1) % 5000] for j in range(5000)]}
    )
    assert "5000 jobs in all" in detail
    assert len(detail) < 300


def test_limits_admit_their_own_value_and_no_more():
    document = {"jobs": ABC, "conflicts": [["a", "b"]], "groups": [{"id": "g", "jobs": ["a"]}]}
    exact = {"max_jobs": 3, "max_pairs": 1, "max_memberships": 2}
    assert check_instance(document, Limits(**exact))[1].facts.job_count == 3
    for (name, value), pointer in zip(exact.items(), ("/jobs", "/conflicts", ""), strict=True):
        assert faults(document, **exact | {name: value - 1})[0][0] == pointer


def test_repeats_count_once_and_integers_are_ids():
    jobs = [{"id": 1, "duration": 2.0, "resources": [5, "5"]}, {"id": "2"}]
    document = {"jobs": jobs, "conflicts": [[1, 2], ["2", "1"]], "precedences": [[2, 1]] * 2}
    indexed = check_instance(document, Limits())[1]
    assert (indexed.job_ids, indexed.resource_ids) == (["1", "2"], ["5"])
    assert (indexed.facts.conflict_count, indexed.facts.precedence_count) == (1, 1)
    assert indexed.problem.duration.tolist() == [2, 1]
    assert indexed.problem.resources.items.tolist() == [0]


def test_each_objective_gets_its_own_weights():
    instance = {
        "jobs": [{"id": "a", "weight": 2, "resources": ["r", "s"]}, {"id": "b"}],
        "groups": [{"id": "g", "jobs": ["b"], "weight": 5}],
        "resources": [{"id": "s", "weight": 7}],
    }
    weights = {"job_completion": [2, 1], "group_completion": [5], "resource_completion": [1, 7]}
    for objective, expected in weights.items():
        assert problem_of(**instance, objective=objective).term_weight.tolist() == expected


def test_large_span_ends_are_compared_exactly():
    spans = [{"start": 0.5, "end": 10**17 + 1}, {"start": 10**17, "end": 10**17 + 2}]
    problem = problem_of(jobs=[{"id": job, "span": span} for job, span in enumerate(spans)])
    assert problem.span_start[1] < problem.span_end[0]
