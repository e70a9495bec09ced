"""The kernels that are loaded for a case are those that its problem needs."""

from dataclasses import replace
from datetime import time

import pytest

from cpsched import Mould, Setup, WorkingHours
from cpsched.formulation.sequencing import formulate_together, is_a_shop
from tests.mixed_plants import mixed_plant
from tests.plant import line, order, plant

FIVE, MORNING = Setup("*", "*", 5), WorkingHours(time(6), time(14))


def whole_problem(case):
    lines = {name: [row.line for row in case.lines_of(name) if row.in_service] for name in case.product_names}
    return formulate_together(case, lines, {}).problem


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({}, False),
        ({"moulds": [Mould("M")]}, True),
        ({"moulds": [Mould("M"), Mould("N")], "orders": [order("W1", 10)]}, False),
        ({"setups": [FIVE, Setup("*", "*", 9, "L1")]}, True),
        ({"setups": [FIVE, Setup("*", "*", 9, "L1"), Setup("*", "*", 9, "L2")]}, False),
        ({"setups": [FIVE, Setup("*", "*", 9, "down")]}, False),
        ({"calendar": [MORNING]}, True),
        ({"calendar": [replace(MORNING, line="down")]}, False),
    ],
)
def test_only_rules_that_reach_the_work_make_a_shop(tables, expected):
    lines = [line("L1"), line("L2"), line("down", rate=0)]
    case = plant(**{"orders": [order("W1", 10, mould="M")], "lines": lines, "setups": [FIVE], **tables})
    assert is_a_shop(case) == whole_problem(case).is_shop == expected


def test_the_case_and_its_problem_agree_on_mixed_plants():
    answers = [(is_a_shop(case), whole_problem(case).is_shop) for case in map(mixed_plant, range(120))]
    assert set(answers) == {(True, True), (False, False)}
