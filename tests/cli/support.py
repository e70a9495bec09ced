"""Runs documented examples quickly. They must work; how well they solve is tested elsewhere."""

import io
import pickle
import shutil
from pathlib import Path

from cpsched.engines.process import child
from cpsched.model.errors import CpschedError
from cpsched.model.options import Options
from cpsched.studies.running import executor
from cpsched.studies.running.task import Result

ROOT = Path(__file__).parents[2]
SECONDS = 0.5


def work_in(monkeypatch, folder):
    """Work in `folder`, beside a copy of instances/, with no process for each run."""
    shutil.copytree(ROOT / "instances", folder / "instances")
    monkeypatch.chdir(folder)
    spare_processes(monkeypatch)


def spare_processes(monkeypatch):
    """A study's runs take place in this process, since one of their own takes seconds to get ready."""

    def run_here(payload, hard_stop, cancelled):
        task, sent, reports = pickle.loads(payload), io.BytesIO(), []
        monkeypatch.setattr(child, "_to_parent", sent)
        try:
            value = task.function(*task.arguments)
        except CpschedError as error:
            return Result(ending="refused", error=error, message=str(error))
        sent.seek(0)
        while sent.tell() < len(sent.getvalue()):
            reports.append(pickle.load(sent))
        return Result(ending="done", value=value, reports=tuple(reports))

    monkeypatch.setattr(executor, "run_isolated", run_here)


def hurry(monkeypatch):
    """Shorten every time limit."""
    validate = Options.__post_init__

    def shorten(options):
        validate(options)
        object.__setattr__(options, "time_limit", min(options.time_limit, SECONDS))

    monkeypatch.setattr(Options, "__post_init__", shorten)
