from datetime import datetime

import pytest

from cpsched.files.plans.reader import read_plan
from cpsched.model.errors import InputError
from cpsched.report import tables
from cpsched.report.gantt import gantt
from cpsched.report.page import Link, ReportTable, folded, heading, note_list, render_page
from cpsched.report.palette import swatches
from cpsched.report.timetable import Timetable, passed_through
from tests.plans import small


def test_the_table_of_the_published_plan_has_its_published_figures(caps, instances):
    frame = tables.plan_table(caps, read_plan(instances / "caps-2020-published-plan.json"))
    jobs = frame[frame.kind == "order"]
    assert (len(jobs), frame.setup.sum(), frame.quantity.sum(), frame.late.sum()) == (26, 640, 35_445, 0)
    assert frame.start_time.min() == datetime(2020, 11, 18, 21, 15)


def test_the_chart_is_valid_vega_lite_with_each_mark_in_its_place():
    datasets = gantt(*small()).to_dict(validate=True)["datasets"]
    zero = datasets["lines"][0]["start"]

    def minutes(name, key):
        return [(record[key] - zero) / 60_000 for record in datasets[name]]

    assert (minutes("setups", "start"), minutes("setups", "end")) == ([150, 410], [210, 650])
    assert (minutes("windows", "start"), minutes("windows", "end")) == ([640, 40], [820, 260])
    assert sorted(minutes("dues", "start")) == [140, 1080]


def test_a_lines_load_adds_up_to_its_last_job():
    first, _, idle = tables.loads(Timetable(*small())).rows
    assert first == ["L1", 3, 350, 5.83, 1, 0, 0, datetime(2024, 1, 1, 12, 50)]
    assert idle == ["L3", 0, 0, 0, 0, 0, 0, None]


def test_a_plan_of_another_plant_is_refused(caps):
    with pytest.raises(InputError, match="unknown line 'L1'"):
        Timetable(caps, small()[1])


def test_extra_columns_never_share_a_header():
    assert passed_through(["End", "order_End", "note"], ["end"]) == ["order_order_End", "order_End", "note"]


def test_colours_get_their_own_paint_a_readable_ink_and_distinct_codes():
    paints = swatches(
        ["White", "Marrón", "brown", "Blue", "Dark blue", "Black", "P123", "P124", "Cap #102030", None]
    )
    assert paints["Marrón"].paint == paints["brown"].paint
    assert paints["Cap #102030"].paint == "#102030"
    assert (paints["White"].ink, paints["Black"].ink) == ("#000000", "#ffffff")
    assert len({swatch.code for swatch in paints.values()}) == len(paints)
    assert len({swatch.paint for swatch in paints.values()}) == len(paints) - 1


def test_a_page_escapes_its_text_and_needs_no_script_without_a_chart():
    table = ReportTable(["<i>", "n"], [[Link("<u>", "a b#c/report.html"), 1234.5], ["", 2]])
    blocks = [table, "<b>", heading("<b>"), note_list(["<b>"]), folded("<b>", "<b>")]
    page = render_page("<b>", blocks).decode()
    assert not any(tag in page for tag in ("<b>", "<i>", "<u>", "<script"))
    assert all(text in page for text in ('href="a%20b%23c/report.html"', ">1,234.5<", ">2.0<"))
