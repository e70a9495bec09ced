import errno
import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from cpsched.files.atomic import require_writable, write_file, write_files
from cpsched.files.swap import recover
from cpsched.model.errors import InputError, OutputError
from tests.cli.support import ROOT

OLD = {"plan.json": b"old json", "plan.xlsx": b"old book", "report.html": b"old page"}
NEW = {"plan.json": b"new json", "plan.xlsx": b"new book", "report.html": b"new page"}


def held(folder):
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def out(tmp_path, monkeypatch):
    """A folder with an earlier result. Every place of rescue is under `tmp_path`."""
    spare = tmp_path / "spare"
    spare.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spare))
    monkeypatch.chdir(spare)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(spare))
    write_files(tmp_path / "out", OLD)
    return tmp_path / "out"


def fill_disk(monkeypatch, has_room):
    """`has_room` is asked about each write in turn, by its number."""
    numbers = iter(range(1000))

    def fsync(_):
        if not has_room(next(numbers)):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)


def test_files_are_replaced_and_folders_made(out):
    paths = write_files(out, {**NEW, "case/orders.csv": b"x"})
    assert held(out) == {**NEW, "case/orders.csv": b"x"}
    assert paths[0] == out / "plan.json"


def test_a_full_disk_keeps_the_old_set_whole_and_saves_the_new_one_elsewhere(out, monkeypatch):
    fill_disk(monkeypatch, lambda number: number != 2)
    with pytest.raises(OutputError, match="no space left") as raised:
        write_files(out, NEW)
    (rescued,) = Path().resolve().iterdir()
    assert (held(out), held(rescued)) == (OLD, NEW)
    assert rescued.name in str(raised.value)


def test_with_room_for_one_file_the_first_is_saved(out, monkeypatch):
    fill_disk(monkeypatch, lambda number: number == 1)
    with pytest.raises(OutputError, match=r"Only plan\.json could be saved"):
        write_files(out, NEW)
    assert list(held(Path()).values()) == [b"new json"]


def test_with_no_room_anywhere_nothing_is_left_behind(out, monkeypatch):
    fill_disk(monkeypatch, lambda _: False)
    with pytest.raises(OutputError, match="no room anywhere"):
        write_files(out, NEW)
    assert sorted(path.name for path in out.iterdir()) == sorted(OLD)
    assert not list(Path().iterdir())


def test_a_locked_workbook_keeps_the_old_set_whole_and_gets_the_new_one_beside_it(out, monkeypatch):
    replace = Path.replace

    def locked(self, target):
        if "plan.xlsx" in (self.name, target.name):
            raise PermissionError(errno.EACCES, "Permission denied", str(self), None, str(target))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(OutputError, match=r"plan\.xlsx: .*open in another program") as raised:
        write_files(out, NEW)
    (rescued,) = out.glob("cpsched-rescued-*")
    assert held(out) == {**OLD, **{f"{rescued.name}/{name}": content for name, content in NEW.items()}}
    assert str(rescued) in str(raised.value)


def test_a_folder_in_the_place_of_a_file_is_left_alone(out):
    (out / "plan.csv").mkdir()
    with pytest.raises(OutputError, match=r"plan\.csv: it is not a file"):
        write_files(out, {**NEW, "plan.csv": b""})
    assert held(out) == OLD and (out / "plan.csv").is_dir()


@pytest.mark.skipif(sys.platform == "win32", reason="links and modes are POSIX")
def test_a_link_stays_a_link_and_a_file_keeps_its_mode(out, tmp_path):
    (out / "plan.json").replace(tmp_path / "shared.json")
    (out / "plan.json").symlink_to(tmp_path / "shared.json")
    (out / "plan.xlsx").chmod(0o640)
    write_files(out, NEW)
    assert (tmp_path / "shared.json").read_bytes() == b"new json"
    assert (out / "plan.xlsx").stat().st_mode & 0o777 == 0o640


SIGNALLED = f"""
import itertools, os, signal, sys
from cpsched.files.atomic import write_files

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it as ignored.
if os.name != "nt":
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # So does one under nohup.
folder, number, step = sys.argv[1], *map(int, sys.argv[2:])
steps = itertools.count()

def watch(event, arguments):
    writes = event == "os.rename" or (event == "open" and arguments[1] == "w")
    if writes and ".cpsched-" in str(arguments) and next(steps) == step:
        os.kill(os.getpid(), number)

sys.addaudithook(watch)
write_files(folder, {NEW} | {{"case/stale.csv": None}})
"""


def signalled_writes(out, name, every=1):
    """Folders in which a write had the signal at its first step, and at each later one in turn."""
    for step in count(0, every):
        folder = out.with_name(f"step-{step}")
        write_files(folder, {**OLD, "case/stale.csv": b"old table"})
        command = [sys.executable, "-c", SIGNALLED, folder, str(signal.Signals[name].value), str(step)]
        done = subprocess.run(command, cwd=ROOT, capture_output=True)
        if done.returncode == 0:
            assert step > 10
            return
        assert done.returncode == -signal.Signals[name], done.stderr
        yield folder


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_waits_until_the_set_is_written(out, name):
    for folder in signalled_writes(out, name, every=3):
        assert held(folder) == NEW


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
def test_a_kill_never_mixes_the_sets_and_is_recovered_from(out):
    old, outcomes = {**OLD, "case/stale.csv": b"old table"}, []
    for folder in signalled_writes(out, "SIGKILL"):
        seen = {name: content for name, content in held(folder).items() if ".cpsched-" not in name}
        assert seen.items() <= old.items() or seen.items() <= NEW.items()
        assert "plan.json" not in seen or seen in (old, NEW)
        recover(folder)
        assert (folder / "plan.json").exists()
        write_files(folder, {"risk.csv": b""})
        outcomes.append([{**each, "risk.csv": b""} for each in (old, NEW)].index(held(folder)))
    assert outcomes == sorted(outcomes) and set(outcomes) == {0, 1}


def test_leftovers_are_cleared_and_a_foreign_list_is_not_followed(out, tmp_path):
    (tmp_path / "precious").write_bytes(b"mine")
    (out / ".cpsched-0123456789ab.tmp").write_bytes(b"half a draft")
    (out / ".cpsched-1.list.tmp").write_bytes(b'[["plan')
    (out / ".cpsched-2.ready.tmp").write_bytes(b'[["../precious"], ["../precious"], ""]')
    write_files(out, NEW)
    assert held(out) == NEW and (tmp_path / "precious").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="folders have no locks there")
def test_writers_to_one_folder_take_turns(out):
    with ThreadPoolExecutor(4) as writers:
        list(writers.map(lambda number: write_files(out, dict.fromkeys(NEW, b"%d" % number)), range(20)))
    assert held(out).keys() == NEW.keys() and len(set(held(out).values())) == 1


def test_ctrl_c_while_writing_leaves_the_old_set(out, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_files(out, NEW)
    assert held(out) == OLD


@pytest.mark.parametrize(
    "way", ["itself", "detour", "missing detour", "symlink", "hard link", "linked folder"]
)
def test_an_input_is_never_replaced(out, tmp_path, way):
    source, folder = out / "plan.xlsx", tmp_path / "other"
    try:
        if way == "linked folder":
            folder.symlink_to(out, target_is_directory=True)
        elif "link" in way:
            folder.mkdir()
            (os.symlink if way == "symlink" else os.link)(source, folder / "plan.xlsx")
        else:
            folder = {"itself": out, "detour": out / ".." / "out", "missing detour": out / "new" / ".."}[way]
    except OSError:
        pytest.skip("this account cannot make links")
    for attempt in (require_writable, write_files):
        with pytest.raises(InputError, match="would replace the input"):
            attempt(folder, NEW, [source])
    assert held(out) == OLD


def test_a_place_that_cannot_take_files_is_refused_before_any_work(out):
    with pytest.raises(InputError, match="is not a folder"):
        require_writable(out / "plan.json" / "deeper", NEW)
    with pytest.raises(InputError, match="is not a file"):
        write_file(out, b"")
    require_writable(out / "new" / "deeper", NEW)
    assert sorted(path.name for path in out.iterdir()) == sorted(OLD)
