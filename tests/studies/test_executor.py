import operator
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event

import psutil
import pytest

from cpsched.model.errors import InputError
from cpsched.studies.running import executor
from cpsched.studies.running.executor import Task, open_pool
from tests.studies import chores


def run(*tasks, stop=None, **where):
    with open_pool(**where) as pool:
        results = dict(pool.run(tasks, stop))
    return [results[index] for index in sorted(results)]


def eventually(condition):
    for _ in range(2400):
        if condition():
            return True
        time.sleep(0.05)
    return False


def pid_in(path):
    assert eventually(lambda: path.exists() and path.read_text(encoding="utf-8").endswith("\n"))
    return int(path.read_text(encoding="utf-8"))


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_every_ending_is_a_result():
    done, hung, dead, refused, raised = run(
        Task(chores.noisy_square, (12,), 60),
        Task(chores.hang, (), 1),
        Task(chores.die, (), 60),
        Task(chores.refuse, (), 60),
        Task(operator.truediv, (1, 0), 60),
        workers=1,
    )
    assert (done.ending, done.value) == ("done", 144)
    assert (hung.ending, hung.reports) == ("timeout", ("so far",))
    assert (dead.ending, dead.message) == ("crash", "the process ended with exit code 7: out of luck")
    assert (refused.ending, type(refused.error), str(refused.error)) == (
        "refused",
        InputError,
        "no such line",
    )
    assert (raised.ending, raised.message) == ("crash", "ZeroDivisionError: division by zero")


def test_preparing_is_not_hard_stopped():
    (result,) = run(Task(chores.noisy_square, (3,), 2, chores.compile_slowly))
    assert result.value == 9


def test_peak_memory_is_each_runs_own():
    large, small = run(Task(chores.fill, (150,), 60), Task(chores.fill, (1,), 60))
    assert small.peak_bytes < 100 << 20
    if sys.platform in ("linux", "win32"):
        assert large.peak_bytes > 150 << 20


@pytest.mark.parametrize(
    ("parallel", "workers", "expected"),
    [(None, None, (1, 8)), (2, None, (2, 4)), (3, None, (3, 2)), (None, 3, (2, 3)), (6, 4, (2, 4))],
)
def test_runs_share_out_the_cores(monkeypatch, parallel, workers, expected):
    monkeypatch.setattr(executor, "all_cores", lambda: 8)
    with open_pool(parallel=parallel, workers=workers) as pool:
        assert (pool.at_once, pool.workers) == expected


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
    ) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("where", ["here", "cluster"])
def test_a_stop_kills_what_is_running(request, tmp_path, where):
    address = request.getfixturevalue("cluster") if where == "cluster" else None
    stop = Event()
    with ThreadPoolExecutor(1) as background:
        results = background.submit(
            run, Task(chores.hang, (tmp_path / "pid",), 600), stop=stop, cluster=address
        )
        pid = pid_in(tmp_path / "pid")
        stop.set()
    assert results.result() == []
    assert eventually(lambda: gone(pid))


def test_a_worker_starts_no_more_runs_than_its_cores_allow(cluster, tmp_path):
    task = Task(chores.alone, (tmp_path / "flag",), 60)
    with ThreadPoolExecutor(2) as studies:
        both = [studies.submit(run, task, task, cluster=cluster) for _ in range(2)]
    assert [result.ending for study in both for result in study.result()] == ["done"] * 4


def test_a_script_needs_no_guard_and_its_runs_die_with_it(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import sys; sys.path.append({str(Path(__file__).parents[2])!r})\n"
        "from cpsched.studies.running.executor import Task, open_pool\n"
        "from tests.studies.chores import hang\n"
        "with open_pool() as pool:\n"
        "    list(pool.run([Task(hang, (sys.argv[1],), 600)]))\n",
        encoding="utf-8",
    )
    with subprocess.Popen([sys.executable, script, tmp_path / "pid"]) as parent:
        try:
            pid = pid_in(tmp_path / "pid")
        finally:
            parent.kill()
    assert eventually(lambda: gone(pid))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "cpsched.studies.running.cluster", raising=False)
    with pytest.raises(InputError, match=r"cpsched\[cluster\]"):
        run(cluster="")
