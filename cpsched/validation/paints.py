"""A colour's `paint`. A wrong one spoils no plan, so it is only a warning."""

import re
from collections.abc import Iterator

from cpsched.model.case import Case
from cpsched.model.errors import Fault, unknown

_CSS_NAMES = """
    aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue blueviolet brown
    burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk crimson cyan darkblue darkcyan
    darkgoldenrod darkgray darkgreen darkgrey darkkhaki darkmagenta darkolivegreen darkorange darkorchid
    darkred darksalmon darkseagreen darkslateblue darkslategray darkslategrey darkturquoise darkviolet
    deeppink deepskyblue dimgray dimgrey dodgerblue firebrick floralwhite forestgreen fuchsia gainsboro
    ghostwhite gold goldenrod gray green greenyellow grey honeydew hotpink indianred indigo ivory khaki
    lavender lavenderblush lawngreen lemonchiffon lightblue lightcoral lightcyan lightgoldenrodyellow
    lightgray lightgreen lightgrey lightpink lightsalmon lightseagreen lightskyblue lightslategray
    lightslategrey lightsteelblue lightyellow lime limegreen linen magenta maroon mediumaquamarine
    mediumblue mediumorchid mediumpurple mediumseagreen mediumslateblue mediumspringgreen mediumturquoise
    mediumvioletred midnightblue mintcream mistyrose moccasin navajowhite navy oldlace olive olivedrab
    orange orangered orchid palegoldenrod palegreen paleturquoise palevioletred papayawhip peachpuff peru
    pink plum powderblue purple rebeccapurple red rosybrown royalblue saddlebrown salmon sandybrown seagreen
    seashell sienna silver skyblue slateblue slategray slategrey snow springgreen steelblue tan teal thistle
    tomato turquoise violet wheat white whitesmoke yellow yellowgreen
"""


def paint_mistakes(case: Case) -> Iterator[Fault]:
    names = _CSS_NAMES.split()
    for row in case.colours:
        paint = "".join((row.paint or "").lower().split())
        if paint and paint not in names and not re.fullmatch("#([0-9a-f]{3}){1,2}", paint):
            message = f"the paint of '{row.colour}' must be #rrggbb, #rgb or a CSS colour name"
            why = (
                f", not '{row.paint}'" if re.search(r"[#\d]", paint) else f": {unknown('name', paint, names)}"
            )
            yield Fault(message + why, row.origin, "paint")
