import os

import pytest

from solver import InputError, Spot, solve
from solver.solving import quotas, resources

MB = 10**6


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Lay out control groups as the kernel shows them, on a machine with 64 cores."""

    def lay_out(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    monkeypatch.setattr(quotas, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(quotas, "_MOUNTS", tmp_path)
    monkeypatch.setattr(quotas, "_cpu_quota", quotas._cpu_quota.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    return lay_out


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        ("0::/a", {"a/cpu.max": "max 100000", "other/cpu.max": "100000 100000"}, 64),
        (
            "3:cpu,cpuacct:/docker/f",
            {"cpu/cpu.cfs_quota_us": 4000, "cpu/cpu.cfs_period_us": 1000},
            4,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 1000}, 64),
        ("nonsense", {"cpu.max": "1"}, 64),
    ],
)
def test_a_cpu_quota_limits_the_cores(container, membership, files, cores):
    container(membership, files)
    assert resources.available_cores() == cores


VERSION_2 = {
    "a/memory.max": 100 * MB,
    "a/memory.current": 90 * MB,
    "a/memory.stat": f"active_file 7\ninactive_file {20 * MB}",
    "a/b/memory.max": "max",
}
VERSION_1 = {
    "memory/a/memory.limit_in_bytes": 100 * MB,
    "memory/a/memory.usage_in_bytes": 90 * MB,
    "memory/a/memory.stat": f"inactive_file 7\ntotal_inactive_file {20 * MB}",
    "memory/a/b/memory.limit_in_bytes": 2**63 - 4096,
}


@pytest.mark.parametrize(
    ("membership", "files"),
    [("0::/a/b", VERSION_2), ("4:memory:/a/b\n0::/", VERSION_1), ("4:memory:/host/a/b", VERSION_1)],
)
def test_a_memory_limit_on_a_parent_group_refuses_a_solve(container, membership, files):
    container(membership, files)
    assert resources.available_memory() == 30 * MB
    with pytest.raises(InputError, match="but 30 MB is available"):
        solve(Spot("AsKd7c", oop="22+", ip="22+"), iterations=1)
