import json
import os
import subprocess
import sys
from importlib.metadata import version

import pytest
import typer

from cpsched import Progress
from cpsched.cli.app import app
from cpsched.cli.live import describe

COMMANDS = typer.main.get_command(app).commands


def python(script, *arguments):
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)


def test_version(cli):
    assert cli("--version").stdout == f"cpsched {version('cpsched')}\n"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_and_json(cli, command):
    assert cli(command, "--help").exit_code == 0
    assert any("--json" in option.opts for option in COMMANDS[command].params)


def test_json_is_alone_on_standard_output(cli, tmp_path):
    case = tmp_path / "plant.xlsx"
    assert json.loads(cli("example", case, "--json").stdout) == {"files": [str(case)]}
    result = cli("solve", case, "--out", tmp_path, "--time-limit", 0.5, "--json")
    assert json.loads(result.stdout) == json.loads((tmp_path / "plan.json").read_bytes())


def test_help_loads_nothing_heavy_and_exit_handlers_run():
    script = (
        "import atexit, sys, cpsched.cli; atexit.register(lambda: print(*sys.modules)); cpsched.cli.main()"
    )
    done = python(script, "--help")
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "typer" in loaded
    assert not loaded & {"altair", "numba", "numpy", "ortools", "pandas"}
    assert done.stdout.index("solve") < done.stdout.index("balance")


def test_a_closed_pipe_does_not_change_the_exit_code(instances):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "cpsched", "validate", instances / "caps-2020"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_while_a_library_loads_gives_no_traceback():
    script = """
import signal, sys, cpsched.cli

class Interrupted:
    def find_spec(self, name, *_):
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            raise ImportError(name) from None

sys.meta_path.insert(0, Interrupted())
cpsched.cli.main()
"""
    done = python(script, "--help")
    assert (done.returncode, done.stderr) == (130, "")


def test_compiling_is_told_in_place_of_a_countdown():
    line = describe(Progress(product="A", stage="compiling", seconds=1, seconds_left=29), age=12)
    assert "first run" in line
    assert "left" not in line
