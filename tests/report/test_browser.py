"""The page in a real browser: at a laptop's width, in print, and under a user's hands."""

import io
import os
import re
import shutil
import unicodedata
from statistics import NormalDist

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from tests.report.boxes import clashes
from tests.report.results import HOSTILE, KINDS, made, result_of

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
# The width within the margins of A4, and the height within those of Letter, in CSS pixels.
_PRINTED_WIDTH, _PRINTED_HEIGHT = 672, 927
_SPILLS = """() => [...document.querySelectorAll("html, main, main *:not(svg *)")]
    .filter((each) => each.checkVisibility() && (
        each.getBoundingClientRect().right > innerWidth + 1
        || (each.clientWidth && each.scrollWidth > each.clientWidth + 1)))
    .map((each) => each.outerHTML.slice(0, 120))"""
# The browser sets the plots' text itself. A line's box is taller than its letters, so it is cut.
_COVERED = """(figures) => figures.flatMap((figure) => {
    const boxes = [...figure.querySelectorAll("text")].map((text) => {
        const box = text.getBoundingClientRect(), cut = Math.min(box.width, box.height) / 5;
        return [box.left + cut, box.right - cut, box.top + cut, box.bottom - cut, text.textContent];
    });
    return boxes.flatMap((a, k) => boxes.slice(0, k)
        .filter((b) => a[0] < b[1] && b[0] < a[1] && a[2] < b[3] && b[2] < a[3])
        .map((b) => [a[4], b[4]]));
})"""
_COLUMN = """(table, heading) => {
    const at = [...table.tHead.rows[0].cells].findIndex((each) => each.textContent === heading);
    return [...table.tBodies[0].rows].filter((row) => row.checkVisibility())
        .map((row) => row.cells[at].textContent)
}"""


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, _BROWSERS)), None)):
        if os.environ.get("MCSIM_REQUIRE_BROWSER"):
            pytest.fail("MCSIM_REQUIRE_BROWSER is set, but no Chromium is on the PATH")
        pytest.skip("no Chromium is on the PATH")
    with sync_playwright() as driver:
        own = driver.chromium.launch(executable_path=path)
        yield own
        own.close()


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_context(offline=True).new_page()


@pytest.fixture
def visit(tab, tmp_path):
    """Open a kind's page, and afterwards check that it asked for nothing and raised no error."""
    seen, path = [], tmp_path / "page.html"
    listeners = {
        "request": lambda request: seen.append(request.url),
        "console": lambda message: seen.append(message.text),
        "pageerror": lambda error: seen.append(str(error)),
    }

    def opened(kind, own=tab):
        path.write_text(made(kind)[0], encoding="utf-8")
        own.emulate_media(media="null")
        own.set_viewport_size({"width": 1366, "height": 768})
        own.goto(path.as_uri())
        return own

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield opened
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert {each for each in seen if not each.startswith("data:")} <= {path.as_uri()}


def printed(tab, paper, pages=""):
    content = tab.pdf(format=paper, page_ranges=pages)
    for each in PdfReader(io.BytesIO(content)).pages:
        yield " ".join(unicodedata.normalize("NFKC", each.extract_text()).split())


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_fits_a_laptop_and_paper_with_nothing_on_top_of_anything(kind, request):
    _, drawn = made(kind)
    assert drawn
    for figure in drawn:
        assert clashes(figure) == []
    # Only now, so that the plots are checked where there is no browser too.
    tab = request.getfixturevalue("visit")(kind)
    assert tab.evaluate(_SPILLS) == []
    assert tab.locator("figure svg").evaluate_all(_COVERED) == []
    headings = tab.locator("h2").all_text_contents()
    assert headings[:2] == ["Finding", "Results"]
    assert "Assumptions Warnings Repeating the run" in " ".join(headings)
    assert tab.locator("#finding p").first.bounding_box()["y"] < 768
    captions = tab.locator("figcaption").evaluate_all("all => all.map(c => c.childNodes[1].data)")
    assert len(captions) == len(drawn)
    assert all(len(each.split()) > 8 for each in captions)
    lost = "all => all.filter(a => !document.querySelector(a.getAttribute('href'))).length"
    assert tab.locator("a, use").evaluate_all(lost) == 0
    tab.emulate_media(media="print")
    tab.set_viewport_size({"width": _PRINTED_WIDTH, "height": _PRINTED_HEIGHT})
    assert tab.evaluate(_SPILLS) == []
    unbroken = tab.locator("figure, .card, #finding")
    assert max(unbroken.evaluate_all("all => all.map(each => each.offsetHeight)")) < _PRINTED_HEIGHT
    (first,) = printed(tab, "A4", "1")
    assert "This study" in first
    assert "Page 1 of" in first


def test_users_text_stays_text(visit):
    tab = visit("hostile")
    assert tab.title() == HOSTILE
    assert tab.locator("img").count() == 0
    for place in ("h1", "#finding strong", ".card h3", "#results td", "#warnings li", "#repeat p"):
        assert HOSTILE in tab.locator(place).first.text_content()
    assert any(each.startswith("_</script>") for each in tab.locator("text").all_text_contents())
    data = tab.locator("figure script").first.evaluate("own => JSON.parse(own.textContent)")
    assert f"{HOSTILE}: fail" in [each["name"] for each in data[0]["curves"]]


def test_the_policy_stops_a_script_or_a_file_that_is_slipped_in(tab, tmp_path):
    (tmp_path / "other.js").write_text("document.title = 'run'")
    slipped = "<script>document.title = 'run'</script><script src='other.js'></script><main>"
    (tmp_path / "page.html").write_text(made("metsat")[0].replace("<main>", slipped), "utf-8")
    tab.goto((tmp_path / "page.html").as_uri())
    assert tab.title() == result_of("metsat").title


def reading(tab):
    rows = tab.locator(".reading").first.locator("div")
    return dict(rows.evaluate_all("all => all.map(r => [...r.children].map(c => c.textContent))"))


def test_a_curve_is_read_at_the_pointer_and_by_keyboard(visit):
    tab, law = visit("hostile"), NormalDist(-9, 2)
    tab.locator("figure svg").first.scroll_into_view_if_needed()
    # The axis's own label says where -10 dB is.
    tick = tab.locator("text", has_text=re.compile("^\N{MINUS SIGN}10(.0)?$")).first.bounding_box()
    tab.mouse.move(tick["x"] + tick["width"] / 2, tick["y"] - 100)
    found = reading(tab)
    assert float(found["I/N (dB)"]) == -10
    assert float(found["analytic"]) == pytest.approx(100 * (1 - law.cdf(-10)), rel=5e-3)
    low, high = map(float, found["95 % interval"].split(" to "))
    assert low < float(found["simulated"]) < high
    assert found[f"{HOSTILE}: fail"] == "20"
    tab.mouse.move(5, 5)
    assert reading(tab) == {}
    tab.locator("figure svg").first.focus()
    tab.keyboard.press("ArrowLeft")
    assert float(reading(tab)["I/N (dB)"]) == -10.1
    # The second limit lies between two points of the curve, and the reading says so.
    for _ in range(2):
        tab.keyboard.press("ArrowRight")
    sign, value = reading(tab)["analytic"].split()
    assert (sign, float(value)) == ("≈", pytest.approx(100 * (1 - law.cdf(-9.99)), rel=5e-3))


def test_328_links_are_sorted_and_filtered_by_keyboard_and_print_whole(visit):
    tab = visit("328 links")
    table = tab.locator("table.sortable").first
    worst_first = table.evaluate(_COLUMN, "link")
    assert (len(worst_first), worst_first[0], worst_first[-1]) == (328, "L0", "L2")
    for heading in ("margin (dB)", "margin (dB)", "link"):
        table.locator("button", has_text=heading).press("Enter")
        cells = table.evaluate(_COLUMN, heading)
        if heading == "link":
            assert cells == [f"L{k}" for k in range(328)]
            continue
        *numbers, blank = cells
        is_down = table.locator("th[aria-sort]").get_attribute("aria-sort") == "descending"
        assert (blank, numbers[0]) == ("", "+inf" if is_down else "-inf")
        assert numbers == sorted(numbers, key=float, reverse=is_down)
        assert numbers != sorted(numbers, reverse=is_down)
    tab.locator("input").first.press_sequentially("FAIL l32")
    assert table.evaluate(_COLUMN, "link") == ["L324"]
    assert tab.locator("output").first.text_content().startswith("1 of 328 rows")

    listed = []
    for text in printed(tab, "Letter", "1-25"):
        own = text.partition("The percentages are")[0].rpartition("worst come first")[2]
        if listed or "worst come first" in text:
            assert "link criterion limit found" in own or "L" not in own
            listed += re.findall(r"\bL\d+", own)
        if "The percentages are" in text:
            break
    assert listed == worst_first
    assert table.evaluate(_COLUMN, "link") == ["L324"]


def test_without_javascript_everything_is_there(browser, visit):
    def seen(tab):
        counts = [tab.locator(f"{each} >> visible=true").count() for each in ("svg", "table", "p")]
        return counts, tab.locator("table.sortable").first.locator("tbody").inner_text()

    with browser.new_context(java_script_enabled=False, offline=True) as context:
        plain = visit("sweep", context.new_page())
        assert plain.locator("button, input, .hint").count() == 0
        assert seen(plain) == seen(visit("sweep"))
