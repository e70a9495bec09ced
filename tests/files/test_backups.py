"""No command destroys what the user made or edited."""

import errno
import os
import shutil
from dataclasses import replace

import pytest

import cpsched
from cpsched.files.atomic import write_files
from tests.cli.support import hurry, work_in


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("cpsched.files.backups.user_cache_path", lambda _: tmp_path / "cache")


def backups(folder):
    files = (path for path in sorted(folder.glob("**/cpsched-backups/**/*")) if path.is_file())
    return [(path.name, path.read_bytes()) for path in files]


def test_each_edit_is_kept_and_named_and_our_own_files_are_not(tmp_path, caplog):
    for content in (b"first", b"second"):
        write_files(tmp_path, {"a": content, "b": content})
    assert (backups(tmp_path), caplog.messages) == ([], [])
    for edit in (b"one edit", b"another"):
        (tmp_path / "b").write_bytes(edit)
        write_files(tmp_path, {"a": b"third", "b": b"third"})
    assert sorted(backups(tmp_path)) == [("b", b"another"), ("b", b"one edit")]
    named = [message.rpartition(": ")[2] for message in caplog.messages]
    assert sorted(named) == sorted(map(str, tmp_path.glob("cpsched-backups/*/b")))


def test_an_edited_file_that_is_out_of_date_is_kept_too(tmp_path):
    (tmp_path / "b").write_bytes(b"mine")
    write_files(tmp_path, {"a": b"new", "b": None})
    assert backups(tmp_path) == [("b", b"mine")] and not (tmp_path / "b").exists()


def test_a_file_that_would_not_change_needs_no_backup(tmp_path):
    (tmp_path / "a").write_bytes(b"same")
    write_files(tmp_path, {"a": b"same"})
    assert backups(tmp_path) == []


def test_without_a_cache_one_program_still_knows_its_own_files(tmp_path):
    (tmp_path / "cache").write_bytes(b"not a folder")
    for content in (b"first", b"second"):
        write_files(tmp_path, {"a": content})
    assert backups(tmp_path) == []


def test_with_no_room_for_the_backup_nothing_is_replaced(tmp_path, monkeypatch):
    def fsync(handle):
        if os.fstat(handle).st_size == len(b"a long edit"):
            raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a").write_bytes(b"a long edit")
    monkeypatch.setattr(os, "fsync", fsync)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(cpsched.OutputError, match="No file was replaced"):
        write_files(tmp_path, {"a": b"new"})
    assert ((tmp_path / "a").read_bytes(), backups(tmp_path)) == (b"a long edit", [])


def test_even_an_unedited_plant_is_kept_unless_it_gives_way_to_a_new_version(cli, caps, tmp_path):
    path = tmp_path / "plant.xlsx"
    cpsched.write_case(replace(caps, maintenance=()), path)
    cpsched.write_case(caps, path)
    plant = path.read_bytes()
    for _ in range(2):
        assert cli("generate", "--out", path).exit_code == 0
    assert backups(tmp_path) == [("plant.xlsx", plant)]


def test_the_backup_of_a_folder_is_a_whole_case(caps, instances, tmp_path):
    folder = shutil.copytree(instances / "caps-2020", tmp_path / "plant")
    case = cpsched.generate()
    cpsched.write_case(case, folder)
    (backup,) = folder.glob("cpsched-backups/*")
    assert cpsched.read_case(backup).orders == caps.orders
    assert cpsched.read_case(folder).orders == case.orders


PLAN = "instances/caps-2020-published-plan.json --set maintenance_tolerance=120"


@pytest.mark.parametrize(
    ("command", "file"),
    [
        ("solve small --out out", "plan.xlsx"),
        ("balance small --out out", "colour-map.csv"),
        ("convert small out", "orders.csv"),
        ("generate --out out/plant.xlsx", "plant.xlsx"),
        ("export small --out out/model.lp", "model.lp"),
        ("tradeoff small --weights 0 --allow-late 0 --out out", "base/plan.xlsx"),
        ("whatif small --due-earlier 0 --out out", "whatif.csv"),
        ("compare small --backend cpsat --out out", "compare.md"),
        ("benchmark small --arms cpsat --out out", "benchmark.md"),
        (f"risk instances/caps-2020 {PLAN} --runs 10 --out out", "risk.csv"),
        (f"replan instances/caps-2020 --from {PLAN} --now 3000 --out out", "case/orders.csv"),
    ],
    ids=lambda text: text.split()[0],
)
def test_every_command_backs_up_a_file_in_its_way_and_says_so(cli, monkeypatch, tmp_path, command, file):
    work_in(monkeypatch, tmp_path)
    hurry(monkeypatch)
    cpsched.write_case(cpsched.generate(cpsched.Recipe(orders=3)), "small")
    path = tmp_path / "out" / file
    path.parent.mkdir(parents=True)
    path.write_bytes(b"mine")
    result = cli(*command.split())
    assert result.exit_code in (0, 3), result.output
    assert backups(tmp_path) == [(path.name, b"mine")] and path.read_bytes() != b"mine"
    assert f"note: {path.relative_to(tmp_path)} may hold your own work" in result.stderr
