import json
from base64 import b64decode
from dataclasses import fields

import numpy as np
import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.instance.instance import InstanceFacts
from minsum.instance.packing import PackedIndex, pack_instance, pack_schedule, unpack_schedule
from minsum.service.offloaded.requests import read_instance

EVERYTHING = {
    "jobs": [
        {"id": "a", "duration": 10**17 + 1, "weight": 0.1, "resources": ["r"]},
        {"id": "b", "release": 70_000, "span": {"start": -1, "end": 2.5}},
    ],
    "conflicts": [["a", "b"]],
    "precedences": [["b", "a"]],
    "machines": 3,
    "preemptive": True,
}


def test_a_problem_comes_back_the_same_in_the_layout_that_kernels_need():
    instance, indexed = check_instance(EVERYTHING, Limits())
    back = pack_instance(instance, indexed).index.unpack()
    assert (back.job_ids, back.resource_ids) == (["a", "b"], ["r"])
    for field in fields(back.problem):
        got, expected = getattr(back.problem, field.name), getattr(indexed.problem, field.name)
        np.testing.assert_equal(got, expected)
        for array in got if isinstance(got, tuple) else [got]:
            if isinstance(array, np.ndarray):
                assert array.dtype in (np.int64, np.float64)
                assert array.flags.writeable


def test_the_stored_layout_stays_readable():
    stored = (
        b'\x01[["offsets","|u1",2],["piece_start","|u1",1],["piece_end","<u2",1]]\n'
        b"\x00\x01\x05\x2c\x01"
    )
    schedule = unpack_schedule(stored)
    assert (schedule.start.tolist(), schedule.completion.tolist()) == ([5], [300])
    assert pack_schedule(schedule) == stored
    with pytest.raises(ValueError, match="newer version"):
        unpack_schedule(b"\x03" + stored[1:])


def test_the_digest_follows_the_content_and_not_the_layout():
    def digest(document, **layout):
        return read_instance(json.dumps(document, **layout).encode(), Limits()).digest

    assert digest(EVERYTHING) == digest(EVERYTHING, indent=2, sort_keys=True)
    assert digest(EVERYTHING) != digest(EVERYTHING | {"machines": 2})
    assert digest(EVERYTHING) != digest(EVERYTHING | {"precedences": [["a", "b"]]})


def test_the_digest_of_an_instance_is_the_one_that_was_stored_for_it():
    jobs = [{"weight": 2.0, "id": 7, "span": {"end": 3.0, "start": 1}}, *EVERYTHING["jobs"]]
    document = EVERYTHING | {"jobs": jobs, "groups": [{"id": "g", "jobs": [7], "weight": 1e30}]}
    packed = pack_instance(*check_instance(document, Limits()), ["a warning"])
    assert packed.digest == "f14f53c0ec71282122eb5b4fdfdcc661948ba3f0a4b4527f60b3b4c82eb81dea"


def test_each_new_field_is_part_of_the_digest():
    changes = [{}, {"time_unit": "days"}, {"clock": {"start": "2027-01-04"}}]
    packed = [pack_instance(*check_instance(EVERYTHING | more, Limits())) for more in changes]
    assert len({each.digest for each in packed}) == len(changes)


def test_an_instance_that_version_0_1_stored_opens_the_same():
    names = "AXgBq1bKyk8qVrKKVkpU0lFKUorVUSpKLc4vLUpOBYsWKcXWAgDMSQtH"
    arrays = (
        "AVtbImR1cmF0aW9uIiwiPHU4IiwyXSxbInJlbGVhc2UiLCI8dTQiLDJdLFsic3Bhbl9zdGFydCIsInx1MSIsMl0s"
        "WyJzcGFuX2VuZCIsInx1MSIsMl0sWyJ0ZXJtX3dlaWdodCIsIjxmOCIsMl0sWyJuZWlnaGJvdXJzX29mZnNldHMi"
        "LCJ8dTEiLDNdLFsibmVpZ2hib3Vyc19pdGVtcyIsInx1MSIsMl0sWyJyZXNvdXJjZXNfb2Zmc2V0cyIsInx1MSIs"
        "Ml0sWyJyZXNvdXJjZXNfaXRlbXMiLCJ8dTEiLDFdLFsic3VjY2Vzc29yc19vZmZzZXRzIiwifHUxIiwzXSxbInN1"
        "Y2Nlc3NvcnNfaXRlbXMiLCJ8dTEiLDFdLFsidGVybXNfb2Zmc2V0cyIsInx1MSIsM10sWyJ0ZXJtc19pdGVtcyIs"
        "Inx1MSIsMl1dCgEAil14RWMBAQAAAAAAAAAAAAAAcBEBAAAAAAGamZmZmZm5PwAAAAAAAPA/AAECAQAAAQAAAAEA"
        "AAECAAE="
    )
    facts = InstanceFacts(
        **{
            "name": None,
            "job_count": 2,
            "conflict_count": 1,
            "precedence_count": 1,
            "resource_count": 1,
            "group_count": 0,
            "machines": 3,
            "preemptive": True,
            "objective": "job_completion",
            "time_scale": 1,
        }
    )
    instance, fresh = check_instance(EVERYTHING, Limits())
    lists = pack_instance(instance, fresh).lists
    index = PackedIndex(facts=facts, names=b64decode(names), arrays=b64decode(arrays), lists=lists)
    stored = index.unpack()
    np.testing.assert_equal(vars(stored.measured), vars(fresh.measured))
    np.testing.assert_equal(stored.problem.to_arrays(), fresh.problem.to_arrays())
    assert (stored.facts, stored.job_ids) == (fresh.facts, fresh.job_ids)
