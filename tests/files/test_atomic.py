import errno
import os
import tempfile
from pathlib import Path

import pytest

from cpsched.files.atomic import require_writable, write_file, write_files
from cpsched.model.errors import InputError, OutputError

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
    fill_disk(monkeypatch, lambda number: number != 1)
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


def test_a_locked_workbook_gets_a_new_one_beside_it(out, monkeypatch):
    replace = Path.replace

    def locked(self, target):
        if target.name == "plan.xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    for spare in ("plan-new.xlsx", "plan-new2.xlsx"):
        with pytest.raises(OutputError, match=f"open in another program.*out of date.*{spare}"):
            write_files(out, NEW)
    spares = {"plan-new.xlsx": b"new book", "plan-new2.xlsx": b"new book"}
    assert held(out) == {**NEW, "plan.xlsx": b"old book", **spares}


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
