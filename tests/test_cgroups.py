import pytest

from minsum import cgroups
from tests.support.instances import HARD, ended, submit


def lay_out(root, own, files):
    for name, text in {
        "proc/self/cgroup": own,
        **{f"sys/fs/cgroup/{n}": t for n, t in files.items()},
    }.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{text}\n")


@pytest.mark.parametrize(
    ("own", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 512 << 20}, 2, 512),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 8, None),
        (
            "0::/slice/unit",
            {"slice/cpu.max": "3 1", "slice/unit/cpu.max": "4 1", "slice/unit/memory.max": 1 << 30},
            3,
            1024,
        ),
        (
            "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
            {
                "cpu/cpu.cfs_quota_us": 50_000,
                "cpu/cpu.cfs_period_us": 100_000,
                "memory/memory.limit_in_bytes": 2 << 30,
            },
            1,
            2048,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100_000}, 8, None),
        ("", {"cpu.max": ""}, 8, None),
    ],
)
def test_the_tightest_limit_counts_in_both_versions(
    tmp_path, monkeypatch, own, files, cores, memory
):
    lay_out(tmp_path, own, files)
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups.os, "sched_getaffinity", lambda _: range(8))
    assert (cgroups.available_cores(), cgroups.memory_limit_mb()) == (cores, memory)


@pytest.mark.soak
def test_a_solve_fails_at_a_limit_below_its_containers(tmp_path, start_server):
    lay_out(tmp_path, "4:memory:/", {"memory/memory.limit_in_bytes": 320 << 20})
    setup = "import pathlib, minsum.cgroups; minsum.cgroups.ROOT = pathlib.Path.cwd()"
    http = start_server(setup=setup).ready().http
    # Enough for a request process, but not for a solver.
    assert ended(http, submit(http, HARD))["error"] == "the solve passed the memory limit of 160 MB"
