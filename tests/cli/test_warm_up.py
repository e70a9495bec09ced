"""`cpsched warm-up`, and what is said of compiling."""

import json
from pathlib import Path

from cpsched.engines.compiled import CACHES
from cpsched.engines.first_run import announce
from cpsched.engines.run import Budget, clocks_paused
from cpsched.studies.running.executor import Task, open_pool


def test_every_kernel_is_kept_in_the_folders_that_are_named(cli):
    result = cli("warm-up", "--json")
    folders = [Path(folder) for folder in json.loads(result.stdout)["folders"]]
    assert result.exit_code == 0
    assert all(own.kept_in for own in CACHES)
    assert sum(len(list(folder.glob("*.anneal.anneal-*.nbc"))) for folder in folders) >= 2


def test_it_fails_if_the_code_cannot_be_kept(cli, monkeypatch):
    cli("warm-up")
    monkeypatch.setattr(CACHES[0], "failure", "cannot write to /cache: No space left on device")
    result = cli("warm-up", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "No space left on device. Set NUMBA_CACHE_DIR" in result.stderr


def test_what_a_studys_processes_compile_is_told_once(caplog):
    with open_pool() as pool:
        list(pool.run([Task(announce, ("compiling a toy",), 60)] * 2))
    assert caplog.messages == ["compiling a toy"]


def test_every_budget_stands_still_while_any_run_compiles():
    budget = Budget(10)
    with clocks_paused():
        left = budget.left()
        with clocks_paused():
            pass
        assert budget.left() == left
