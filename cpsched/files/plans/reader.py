"""A plan back from plan.json, or from a plan.xlsx that a planner edited."""

import json
from pathlib import Path

from cpsched.files.atomic import Location
from cpsched.files.plans.edited import read_edited_plan
from cpsched.files.plans.json_format import plan_from_json
from cpsched.files.sheets.decoding import decode
from cpsched.files.sheets.file_kinds import open_sheets, read_bytes
from cpsched.files.swap import recover
from cpsched.model.case import Case
from cpsched.model.errors import Fault, InputError, Origin
from cpsched.model.plan import Plan

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXPECTED = "give plan.json or plan.xlsx"


def read_plan(path: Location, case: Case | None = None) -> Plan:
    """Read a plan back, without checking it.

    Args:
        path: plan.json, or a plan.xlsx that may be edited. A folder stands for its plan.json.
        case: With it, a workbook may leave `setup_start` and `end` empty, to have them worked out.

    Raises:
        InputError: If the file is no plan, has a bad value or a newer format, or has an edit on a sheet
            that is not read. It names the place of each fault.
    """
    path = Path(path)
    if path.is_dir():
        path /= "plan.json"
    recover(path.parent)
    content = read_bytes(path)
    if content.startswith(_WORKBOOK_MARKS):
        return read_edited_plan(open_sheets(path), str(path), case)
    return plan_from_json(_parsed(content, path), str(path))


def _parsed(content: bytes, path: Path) -> object:
    origin = Origin(str(path))
    text, _ = decode(content, origin, None)
    if not text.lstrip().startswith(("{", "[")):
        raise InputError(Fault(f"is {'not a plan' if text.strip() else 'empty'}; {_EXPECTED}", origin))
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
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
