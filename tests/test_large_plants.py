"""The shortcuts that large plants take give what the plain way gives."""

import io
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import openpyxl
import pytest

from cpsched import Options, Rate, Recipe, generate, solve
from cpsched.engines import memory
from cpsched.files.plans import writer
from cpsched.formulation import setup_tables
from cpsched.formulation.durations import durations
from cpsched.formulation.sequencing import formulate
from cpsched.model import arithmetic
from cpsched.model.calendars import open_time
from cpsched.model.deadlines import release
from cpsched.model.line_start import opens_at, running_minutes
from cpsched.model.setups import Setups
from cpsched.report import mould_runs
from cpsched.validation.soonest import SoonestEnds
from tests.mixed_plants import mixed_plant
from tests.plans import small


def with_odd_rates(seed):
    case, rng = mixed_plant(seed), random.Random(seed)
    pairs = product([None, *case.line_named], sorted({order.reference for order in case.orders}))
    rates = [0, 700, Fraction(10**20 + 1, 10**17)]
    lines = [replace(line, performance=rng.choice([1, Fraction(4, 5)])) for line in case.lines]
    moulds = [replace(row, cavities=rng.choice([None, 4000]), cycle_seconds=3) for row in case.moulds]
    rows = [Rate(*pair, rng.choice(rates)) for pair in pairs if rng.random() < 0.25]
    return replace(case, lines=lines, moulds=moulds, rates=rows)


@pytest.mark.parametrize("seed", range(40))
def test_lines_that_are_taken_as_alike_are_so(seed):
    case = with_odd_rates(seed)
    jobs = [job for name in case.product_names for job in arithmetic.jobs(case, name)]
    rates = [[case.rate(line, job.order.reference) for line in case.lines] for job in jobs]
    minutes = [
        [rate and -(-job.quantity * (1 if case.settings.unit else 1000) // rate) for rate in own]
        for job, own in zip(jobs, rates, strict=True)
    ]
    assert durations(case, jobs, case.lines).tolist() == minutes

    case = replace(case, jobs=(), products=(), settings=replace(case.settings, split_parts=1))
    for order in case.orders:
        order, ends = replace(order, due=-1), []
        for line in case.lines_of(order.product):
            if order.line in (None, line.line) and (rate := case.rate(line, order.reference)):
                time = open_time(case, line.line)
                free = time.finish(0, running_minutes(case, line)) if line.running else 0
                start = max(free, opens_at(case, line), release(case, order))
                ends.append(time.finish(start, arithmetic.duration(case, order.quantity, rate)))
        assert not ends or SoonestEnds(case).of(order) == min(ends)


@pytest.mark.parametrize("seed", range(3))
def test_moulds_that_share_a_family_keep_their_setups(monkeypatch, seed):
    case = generate(Recipe(orders=120, lines=20, shop=True), seed=seed)
    stray = replace(case.lines[-1], running_quantity=0, running_mould=case.moulds[0].mould)
    case = replace(case, lines=(*case.lines[:-1], stray))
    apart = formulate(case, "A", list(case.line_named)).problem.num_families
    monkeypatch.setattr(setup_tables, "_MOST_FAMILIES", 0)
    made, setups = formulate(case, "A", list(case.line_named)), Setups(case)
    problem, states = made.problem, made.states
    assert problem.num_families < 0.7 * apart
    for line, name in enumerate(made.lines):
        targets = set(problem.node_state[problem.nodes_on(line)].tolist())
        for one, other in product({problem.heads[line].state, *targets}, targets):
            assert problem.setup(line, one, other) == setups.minutes(name, states[one], states[other])


@pytest.mark.parametrize("helper_fails", [False, True])
def test_a_second_process_writes_the_same_texts(monkeypatch, helper_fails):
    alone = writer.plan_files(*small())
    monkeypatch.setattr(writer, "_is_shared_out", lambda jobs: True)
    if helper_fails:
        monkeypatch.setattr(writer.Child, "send", lambda child, message: child.close())
    else:
        monkeypatch.setattr(writer, "_texts", None)
    shared = writer.plan_files(*small())
    assert [shared[name] for name in ("plan.json", "plan.csv")] == [alone["plan.json"], alone["plan.csv"]]
    assert shared["report.html"].count(b"<tr") == alone["report.html"].count(b"<tr") > 0


def test_too_many_moulds_are_listed_but_not_charted(monkeypatch):
    case = generate(Recipe(orders=6, lines=2, shop=True))
    plan = solve(case, Options(time_limit=0.5))
    monkeypatch.setattr(mould_runs, "MOST_CHARTED", 1)
    files = writer.plan_files(case, plan)
    sheets = openpyxl.load_workbook(io.BytesIO(files["plan.xlsx"])).sheetnames
    assert ("Moulds" in sheets, "Gantt by mould" in sheets) == (True, False)
    assert b"too many for a chart" in files["report.html"]


def test_untouched_memory_is_zeros_that_can_be_written():
    array = memory.untouched((1000, 1000), np.dtype(np.int64))
    array[999, 999] = 7
    assert (array.sum(), array.flags.c_contiguous) == (7, True)
