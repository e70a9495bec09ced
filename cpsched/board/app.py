"""The board's addresses. A command names the revision that it is for, and is answered with the new view."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path

from flask import Blueprint, Flask, Response, current_app, jsonify, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from cpsched import report
from cpsched.board import edits, questions
from cpsched.board.arguments import as_place, checked, given, given_move, given_options
from cpsched.board.desk import Desk
from cpsched.board.downloads import download
from cpsched.board.guards import guard
from cpsched.board.history import StaleError
from cpsched.board.source import Part
from cpsched.board.step import Step
from cpsched.board.view import preview, view
from cpsched.files.typed_values import parse_number
from cpsched.model.errors import CpschedError, InputError
from cpsched.report.vega import vega_script

_SCRIPT = "text/javascript"
_TYPES = {".js": _SCRIPT, ".css": "text/css", ".html": "text/html"}
_PAGE_FILES = {
    path.name: path for path in Path(__file__).with_name("static").iterdir() if path.suffix in _TYPES
}
_PAGE_FILES["gantt.js"] = Path(report.__file__).with_name("assets") / "gantt.js"

board = Blueprint("board", __name__)


def make_app(desk: Desk, host: str, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["desk"] = desk
    app.json.sort_keys = False  # type: ignore[attr-defined]  # A tooltip's rows have their order.
    guard(app, host, token)
    app.register_blueprint(board, url_prefix=f"/{token}")
    app.register_error_handler(HTTPException, _turned_away)
    app.register_error_handler(CpschedError, _refused)
    return app


def _turned_away(error: HTTPException) -> ResponseReturnValue:
    return Response(error.description, error.code, mimetype="text/plain")


def _refused(error: CpschedError) -> ResponseReturnValue:
    messages = [fault.message for fault in error.faults] if isinstance(error, InputError) else [str(error)]
    return {"errors": messages}, 409 if isinstance(error, StaleError) else 422


def _desk() -> Desk:
    desk: Desk = current_app.extensions["desk"]
    return desk


def _command(act: Callable[[Desk], dict[str, object] | None]) -> None:
    """What it returns is added to the view."""

    def respond() -> Response:
        request.get_json()  # Before the lock, which a slow sender must not hold.
        with (desk := _desk()).lock:
            more = act(desk) or {}
            return jsonify(view(desk) | more)

    board.post(f"/{act.__name__}", endpoint=act.__name__)(respond)


@board.get("/")
@board.get("/static/<name>")
def page(name: str = "index.html") -> ResponseReturnValue:
    """The types are stated, since Windows may have others in its registry."""
    if name == "vega.js":
        return Response(vega_script(), mimetype=_SCRIPT)
    path = _PAGE_FILES.get(name)
    return Response(path.read_bytes(), mimetype=_TYPES[path.suffix]) if path else ("", 404)


@board.get("/state")
def state() -> Response:
    with (desk := _desk()).lock:
        if desk.history:
            desk.history.refresh()
        return jsonify(view(desk))


@board.get("/files")
def files() -> Response:
    with (desk := _desk()).lock:
        return jsonify(earlier=desk.earlier(), changed=desk.changed_on_disk())


@board.get("/progress")
def progress() -> Response:
    task = _desk().task
    return jsonify(task and task.to_json())


def _step_in_address() -> Step:
    return _desk().seen(request.args.get("revision", "")).step


@board.get("/drawing")
def drawing() -> Response:
    with (desk := _desk()).lock:
        return jsonify(desk.chart_of(_step_in_address()).drawing())


@board.get("/download")
def file() -> Response:
    with (desk := _desk()).lock:
        step, name = _step_in_address(), request.args.get("name", "")
        assert desk.reading
        content = BytesIO(download(step, desk.reading.source, name))
    return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)


@board.post("/upload/<any(case, orders):role>")
def upload(role: str) -> Response:
    part = Part.uploaded(request.args.get("name", ""), request.get_data())
    with (desk := _desk()).lock:
        desk.open(desk.source.with_upload(role, part))
        return jsonify(view(desk))


@board.post("/preview")
def try_place() -> Response:
    """A place that breaks a rule is an answer here, and no failure."""
    revision, wanted = given("revision", str), given_move()
    with (desk := _desk()).lock:
        try:
            return jsonify(preview(desk.tried(revision, wanted), desk.seen(revision).step))
        except InputError as error:
            return jsonify(errors=[fault.message for fault in error.faults])


@_command
def reread(desk: Desk) -> None:
    desk.open(desk.source.with_options(given("options", str)))


@_command
def reopen(desk: Desk) -> None:
    desk.open_given()


@_command
def earlier(desk: Desk) -> None:
    desk.open_earlier(given("key", str))


@_command
def dismiss(desk: Desk) -> None:
    desk.refused, desk.answer, desk.note = None, None, ""


@_command
def move(desk: Desk) -> dict[str, object]:
    revision, wanted = given("revision", str), given_move()
    old, new = desk.seen(revision).step, desk.tried(revision, wanted)
    if new.plan is old.plan:
        return {"said": ["The job stays where it was.", *new.notes]}
    desk.take(revision, new)
    return {"select": edits.landed(old, new, wanted.job, wanted.line, wanted.before)}


@_command
def pin(desk: Desk) -> None:
    revision, places = given("revision", str), list(map(as_place, given("jobs", list)))
    desk.take(revision, edits.pinned(desk.seen(revision).step, places, given("hold", bool)))


@_command
def undo(desk: Desk) -> None:
    desk.go(given("revision", str), -1)


@_command
def redo(desk: Desk) -> None:
    desk.go(given("revision", str), 1)


@_command
def solve(desk: Desk) -> None:
    revision, options = given("revision", str), given_options()
    desk.begin(revision, "Solving", options.time_limit, lambda s, task: questions.solved(s, options, task))


@_command
def promise(desk: Desk) -> None:
    options, reference = given_options(), given("reference", str).strip()
    quantity = parse_number(given("quantity", str))
    typed = {name: given(name, object) for name in ("name", "colour", "mould", "product")}
    details = {
        name: text for name, value in typed.items() if (text := checked(str, value or "", name).strip())
    }
    desk.begin(
        given("revision", str),
        "Finding a date",
        options.time_limit,
        lambda step, task: questions.promised(step, reference, quantity, details, options, task),
    )


@_command
def explain(desk: Desk) -> None:
    options, order = given_options(), given("order", str)
    desk.begin(
        given("revision", str),
        f"Finding why {order} is late",
        options.time_limit,
        lambda step, task: questions.explained(step, order, options, task),
    )


@_command
def accept(desk: Desk) -> None:
    desk.accept(given("revision", str))


@_command
def stop(desk: Desk) -> None:
    if desk.task:
        desk.task.stop.set()
