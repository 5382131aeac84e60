"""Both written pages on a phone, in Chromium, and a smoke test of them in Firefox."""

import contextlib

import pytest

from solver import Spot, solve
from solver.batch import run_batch
from solver.view import write_page
from tests.browser import arrive, chromium, near, number, plain_cards
from tests.firefox import firefox

SPOT = Spot(
    "Ks8d5d3c",
    oop="AA,88,AKs,KQs,AQo,76s",
    ip="KK,KQs,99,T9s",
    pot=900,
    stack=3000,
    sizes={"turn": {"bet": "33%,75%,a"}, "river": {"bet": "a"}},
)
PHONES = [(390, 844), (360, 740)]

# The height on the screen of the smallest text that is drawn, and that text.
SMALLEST_TEXT = """() => {
    const sizes = [...document.body.querySelectorAll("*")].flatMap((element) => {
        const own = [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
        if (!(own || element.dataset.brief) || !element.checkVisibility()) return [];
        const scale = element.getScreenCTM?.().a ?? 1;
        return [[scale * parseFloat(getComputedStyle(element).fontSize), element.textContent]];
    });
    return sizes.sort((a, b) => a[0] - b[0])[0];
}"""
# How many of the elements a finger can touch, as the page is scrolled only up and down.
TOUCHABLE = """(elements) => elements.filter((element) => {
    scrollBy(0, element.getBoundingClientRect().top - 100);
    const { left, right, top, bottom } = element.getBoundingClientRect();
    const at = (x) => document.elementFromPoint(x, (top + bottom) / 2);
    return element.contains(at(left + 2)) && element.contains(at(right - 2));
}).length"""


@pytest.fixture(scope="module")
def solution():
    return solve(SPOT, iterations=10)


@pytest.fixture(scope="module")
def pages(solution, start_cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    write_page(solution, folder / "solve.html")
    (folder / "boards.txt").write_text("3c5d8dKs\nAh7h4h2c")
    with start_cluster(n_workers=1) as cluster:
        arguments = {"options": {"iterations": 10}, "scheduler": cluster.scheduler_address}
        run_batch(SPOT, folder / "boards.txt", folder, **arguments)
    return folder


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextlib.contextmanager
def on_phone(browser, path, size):
    window = dict(zip(("width", "height"), size, strict=True))
    with browser.new_context(
        viewport=window, is_mobile=True, has_touch=True, offline=True
    ) as context:
        page = context.new_page()
        page.goto(path.as_uri())
        arrive(page, "")
        yield page


def check_readable(page):
    size, text = page.evaluate(SMALLEST_TEXT)
    assert size >= 11, text
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


def check_names_stay(page, selector):
    box = page.locator(f"{selector} .scroll")
    assert box.evaluate("(box) => { box.scrollLeft = 2000; return box.scrollLeft }") > 100
    ends = box.locator("tbody tr:first-child > :is(:first-child, :last-child)")
    assert ends.evaluate_all(TOUCHABLE) == 2


@pytest.mark.parametrize("size", PHONES, ids=str)
def test_a_solve_can_be_read_on_a_phone(browser, pages, size):
    with on_phone(browser, pages / "solve.html", size) as page:
        check_readable(page)
        assert page.locator(".cell").evaluate_all(TOUCHABLE) == 169
        brief = page.locator('[data-key="OOP AA"] [data-brief]').evaluate(
            "(figure) => getComputedStyle(figure, '::after').content"
        )
        assert len(brief.strip('"')) <= 4
        page.tap('[data-key="OOP AA"]')
        page.wait_for_selector(".scope")
        assert float(brief.strip('"')) == near(number(page.inner_text("thead td >> nth=4")), 1)
        check_names_stay(page, ".combos")
        values = [-0.0123, 0.4567, 9.996, -45.67, 1046.4, 12_345, 2_460_000]
        shortened = ["-.01", ".457", "10.0", "-46", "1046", "12k", "2.5M"]
        assert page.evaluate("(values) => values.map(brief)", values) == shortened
        for view in ("ranges", "solve"):
            page.tap(f'[data-key="View {view}"]')
            page.wait_for_selector(f".{view}")
            check_readable(page)

        page.keyboard.type("11")
        arrive(page, "check/check")
        check_readable(page)
        assert page.locator(".runout").evaluate_all(TOUCHABLE) == 52
        assert page.locator(".deck").bounding_box()["height"] < size[1], "all on one screen"
        page.focus('[data-key="deal As"]')
        for key in ("ArrowRight", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        arrive(page, "check/check/Kh")


@pytest.mark.parametrize("size", PHONES, ids=str)
def test_a_batch_can_be_read_on_a_phone(browser, pages, size):
    with on_phone(browser, pages / "summary.html", size) as page:
        check_readable(page)
        check_names_stay(page, ".boards")
        page.tap('[data-key="View textures"]')
        page.wait_for_selector(".texture")
        check_names_stay(page, ".boards")
        page.tap(".unfold")
        assert page.locator(".textures button").evaluate_all(TOUCHABLE) == 18
        page.tap('[data-key="explain made"]')
        check_readable(page)


def test_both_pages_work_in_firefox(pages, solution, tmp_path):
    with firefox(tmp_path) as tab:
        tab.open(pages / "solve.html", 1366, 768)
        tab.click('[data-key="tile check"]')
        tab.type("1")
        tab.click('[data-key="deal 7h"]')
        tab.find('body[data-line="check/check/7h"]')
        frequencies = solution.at("check/check/7h").frequencies.tolist()
        assert list(map(number, tab.texts(".tile strong")))[::-1] == near(frequencies, 0.001)
        tab.click('[data-key="made Set"]')
        tab.find(".scope")
        hands = {plain_cards(text) for text in tab.texts(".combos tbody .name")}
        assert hands == {"8s8h", "8s8c", "8h8c"}
        bar = tab.evaluate("document.querySelector('.cell .bar i').getBoundingClientRect()")
        assert bar["width"] > 0 and bar["height"] > 0
        for view in ("ranges", "solve"):
            tab.click(f'[data-key="View {view}"]')
            tab.find(f".{view} .chart polyline")

        tab.open(pages / "summary.html", 390, 844)
        tab.click('[data-key="Board"]')
        boards = [plain_cards(text) for text in tab.texts(".boards tbody .name")]
        assert boards == ["Ah7h4h2c", "3c5d8dKs"]
        tab.click('[data-key="View textures"]')
        tab.click('[data-key="King high"]')
        tab.find(".boards .cards")
        assert tab.texts("#count") == ["1 of 2 boards"]
        assert tab.evaluate("document.documentElement.scrollWidth") <= 390

        tab.evaluate("console.error('the only one') ?? 0")
        tab.find("body")
        assert tab.problems == ["the only one"]
