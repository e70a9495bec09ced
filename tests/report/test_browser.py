"""report.html in Chromium, with the network off and the viewer far from the plant."""

import os
import shutil
from dataclasses import replace

import pytest

from cpsched.model.case import Mould, Stop
from cpsched.report.plan_page import plan_page
from cpsched.report.timetable import Timetable
from tests.plans import AWKWARD, awkward, small
from tests.plant import checked, job, line, order, plant, stop
from tests.report.two_shifts import two_shifts

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = "gpu quic background-networking component-update sync"

pytestmark = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert CHROMIUM, "CI must install Chromium"
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in QUIET.split())]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's page. The test fails if the page fetches anything or reports an error."""
    context = browser.new_context(offline=True, timezone_id="Pacific/Chatham", locale="es-ES")
    path, trouble = tmp_path / "report.html", []

    def opened(case, plan):
        path.write_bytes(plan_page(Timetable(case, plan)))
        page = context.new_page()
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]", timeout=120_000)
        return page

    yield opened
    context.close()
    assert not trouble


def bar(page, paint):
    return page.locator(f'.screen .mark-rect path[fill="{paint}"]').first


def point_at(page, mark):
    mark.hover(force=True)
    return page.wait_for_selector("#vg-tooltip-element.visible").inner_text()


def test_the_chart_shows_plant_time_and_zooms(show):
    page = show(*small())
    black = bar(page, "#222222")
    box = black.bounding_box()
    tip = point_at(page, black)
    assert all(fact in tip for fact in ("B1", "Mon 2024-01-01 09:30", "Mon 2024-01-01 12:50", "11 h 10 min"))
    noon = page.locator(".screen .role-axis-label text", has_text="12:00").first.bounding_box()
    assert (noon["x"] + noon["width"] / 2 - box["x"]) / box["width"] == pytest.approx(150 / 200, abs=0.02)
    labels = page.locator(".screen .mark-text text").all_text_contents()
    assert {"Black", "Yellow", "LATE \N{MIDDLE DOT} White", "S", "M", "L4 (not in use)"} <= set(labels)
    assert bar(page, "#ffffff").get_attribute("stroke") == "#000000"

    width = "document.querySelector('.screen .mark-rect path[fill=\"#222222\"]').getBBox().width"
    before = page.evaluate(width)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -300)
    page.keyboard.up("Control")
    page.wait_for_function(f"{width} > {before * 1.1}")
    page.click("text=Show all")
    page.wait_for_function(f"Math.abs({width} - {before}) < 5")
    page.click("text=Zoom out")
    page.wait_for_function(f"{width} < {before * 0.9}")


def test_awkward_names_are_only_names(show):
    page = show(*awkward())
    assert page.title() == f"Production plan: {AWKWARD[11]}"
    assert set(page.locator("td").all_text_contents()) >= set(AWKWARD)
    name = AWKWARD[13]
    label = page.locator(".screen .role-mark text").filter(has_text=name).first
    assert name in point_at(page, label)
    assert page.evaluate("[window.hacked, document.images.length]") == [None, 0]


def texts(chart):
    return [text for text in chart.locator(".role-mark text").all_text_contents() if text]


def test_bars_pause_where_the_line_is_closed(show):
    chart = show(*two_shifts()).locator(".screen").first

    def edges(paint):
        boxes = [mark.bounding_box() for mark in chart.locator(f'.role-mark path[fill="{paint}"]').all()]
        return [edge for box in boxes for edge in (box["x"], box["x"] + box["width"])]

    closed = edges("#dadde3")
    minutes = [
        480 + (edge - closed[0]) * 960 / (closed[1] - closed[0]) for edge in (*closed, *edges("#222222"))
    ]
    assert minutes == pytest.approx([480, 1440, 1920, 2880, 1500, 1920, 2880, 2960], abs=15)


def test_a_planner_finds_an_order_relabels_the_bars_and_asks_a_due_mark(show):
    page = show(*two_shifts())
    by_line, by_mould = page.locator(".screen").all()[:2]
    page.select_option("select", "mould")
    page.wait_for_selector(".screen .role-mark text:text-is('MB')")
    assert "MB" in texts(page.locator(".paper").first)
    assert {"W1", "W2"} <= set(texts(by_line))  # Beside their due marks.
    tip = point_at(page, by_line.locator('.mark-symbol.role-mark path[fill="#c1121f"]'))
    assert all(fact in tip for fact in ("Due Tue 2024-01-02 06:00", "W2", "1 h 30 min past due"))

    page.fill("input", " b1")
    assert page.inner_text(".found").startswith("B1 on L1 Tue 2024-01-02 07:00 to Wed 2024-01-03 07:20; due")
    by_mould.locator('path[fill="#b9d4ee"][opacity="0.2"]').first.wait_for()
    held = by_mould.locator('.role-mark path[fill="#b9d4ee"]').all()
    assert [bar.get_attribute("opacity") for bar in held] == ["0.2", "0.2", "1"]
    page.fill("input", "nothing")
    assert page.inner_text(".found").startswith("No job")


def test_a_phone_shows_the_chart_first_and_cuts_nothing_off(show):
    case, plan = two_shifts()
    page = show(
        replace(case, notices=("Qty: taken to be quantity",)), replace(plan, notices=("a stop is pushed",))
    )
    assert not page.get_by_text("taken to be").is_visible()
    assert page.get_by_text("a stop is pushed").bounding_box()["y"] > bar(page, "#222222").bounding_box()["y"]
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function("""() => document.documentElement.scrollWidth <= 340
        && [...document.querySelectorAll(".screen :is(.role-legend, .role-axis) text")].every((text) => {
            const [own, whole] = [text, text.closest("svg")].map((part) => part.getBoundingClientRect());
            return own.right <= 340 && own.top >= whole.top && own.bottom <= whole.bottom;
        })""")


def test_many_moulds_are_drawn_when_their_fold_is_opened(show):
    names = [f"M{number}" for number in range(25)]
    orders = [replace(order(f"W{name}", 10, mould=name), reference=name) for name in names]
    case = plant(orders, [line("L1")], moulds=map(Mould, names))
    jobs = (job("L1", f"W{name}", 20 * at, 20 * at + 10, 20 * at + 20) for at, name in enumerate(names))
    page = show(case, checked(case, *jobs))
    assert not page.locator("details svg").count()
    page.click("text=Show all 25")
    assert page.wait_for_selector("details .screen svg").bounding_box()["width"] > 1000


def test_eighty_lines_print_on_sheets_that_each_fit_a_page(show):
    names = [f"L{number:02}" for number in range(80)]
    case = plant(
        [order(f"W{name}", 100) for name in names],
        [line(name, "W") for name in names],
        maintenance=[Stop("L00", 110, 120)],
    )
    jobs = [job(name, f"W{name}", 0, 0, 100) for name in names]
    page = show(case, checked(case, *jobs, stop("L00", 100, 110, 120)))
    page.emulate_media(media="print")
    assert not page.locator(".screen:visible").count()
    labels = page.locator(".paper:has(.mark-symbol.role-mark) .role-axis-label text").all_text_contents()
    assert [label for label in labels if label in names] == names
    a4_height = 190 / 25.4 * 96
    assert all(0 < sheet.bounding_box()["height"] < a4_height for sheet in page.locator(".paper").all())
