"""Plans to write and read back: a small one worked on paper, and one made of awkward names."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from cpsched.model.case import Line, Order, Stop
from tests.plant import checked, job, line, order, plant, running, stop

AWKWARD = (
    *("=1+1", "+SUM(A1)", "-2+3", "@cmd", "{=1+1}", "'=quoted", "000123", "1e5", "NA", "TRUE", "#N/A"),
    *("</script><script>window.hacked=1</script>", "<!--<script>", "<img src=x onerror=window.hacked=1>"),
    *("<r>rich</r>", "http://example.com", "mailto:a", 'a,b;"c"', "Año 日本 🙂", "_x0041_", "datum.x']"),
)


def small():
    """From Monday 06:00. W1 is 10 minutes late, L3 is in use with no job, and L4 is not in use."""
    case = plant(
        [
            order("W1", 100, due=140, extra={"customer": "Acme", "start": "theirs"}),
            order("B1", 200, due=datetime(2024, 1, 2)),
            order("Y1", 50),
        ],
        [line("L1", "W", 50), line("L2", "Y"), line("L3", rate=500), line("L4"), line("L5", rate=500)],
        maintenance=[Stop("L1", 700, 760), Stop("L4", 100, 200)],
    )
    activities = (
        *(running("L1", 0, 50), job("L1", "W1", 50, 50, 150), job("L1", "B1", 150, 210, 410)),
        *(stop("L1", 410, 650, 710), job("L2", "Y1", 0, 0, 50), stop("L4", 100, 100, 200)),
    )
    return case, checked(case, *activities, lines=("L1", "L2", "L3"))


def awkward():
    """Each awkward text names an order, its line, its colour and an extra column."""
    third = Fraction(1000, 3)
    case = plant(
        [
            Order(name, f"R{name}", third, name, due=100, extra={name: name, "image": name})
            for name in AWKWARD
        ],
        [Line(name, Fraction(1000), running_reference=f"R{name}", running_colour=name) for name in AWKWARD],
    )
    plan = checked(case, *(job(name, name, 0, 0, 334, third) for name in AWKWARD))
    return replace(case, name=AWKWARD[11]), replace(plan, notices=AWKWARD)
