"""A plan back from plan.json, or from a plan.xlsx that a planner edited."""

import json
from collections.abc import Callable
from pathlib import Path

from cpsched.files.atomic import Location
from cpsched.files.plans.edit import Edit, edit_by_starts
from cpsched.files.plans.edited import read_edited_order, read_edited_plan
from cpsched.files.plans.json_format import plan_from_json
from cpsched.files.sheets.decoding import decode
from cpsched.files.sheets.file_kinds import open_sheets, read_bytes
from cpsched.files.swap import recover
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.plan import Plan

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXPECTED = "give plan.json or plan.xlsx"
_Members = dict[str, object]


def read_plan(path: Location, case: Case | None = None) -> Plan:
    """Read a plan back, without checking it.

    Args:
        path: plan.json, or a plan.xlsx that may be edited. A folder stands for its plan.json.
        case: With it, a workbook may leave `setup_start` and `end` empty, to have them worked out.

    Returns:
        The plan as its times have it. The order of a workbook's rows counts only in `retime`.

    Raises:
        InputError: If the file is no plan, has a bad value or a newer format, or has an edit on a sheet
            that is not read. It names the place of each fault.
    """
    path, content = _file(path)
    if content.startswith(_WORKBOOK_MARKS):
        return read_edited_plan(open_sheets(path), str(path), case)
    return plan_from_json(_parsed(content, path), str(path))


def read_edit(path: Location, case: Case) -> Edit:
    """What each line is to do, in what order. Only a `start` in plan.json is needed of the times."""
    path, content = _file(path)
    if content.startswith(_WORKBOOK_MARKS):
        return read_edited_order(open_sheets(path), str(path), case)
    return edit_by_starts(plan_from_json(_parsed(content, path, _with_times), str(path)), str(path))


def read_issued(path: Location, case: Case) -> Plan:
    """The plan as it was written, where a workbook records that, and otherwise as it stands."""
    return read_edit(path, case).issued or read_plan(path, case)


def _file(path: Location) -> tuple[Path, bytes]:
    path = Path(path)
    if path.is_dir():
        path /= "plan.json"
    recover(path.parent)
    return path, read_bytes(path)


def _with_times(members: _Members) -> _Members:
    if "kind" not in members or type(members.get("start")) is not int:
        return members
    return members | {name: members["start"] for name in ("setup_start", "end") if members.get(name) is None}


def _parsed(content: bytes, path: Path, completed: Callable[[_Members], _Members] = dict) -> object:
    origin = Origin(str(path))
    text, _ = decode(content, origin, None)
    if not text.lstrip().startswith(("{", "[")):
        raise InputError(Fault(f"is {'not a plan' if text.strip() else 'empty'}; {_EXPECTED}", origin))
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: completed(_without_repeats(pairs)))
    except json.JSONDecodeError as error:
        problem = f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
    except (ValueError, RecursionError) as error:
        problem = f"is not a plan: {error}"
    raise InputError(Fault(problem, origin))


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        if members.setdefault(key, value) != value:
            raise ValueError(f'an object has two values for "{key}"')
    return members
