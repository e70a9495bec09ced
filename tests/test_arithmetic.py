from fractions import Fraction
from functools import partial

from cpsched import Setup
from cpsched.model import arithmetic
from cpsched.model.setups import Setups, State
from tests.plant import line, order, plant


def test_the_figures_of_the_thesis(caps):
    assert round(arithmetic.capacity(caps, "A")) == 15_114
    assert arithmetic.max_order(caps, "A") == 2940
    assert len(arithmetic.jobs(caps, "A")) == 26
    assert arithmetic.setup_weight(caps, "A", ["L01", "L03", "L04", "L08", "L11", "L12"]) == 294


def test_durations_are_exact():
    duration = partial(arithmetic.duration, plant([], []))
    assert duration(Fraction("2.1"), Fraction("0.7")) == 3000  # Floats give 3000.0000000000005.
    assert duration(Fraction(1), Fraction(999)) == 2


def test_the_most_specific_setup_row_wins():
    rows = [("*", "*", 1), ("light", "dark", 2), ("White", "*", 3), ("*", "B", 4), ("clean", "*", 5)]
    case = plant([order(name, 1) for name in "WYBR"], [line("L1")], setups=[Setup(*row) for row in rows])

    def minutes(source, target):
        return Setups(case).minutes("L1", State(source), State(target))

    assert minutes("W", "R") == 3  # Both rows add up to 2, and White is the more specific source.
    assert minutes("Y", "R") == 2
    assert minutes("W", "B") == 4
    assert minutes(None, "B") == 5
    assert minutes("R", None) == 1
    assert minutes("B", "B") == minutes(None, None) == 0
