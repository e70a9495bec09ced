"""report.html in Chromium, with the network off and the viewer far from the plant."""

import os
import shutil

import pytest

from cpsched.model.case import Stop
from cpsched.report.plan_page import plan_page
from cpsched.report.timetable import Timetable
from tests.plans import AWKWARD, awkward, small
from tests.plant import checked, job, line, order, plant, stop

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
    assert not page.locator(".screen").is_visible()
    labels = page.locator(".paper .role-axis-label text").all_text_contents()
    assert [label for label in labels if label in names] == names
    a4_height = 190 / 25.4 * 96
    assert all(0 < sheet.bounding_box()["height"] < a4_height for sheet in page.locator(".paper").all())
