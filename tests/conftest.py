import gc
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import typer.testing
from typer.testing import CliRunner

INSTANCES = Path(__file__).parent.parent / "instances"

gc.set_threshold(20_000, 20, 20)  # Or the collector keeps searching the libraries and the list of tests.
typer.testing._get_command = cache(typer.testing._get_command)  # Or each run builds every command anew.


def pytest_sessionstart(session):
    """Compile once, before there are workers that would each do it."""
    if session.config.getoption("numprocesses", None) and not hasattr(session.config, "workerinput"):
        subprocess.run([sys.executable, "-m", "cpsched", "warm-up"], capture_output=True, check=False)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Each file that is written leaves a mark, which should not pile up in the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def instances():
    return INSTANCES


@pytest.fixture(scope="session")
def caps():
    from cpsched.files.cases.reader import read_case

    return read_case(INSTANCES / "caps-2020")


@pytest.fixture
def cli(monkeypatch):
    """Runs a command in this process, with its time limit counted from the call."""
    import time

    import cpsched.cli
    from cpsched.cli.app import app

    def run(*arguments):
        monkeypatch.setattr(cpsched.cli, "STARTED", time.monotonic())
        return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)

    return run
