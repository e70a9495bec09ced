"""Reads the manual's pages. An `output` block is what the example before it prints; `...` is what varies."""

import re
from doctest import ELLIPSIS, OutputChecker

BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    """Each example's language, its code, and the output that the page shows for it, or None."""
    found = []
    for language, block in BLOCK.findall(text(page)):
        if language in ("sh", "python"):
            found.append([language, block, None])
        elif language == "output":
            assert found[-1][2] is None, f"a second output for one example:\n{block}"
            found[-1][2] = block
    return found


def matches(shown, printed):
    return shown is None or OutputChecker().check_output(shown, printed, ELLIPSIS)
