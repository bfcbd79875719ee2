import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from minsum.documents import parsing
from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import Limits
from minsum.documents.parsing import parse_json

TEXT = st.text('[]{},:"\\ jobs', max_size=8)
VALUES = st.recursive(
    TEXT | st.integers(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=8,
)


def depth(value):
    if not isinstance(value, list | dict):
        return 0
    return 1 + max(map(depth, value.values() if isinstance(value, dict) else value), default=0)


@settings(derandomize=True, deadline=None, database=None)
@given(
    jobs=st.lists(VALUES, max_size=6),
    other=VALUES,
    chunk=st.integers(1, 60),
    indent=st.sampled_from([None, 2]),
)
def test_the_first_pass_counts_as_a_parser_would(jobs, other, chunk, indent):
    document = {"before": other, "jobs": jobs, "after": [other] * 5}
    body = json.dumps(document, indent=indent).encode()
    limits = Limits(max_jobs=3, max_nesting=5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parsing, "_CHUNK", chunk)
        if len(jobs) > 3 or depth(document) > 5:
            with pytest.raises(InvalidInputError, match="limit"):
                parse_json(body, limits)
        else:
            assert parse_json(body, limits) == document


def test_a_list_past_its_limit_is_refused_before_the_rest_is_parsed():
    body = b'{"instance": {"conflicts": [' + b"[1, 2], " * 11 + b"this is no JSON"
    with pytest.raises(InvalidInputError, match="/instance/conflicts: more than 10 conflicts"):
        parse_json(body, Limits(max_pairs=10), instance_at="/instance")


def test_values_under_any_name_are_bounded():
    with pytest.raises(InvalidInputError, match="JSON values"):
        parse_json(b"[" + b"{}," * 200, Limits(max_jobs=1, max_pairs=0, max_memberships=0))


@pytest.mark.parametrize("body", [b"", b"{", b"]]]", b"\xff", b'"\\ud800"', b"9" * 9000])
def test_broken_json_is_refused(body):
    with pytest.raises(InvalidInputError, match="not valid JSON"):
        parse_json(body, Limits())


def test_a_byte_order_mark_is_skipped():
    assert parse_json(b"\xef\xbb\xbf[1]", Limits()) == [1]


def test_a_list_past_its_limit_is_named_with_what_holds_it():
    body = b'{"instance": {"jobs": [1]}, "initial_schedule": {"jobs": [1, 2, 3]}}'
    with pytest.raises(InvalidInputError) as refusal:
        parse_json(body, Limits(max_jobs=2), instance_at="/instance")
    assert refusal.value.faults[0].pointer == "/initial_schedule/jobs"
