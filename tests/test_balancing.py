import json
import random
from collections import Counter
from dataclasses import replace
from datetime import date, datetime, time
from fractions import Fraction
from itertools import product
from threading import Event

import pytest

from cpsched.engines.backend import backend_for
from cpsched.engines.run import Budget, Run
from cpsched.formulation.requested_lines import given_lines, respelled
from cpsched.model.case import (
    Case,
    Colour,
    Holiday,
    Line,
    Mould,
    Order,
    PlannedJob,
    Rate,
    Setup,
    Stop,
    WorkingHours,
)
from cpsched.model.errors import InputError
from cpsched.model.options import Options
from cpsched.model.settings import Settings
from cpsched.planner.balancing import balance, balance_product, lines_in_use
from tests.plant import with_settings

SIX = ("L01", "L03", "L04", "L08", "L11", "L12")


@pytest.fixture(params=["cpsat", "milp"])
def options(request):
    return Options(backend=request.param, repeatable=True)


def line(name, rate=1000, colour=None, left=0, **more):
    """At a rate of 1000, a thousand pieces take a minute."""
    return Line(name, Fraction(rate), "", colour and colour.lower(), colour, Fraction(left), **more)


def order(colour, quantity, reference=None, **more):
    reference = reference or colour.lower()
    return Order(f"{reference}-{quantity}", reference, Fraction(quantity), colour, **more)


def plant(lines, orders, limit=2, **tables):
    """The horizon is 1,440 minutes."""
    settings = Settings(start=datetime(2026, 1, 5), horizon_days=Fraction(1), lines_per_colour=limit)
    return Case(orders=tuple(orders), lines=tuple(lines), settings=settings, **tables)


def only(case, options):
    (result,) = balance(case, options).products
    return result


def lines_with(result, colour):
    return [name for own, name in result.colour_map if own == colour]


def test_the_real_case(caps, options):
    result = only(caps, options)
    assert (result.lines, result.max_load, result.spread, result.proved) == (SIX, 8168, 0, True)
    assert not result.notices
    assert max(Counter(colour for colour, _ in result.colour_map).values()) == 2
    assert {(row.running_colour, row.line) for row in caps.lines if row.running} <= set(result.colour_map)
    assert lines_in_use(caps, "A", backend_for(options), Run(Budget(30, repeatable=True))) == (SIX, ())


def test_takes_the_fewest_lines_and_then_the_fastest(options):
    lines = [line("slow", 500), line("fast", 1500), line("mid", 1000), line("other", 1000, available_from=60)]
    result = only(plant(lines, [order("Red", 1000), order("Blue", 1000)]), options)
    assert (result.lines, result.max_load, result.spread) == (("fast", "mid"), 800, 0)


def test_opens_a_line_to_cut_the_spread(options):
    lines = [line("a", colour="White", left=300), line("b")]
    case = plant([*lines, line("c", colour="Black", left=300), line("d")], [order("Red", 300)], limit=1)
    assert only(case, options).loads == (300, 300, 300)


@pytest.mark.parametrize("seed", range(12))
def test_whole_colours_match_brute_force(seed, options):
    rng = random.Random(seed)
    rates = [rng.choice([600, 750, 1000, 1200]) for _ in range(4)]
    left = [rng.randint(20, 200), rng.randint(20, 200), 0, 0]
    sizes = {colour: rng.randint(50, 450) for colour in ("Red", "Blue", "Pink", "Gold", "Gray")}
    lines = [line(f"L{n}", rates[n], ["White", "Black", None, None][n], left[n]) for n in range(4)]
    maps = []
    for places in product(range(4), repeat=len(sizes)):
        made = [
            left[n] + sum(q for q, at in zip(sizes.values(), places, strict=True) if at == n)
            for n in range(4)
        ]
        loads = [quantity * 1000 / rate for quantity, rate in zip(made, rates, strict=True) if quantity]
        if max(made) <= 1.44 * sum(rates) / 4:
            maps.append((max(loads) - min(loads), len(loads), max(loads)))
    least = min(spread for spread, _, _ in maps)
    count, highest = min(rest for spread, *rest in maps if spread <= (1 if least <= 1 else least + 1))
    result = only(plant(lines, [order(*size) for size in sizes.items()], limit=1), options)
    assert (len(result.lines), result.proved) == (count, True)
    assert (result.max_load, result.spread) == pytest.approx((highest, least), abs=0.6)


def test_raises_the_limit_of_a_colour_that_runs_on_three_lines(options):
    case = plant([*(line(name, colour="Red", left=100) for name in "abc"), line("d")], [order("Red", 300)])
    result = only(case, options)
    assert (result.lines, result.max_load) == (("a", "b", "c"), 200)
    assert "Red from 2 to 3" in result.notices[0]


def test_raises_the_limit_of_a_colour_too_large_for_two(options):
    result = only(plant(map(line, "abcd"), [order("Red", 3000)]), options)
    assert (result.loads, len(lines_with(result, "Red"))) == ((1000, 1000, 1000), 3)
    assert "Red from 2 to 3" in result.notices[0]


def test_raises_one_limit_where_colours_fit_alone_but_not_together(options):
    result = only(plant(map(line, "ab"), [order(c, 900) for c in ("Red", "Blue", "Pink")], limit=1), options)
    assert (result.loads, len(result.colour_map), result.proved) == ((1350, 1350), 4, True)
    assert "from 1 to 2" in result.notices[0]


def test_work_that_fills_the_horizon_exactly_raises_nothing(options):
    result = only(plant(map(line, "abc"), [order("Red", 1000), order("Blue", 1880)]), options)
    assert (result.loads, result.notices) == ((1440, 1440), ())


def test_more_work_than_the_horizon_holds_takes_every_line(options):
    result = only(plant([line("a", 1500), line("b", 500), line("down", 0)], [order("Red", 4000)]), options)
    assert (result.lines, result.loads) == (("a", "b"), (2000, 2000))
    assert "more work than the horizon holds" in result.notices[0]


def test_raises_the_capacity_of_the_only_line_that_can_make_a_colour(options):
    case = plant(
        map(line, "ab"), [order("Red", 2000), order("Blue", 100)], rates=(Rate("b", "red", Fraction(0)),)
    )
    result = only(case, options)
    assert result.loads == (2000, 100)
    assert "a to 2,000" in result.notices[0]


def test_no_line_gets_more_than_the_capacity(options):
    result = only(plant([line("fast", 1500), line("slow", 500)], [order("Red", 2000)]), options)
    assert (result.loads, result.notices) == ((960, 1120), ())  # 1,440 on the fast line, 560 on the slow.


def test_max_lines_outranks_the_setting(options):
    colours = (Colour("Red", "dark", 1), Colour("Blue", "dark"))
    case = plant(map(line, "ab"), [order("Red", 1200), order("Blue", 400)], colours=colours)
    assert sorted(only(case, options).loads) == [400, 1200]


def test_a_colour_goes_only_to_lines_that_can_make_its_references(options):
    orders = [order("Red", 400, "plain"), order("Red", 200, "engraved")]
    rates = (Rate("fast", "engraved", Fraction(0)), Rate("b", "plain", Fraction(2000)))
    result = only(plant([line("fast", 5000), line("a"), line("b")], orders, rates=rates), options)
    assert (result.colour_map, result.max_load) == ((("Red", "b"),), 400)


def test_references_that_share_no_line_each_get_one(options):
    orders = [order("Red", 400, "plain"), order("Red", 200, "engraved")]
    rates = (Rate("a", "engraved", Fraction(0)), Rate("b", "plain", Fraction(0)))
    result = only(plant(map(line, "ab"), orders, limit=1, rates=rates), options)
    assert (lines_with(result, "Red"), result.loads) == (["a", "b"], (400, 200))


def test_pinned_and_planned_jobs_hold_their_lines(options):
    orders = [order("Red", 100, line="a"), order("Blue", 100), order("Pink", 100), order("Gold", 300)]
    jobs = (
        PlannedJob("blue-100", Fraction(100), "b", 0, True),
        PlannedJob("pink-100", Fraction(100), "c", 0),
    )
    result = only(plant(map(line, "abcd"), orders, limit=3, jobs=jobs), options)
    assert (result.lines, result.loads) == (("a", "b", "c"), (200, 200, 200))
    assert {("Red", "a"), ("Blue", "b"), ("Pink", "c")} <= set(result.colour_map)


def test_orders_without_a_colour_are_free_of_the_map(options):
    result = only(
        plant(map(line, "abcd"), [order(None, 3000, "plain")], limit=1, setups=(Setup("*", "*", 5),)), options
    )
    assert (result.loads, result.colour_map, result.notices) == ((1000, 1000, 1000), (), ())


def test_a_line_that_is_only_set_up_need_not_be_used(options):
    case = plant([line("idle", 500, "Red"), line("fast")], [order("Red", 100)])
    assert only(case, options).colour_map == (("Red", "fast"),)


def test_without_orders_only_running_lines_are_in_use(options):
    assert only(plant([line("a", colour="Red", left=70), line("b")], []), options).loads == (70,)
    assert only(plant([line("a")], []), options).lines == ()


def test_given_lines_are_all_in_use(options):
    case = plant(map(line, "abcd"), [order("Red", 200), order("Blue", 100)])
    result = only(case, replace(options, lines=("D", "a", "b")))
    assert (result.lines, result.loads) == (("a", "b", "d"), (100, 100, 100))


def test_ties_keep_tones_apart_and_widening_uses_the_limit(options):
    case = plant(map(line, "ab"), [order(colour, 500) for colour in ("White", "Red", "Yellow", "Blue")])
    result = only(case, options)
    assert len(result.colour_map) == 4
    assert lines_with(result, "White") == lines_with(result, "Yellow") != lines_with(result, "Red")
    wide = balance_product(case, "", backend_for(options), Run(Budget(30, repeatable=True)), widen=True)
    assert len(wide.colour_map) == 8


def test_a_stopped_run_still_gives_every_order_a_line(options):
    rng = random.Random(0)
    colours = ["White", "Red", "Blue", "Pink", "Gold", "Black"]
    lines = [line(f"L{n}", rng.randint(600, 900), colours[n % 6], 50 * (n < 20)) for n in range(200)]
    orders = [replace(order(rng.choice(colours), rng.randint(5, 50)), order=str(n)) for n in range(5000)]
    rates = tuple(Rate(f"L{n}", "red", Fraction(0)) for n in range(100, 200))
    stop = Event()
    stop.set()
    (result,) = balance(plant(lines, orders, rates=rates), options, stop=stop).products
    assert {colour for colour, _ in result.colour_map} == set(colours)
    assert all(int(name[1:]) < 100 for name in lines_with(result, "Red"))
    assert not result.proved
    assert "not proved" in result.notices[-1]


def hours(closes, line=None, day=None):
    return WorkingHours(time(0), time(closes), day, line)


def test_the_real_case_in_pieces_and_with_sundays_off_keeps_its_lines(caps, options):
    case = replace(
        with_settings(caps, unit="pieces"),
        orders=tuple(replace(row, quantity=1000 * row.quantity) for row in caps.orders),
        lines=tuple(replace(row, running_quantity=1000 * row.running_quantity) for row in caps.lines),
        products=(),
        calendar=tuple(WorkingHours(time(6), time(6), day) for day in range(6)),
    )
    result = only(case, options)
    assert (result.lines, result.max_load, result.spread, result.notices) == (SIX, 8168, 0, ())


def test_closed_time_is_no_room(options):
    case = plant(map(line, "abcd"), [order("Red", 600), order("Blue", 600)], calendar=(hours(8),))
    assert only(case, options).loads == (400, 400, 400)
    away = replace(case, holidays=(Holiday(date(2026, 1, 5), line="a"),))
    assert only(away, options).lines == ("b", "c", "d")


def test_a_line_has_room_for_its_own_open_minutes_at_its_own_rate(options):
    """The fast line is open for 240 minutes, in which it makes 480."""
    case = plant([line("fast", 2000), line("slow")], [order("Red", 1800)], calendar=(hours(4, "fast"),))
    result = only(case, options)
    assert (result.loads, result.notices) == ((240, 1320), ())


def test_a_wait_counts_its_open_minutes(options):
    """Of the wait until 01:00 tomorrow 480 + 60 minutes are open, and 60 of the stop under way."""
    lines, stop = [line("a", available_from=1500), line("b")], Stop("b", -100, 60)
    case = plant(lines, [order("Red", 600)], calendar=(hours(8),), maintenance=(stop,))
    assert only(with_settings(case, horizon_days=3), replace(options, lines="all")).loads == (600, 600)


def test_a_horizon_that_is_closed_is_raised(options):
    case = plant(map(line, "ab"), [order("Red", 1200)], calendar=(hours(8, day=2),))
    result = only(case, options)
    assert result.loads == (600, 600)
    assert "more work than the horizon holds" in result.notices[0]


def test_a_line_that_closes_for_good_gets_no_job_too_long_for_it(options):
    calendar = (hours(8, "a", date(2026, 1, 5)),)
    assert only(plant(map(line, "ab"), [order("Red", 1600)], calendar=calendar), options).lines == ("b",)


def shop(presses, orders, moulds, **tables):
    case = plant(map(Line, presses), orders, moulds=tuple(moulds), **tables)
    return with_settings(case, unit="pieces")


def test_moulds_set_the_pace_and_the_lines(options):
    """Lids take 1,000 minutes at 100 a minute, and crates 1,000 at 2. Only c takes the crate's mould."""
    moulds = [Mould("lid", 2, 10, 6), Mould("crate", 1, 1, 30, "c")]
    orders = [order("Red", 100_000, "lid", mould="lid"), order("Red", 2000, "crate", mould="crate")]
    result = only(shop("abc", orders, moulds, limit=1), options)
    assert (result.lines, result.loads) == (("a", "c"), (1000, 1000))
    assert result.colour_map == (("Red", "a"), ("Red", "c"))
    assert [notice[-8:] for notice in result.notices] == ["Red to 2"]


def test_rates_for_every_line_set_the_pace(options):
    rates = (Rate(None, "red", Fraction(10)), Rate("a", "red", Fraction(0)), Rate("c", "red", Fraction(5)))
    result = only(shop("abc", [order("Red", 18_000)], [], rates=rates), options)
    assert (result.lines, result.loads, result.notices) == (("b", "c"), (1200, 1200), ())


@pytest.mark.parametrize("seed", range(10))
def test_a_shop_leaves_every_job_a_line_and_says_little(seed):
    rng, presses = random.Random(seed), "abcde"
    moulds = [Mould(f"M{n}", 1, rng.choice([1, 16]), 30, " ".join(rng.sample(presses, 2))) for n in range(5)]
    kinds = [(rng.choice(["Red", "White"]), f"R{n}", rng.choice(moulds).mould) for n in range(seed)]
    orders = [order(colour, rng.randint(100, 900), name, mould=mould) for colour, name, mould in kinds]
    case = shop(presses, orders, moulds, calendar=(hours(16), hours(8, "a")))
    lines = tuple(replace(row, available_from=rng.choice([0, 0, 200, 2000])) for row in case.lines)
    case = replace(case, lines=lines)
    result = only(case, Options(repeatable=True, time_limit=1))
    assert given_lines(case, Options(lines=result.lines, colour_map=result.colour_map)) == {"": result.lines}
    work = sum(row.quantity / max(case.rate(line, row.reference) for line in lines) for row in orders)
    assert sum(result.loads) == pytest.approx(work, abs=3)
    assert len(result.notices) <= 3


GIVEN = plant(
    [line("a", colour="Red", left=5), line("b"), line("c"), line("d"), line("down", 0)],
    [order("Red", 10), order("Blue", 10), order("Pink", 10, line="b")],
    rates=(Rate("d", "blue", Fraction(0)),),
)


def test_a_map_brings_its_lines_and_the_running_and_pinned_ones():
    options = respelled(GIVEN, Options(colour_map=(("RED", "c"), ("blue", "C"), ("Red", "down"))))
    assert given_lines(GIVEN, options) == {"": ("a", "b", "c")}
    assert given_lines(GIVEN, Options(lines="all")) == {"": ("a", "b", "c", "d")}
    assert given_lines(GIVEN, Options()) == {"": None}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lines": ("a", "b", "dawn")}, "unknown line 'dawn'; the nearest is 'down'"),
        ({"lines": ("a", "b", "down")}, "'down' is out of service"),
        ({"lines": ("b",)}, "'a', which is running"),
        ({"lines": ("a",)}, "'b': order 'pink-10'"),
        ({"lines": ()}, "no line is given"),
        ({"colour_map": (("Red", "e"),)}, "unknown line 'e'"),
        ({"colour_map": (("Red", "a"),)}, "no line to colour 'Blue'"),
        ({"colour_map": (("Red", "a"), ("Blue", "d"))}, "can make reference 'blue'"),
        ({"colour_map": (("Red", "a"), ("Blue", "c")), "lines": ("a", "b")}, "colour 'Blue'"),
    ],
)
def test_refuses_lines_and_maps_that_leave_something_out(given, message):
    with pytest.raises(InputError, match=message):
        given_lines(GIVEN, Options(**given))


def test_the_command(cli, instances, tmp_path):
    result = cli("balance", instances / "caps-2020", "--out", tmp_path, "--json", "--repeatable")
    written = json.loads((tmp_path / "balance.json").read_text(encoding="utf-8"))
    assert json.loads(result.stdout) == written
    (figures,) = written["products"]
    assert (tuple(figures["lines"]), figures["max_load"], figures["spread"]) == (SIX, 8168, 0)
    assert "Green,L01" in (tmp_path / "colour-map.csv").read_text(encoding="utf-8-sig").splitlines()
    refused = cli("balance", instances / "caps-2020", "--out", tmp_path / "new", "--lines", "L01")
    assert (refused.exit_code, (tmp_path / "new").exists()) == (2, False)
