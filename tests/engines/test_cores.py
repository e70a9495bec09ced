import os

import pytest

from cpsched.engines.cores import all_cores

VERSION_1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        (None, {}, 64),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/", {"cpu.max": ""}, 64),
        ("0::/pod/one", {"pod/cpu.max": "200000 50000\n", "pod/one/cpu.max": "600000 100000\n"}, 4),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/ab", {**VERSION_1, "cpu/cpu.cfs_quota_us": "200000\n"}, 2),
        ("2:cpu:/", {**VERSION_1, "cpu/cpu.cfs_quota_us": "-1\n"}, 64),
    ],
)
def test_the_tightest_quota_limits_the_cores(monkeypatch, tmp_path, groups, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert all_cores(tmp_path) == cores
