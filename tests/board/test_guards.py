"""Who is answered, what is read, and how the command starts and ends."""

import json
import os
import signal
import socket
import subprocess
import sys
from io import BytesIO
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from cpsched import write_case
from cpsched.model import limits
from tests.board.support import Tab, small


@pytest.fixture
def tab(tmp_path):
    write_case(small(), tmp_path / "plant")
    return Tab(tmp_path, tmp_path / "plant")


def test_every_address_needs_the_token_the_host_and_the_origin(tab):
    strangers = [{"Host": "elsewhere.test"}, {"Host": "localhost:1"}, {"Origin": "http://localhost:1"}]
    for rule in tab.client.application.url_map.iter_rules():
        path = rule.build({"name": "main.js", "role": "case"}, append_unknown=False)[1]
        tries = [(path.replace("/token", wrong), {}) for wrong in ("", "/toke", "/t\xf6ken")]
        for address, headers in (*tries, *((path, each) for each in (*strangers, {"Origin": "null"}))):
            method = "POST" if "POST" in rule.methods else "GET"
            response = tab.client.open(address, method=method, headers=headers)
            assert (response.status_code, "token" in response.text) == (403, False)


def test_the_page_may_reach_nothing_else(tab):
    headers = tab.client.get("/token/", headers={"Origin": "http://localhost"}).headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert headers["Referrer-Policy"] == "same-origin"


def test_no_path_in_a_request_is_read_or_written(tab):
    (names := tab.folder / "names.csv").write_text("name,means\nHoja,orders\n")
    for options in (f"--map {names}", f"--orders {tab.path / 'orders.csv'}", f"@{names}"):
        assert tab.do("reread", options=options).state["file"]["faults"]
    assert "no such earlier work" in tab.refusal(
        "earlier", key=f"../boards/{tab.desk.history.store.folder.name}"
    )
    assert tab.client.get("/token/static/..%2Fapp.py").status_code == 404
    write_case(small(), workbook := tab.folder / "plant.xlsx")
    assert tab.drop(workbook.read_bytes(), "../../..\\mine.xlsx").state["name"] == "mine.xlsx"
    assert not list(tab.folder.rglob("mine*"))


def test_a_file_of_names_on_the_command_line_is_read(tab):
    (tab.path / "orders.csv").rename(tab.path / "Hoja.csv")
    (names := tab.folder / "names.csv").write_text("name,means\nHoja,orders\n")
    assert Tab(tab.folder, tab.path, ["--map", str(names)]).state["file"]["faults"] == []


def test_a_body_above_the_limit_is_not_read(tab, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    body = BytesIO(bytes(11))
    assert tab.client.post("/token/upload/case", input_stream=body).status_code == 413
    assert body.tell() == 0
    assert tab.client.post("/token/upload/case", headers={"Transfer-Encoding": "chunked"}).status_code == 411


@pytest.mark.parametrize("body", [[], {}, {"revision": 1}, {"revision": "", "job": [1], "jobs": [[]]}])
def test_a_malformed_command_is_refused(tab, body):
    for command in ("move", "preview", "pin", "solve", "promise", "explain", "reread", "earlier"):
        assert tab.client.post(f"/token/{command}", json=body).status_code == 422


def test_a_busy_port_and_a_missing_file_are_errors(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("CPSCHED_DATA_DIR", str(tmp_path))
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = cli("board", "--no-browser", "--port", port := taken.getsockname()[1])
    assert (result.exit_code, f"cannot use port {port}" in result.stderr) == (2, True)
    result = cli("board", tmp_path / "none.xlsx", "--no-browser")
    assert (result.exit_code, "none.xlsx: cannot be read" in result.stderr) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_ctrl_c_during_a_solve_ends_the_board_and_keeps_the_plan(tmp_path, instances):
    command = [sys.executable, "-m", "cpsched", "board", instances / "plant-120", "--no-browser"]
    env = os.environ | {"CPSCHED_DATA_DIR": str(tmp_path)}
    fetch = build_opener(ProxyHandler({})).open
    with subprocess.Popen(
        command, env=env, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as board:
        try:
            address = board.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            body = {"revision": json.load(fetch(f"{address}state"))["revision"], "seconds": "600"}
            fetch(Request(f"{address}solve", json.dumps(body).encode(), {"Content-Type": "application/json"}))
        finally:
            board.send_signal(signal.SIGINT)
        assert (board.wait(120), "Traceback" in board.stderr.read()) == (0, False)
    assert Tab(tmp_path).state["undo"] == "Solve"
