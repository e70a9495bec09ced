"""Small cases and plans written by hand. At the default rate, a thousand pieces take a minute."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from cpsched.checker import check
from cpsched.model.case import Case, Line, Order
from cpsched.model.plan import Activity, Plan, without_figures
from cpsched.model.settings import Settings

MONDAY = datetime(2024, 1, 1, 6, 0)
COLOURS = {"W": "White", "Y": "Yellow", "B": "Black", "R": "Red"}


def order(name, quantity, **given):
    """The name's first letter is the reference, and gives the colour."""
    return Order(name, name[0], Fraction(quantity), COLOURS[name[0]], **given)


def line(name, reference=None, quantity=0, rate=1000, **given):
    state = {"running_reference": reference, "running_colour": COLOURS.get(reference)}
    return Line(name, Fraction(rate), running_quantity=Fraction(quantity), **state, **given)


def plant(orders, lines, **given):
    """`given` holds tables and settings."""
    tables = {name: tuple(given.pop(name)) for name in list(given) if name in Case.__dataclass_fields__}
    settings = Settings(**{"start": MONDAY, "setup_weight": 1, **given})
    return Case(orders=tuple(orders), lines=tuple(lines), settings=settings, **tables)


def with_settings(case, **settings):
    return replace(case, settings=replace(case.settings, **settings))


def job(line, name, setup_start, start, end, quantity=None):
    times = {"setup_start": setup_start, "start": start, "end": end}
    return Activity(line=line, kind="order", order=name, quantity=Fraction(quantity or end - start), **times)


def running(line, start, end):
    times = {"setup_start": start, "start": start, "end": end}
    return Activity(line=line, kind="running", quantity=Fraction(end - start), **times)


def stop(line, setup_start, start, end):
    return Activity(line=line, kind="maintenance", setup_start=setup_start, start=start, end=end)


def product_plan(*activities, lines=None, product=""):
    lines = tuple(dict.fromkeys(a.line for a in activities) if lines is None else lines)
    return without_figures(product, lines, activities)


def draft(*activities, lines=None):
    """A plan that states no figures."""
    return Plan(products=(product_plan(*activities, lines=lines),), states_figures=False)


def checked(case, *activities, lines=None):
    verdict = check(case, draft(*activities, lines=lines))
    assert verdict.valid, verdict.violations
    return verdict.plan


def broken(case, *activities, lines=None):
    """The rules that these activities break."""
    return sorted(violation.rule for violation in check(case, draft(*activities, lines=lines)).violations)
