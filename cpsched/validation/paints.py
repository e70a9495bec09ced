"""A colour's `paint`. A wrong one spoils no plan, so it is only a warning."""

import re
from collections.abc import Iterator

from cpsched.model.case import Case
from cpsched.model.css_paints import CSS_PAINTS, is_paint
from cpsched.model.errors import Fault, unknown


def paint_mistakes(case: Case) -> Iterator[Fault]:
    for row in case.colours:
        paint = "".join((row.paint or "").lower().split())
        if paint and not is_paint(paint):
            message = f"the paint of '{row.colour}' must be #rrggbb, #rgb or a CSS colour name"
            why = (
                f", not '{row.paint}'"
                if re.search(r"[#\d]", paint)
                else f": {unknown('name', paint, CSS_PAINTS)}"
            )
            yield Fault(message + why, row.origin, "paint")
