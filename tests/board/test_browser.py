"""The board in Chromium, from a dropped workbook to a download."""

from dataclasses import replace

import pytest

from cpsched import open_board, read_case, read_plan, write_case
from tests.board.support import small
from tests.plant import order
from tests.report import test_browser as report_tests

browser, pytestmark = report_tests.browser, report_tests.pytestmark

MARKUP = '<img src=x onerror="window.hit=1"></script>'


@pytest.fixture
def page(browser, tmp_path):
    """The test fails if the page asks another address for anything, or meets an error."""
    context = browser.new_context(timezone_id="Pacific/Chatham", viewport={"width": 1366, "height": 768})
    with open_board(folder=tmp_path / "boards") as address:
        page, trouble, origin = context.new_page(), [], address.rsplit("/", 2)[0]
        page.set_default_timeout(300_000)  # The first solve may compile.
        page.on("request", lambda request: f"{origin}/" in request.url or trouble.append(request.url))
        page.on("console", lambda message: "Security Policy" in message.text and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.goto(address)
        yield settled(page)
        context.close()
    assert not trouble


def settled(page):
    page.wait_for_selector("body[aria-busy=false]:has(#task[hidden])")
    return page


def drop(page, path):
    script = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }"""
    page.evaluate(script, [path.name, list(path.read_bytes())])
    settled(page)


def click(page, text):
    page.get_by_role("button", name=text, exact=True).click()
    settled(page)


def keys(page, *names):
    for name in names:
        page.keyboard.press(name)
        settled(page)


def solve(page, text="Solve"):
    page.fill("#seconds", "1")
    click(page, text)


def find(page, name):
    """Chooses the order's job, and gives the middle of its bar."""
    page.fill("#search", "")
    page.type("#search", name)
    box = page.locator(".selected").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def fact(page, name):
    return page.locator(f"#job dt:text-is('{name}') + dd").inner_text()


def carry(page, name, line):
    """To the start of the line. Gives what the card says."""
    page.mouse.move(*find(page, name))
    page.mouse.down()
    label = page.locator("#drawing .role-axis-label text", has_text=line).bounding_box()
    page.mouse.move(label["x"] + label["width"] + 8, label["y"] + 8, steps=2)
    page.wait_for_selector("#preview p")
    assert page.locator(".place").is_visible()
    return page.inner_text("#preview")


def let_go(page):
    page.mouse.up()
    settled(page)


def download(page, name, folder):
    click(page, "Download")
    with page.expect_download() as saving:
        page.get_by_role("link", name=name, exact=True).click()
    saving.value.save_as(folder / name)
    keys(page, "Escape")
    return folder / name


@pytest.mark.parametrize(
    ("instance", "name", "lines"),
    [("caps-2020", "0128704068/10", ["L08", "L11"]), ("shop-45", "WO-4110", ["P07", "P08"])],
)
def test_from_a_dropped_workbook_to_a_download(page, cli, instances, tmp_path, instance, name, lines):
    write_case(read_case(instances / instance), workbook := tmp_path / f"{instance}.xlsx")
    drop(page, workbook)
    assert f"{instance}.xlsx was read" in page.inner_text("#reading")
    solve(page)
    find(page, name)
    home, figures = fact(page, "Line"), page.locator("#figures dd").all_inner_texts()
    line = next(line for line in lines if line != home)
    assert "affected" in carry(page, name, line)
    let_go(page)
    assert (fact(page, "Line"), page.inner_text("#last h2")) == (line, f"Move {name} from {home} to {line}")
    click(page, "Undo")
    assert fact(page, "Line") == home
    assert [text.split("\n")[0] for text in page.locator("#figures dd").all_inner_texts()] == figures
    click(page, "Redo")
    click(page, "Pin")
    start = fact(page, "From")
    page.reload()
    solve(settled(page), "Solve the rest")
    assert page.locator(".pinned").count() == 1
    plan = download(page, "plan.xlsx", tmp_path)
    assert "The plan is valid" in cli("check", workbook, plan).stdout
    case = read_case(workbook)
    (job,) = (job for job in read_plan(plan, case).activities if job.order == name)
    assert (job.line, f"{case.clock(job.start):%a %Y-%m-%d %H:%M}") == (line, start)


def test_the_keyboard_a_refused_place_and_markup_in_names(page, tmp_path):
    marked = replace(order("W1", 100, due=150), order=MARKUP, extra={"image": "x", MARKUP: MARKUP})
    write_case(small(orders=[marked, order("W2", 200, line="L1")]), workbook := tmp_path / "plant.xlsx")
    drop(page, workbook)
    solve(page)
    keys(page, "ArrowRight", "ArrowRight", "Enter", "ArrowDown")
    assert "Rule “pin”" in page.wait_for_selector("#preview.refused").inner_text()
    keys(page, "Enter")
    assert "Rule “pin”" in page.inner_text("#message")
    keys(page, "Enter", "ArrowLeft", "Enter")
    assert (fact(page, "From"), page.inner_text("#figures dd").split()) == (
        "Mon 2024-01-01 06:00",
        ["1", "+1"],
    )
    page.mouse.move(*find(page, "<img"))
    assert MARKUP in page.wait_for_selector("#vg-tooltip-element.visible").inner_text()
    click(page, "Why is it late?")
    assert page.inner_text("#answer h2") == f"Why {MARKUP} is late"
    click(page, "Use the less late plan")
    click(page, "Promise a date")
    keys(page, "B", "Tab", "3", "Enter")
    assert page.inner_text("#answer h2").startswith("Ready by Mon 01 Jan")
    keys(page, "Escape", "Control+z")
    assert MARKUP in page.inner_text("#lists")
    assert (page.locator("img").count(), page.evaluate("window.hit")) == (0, None)


def test_a_bad_file_and_a_wrong_token(page, tmp_path):
    write_case(small(orders=[order("W1", 100), order("W2", -5)]), workbook := tmp_path / "plant.xlsx")
    drop(page, workbook)
    assert page.locator("#reading td").all_inner_texts()[:3] == ["orders", "3", "quantity"]
    assert page.is_hidden("#solve")
    assert page.goto(f"{page.url[:-1]}x/").status == 403
    assert "not the board's address" in page.inner_text("body")
