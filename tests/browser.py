"""Real headless Chromium, offline, for the tests of the HTML pages."""

import contextlib
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

# Each window would spend a second on an address bar that nobody sees.
_UNSEEN = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI"
# Chromium reads only the last such list, so this one repeats what matters in Playwright's.
_UNWANTED = "HttpsUpgrades,MediaRouter,OptimizationHints,PaintHolding,PreconnectToSearch"
_UNWANTED += ",NetworkTimeServiceQuerying,AimEnabled,DestroyProfileOnBrowserClose"
_NAMES = "chromium-headless-shell", "chromium", "chromium-browser", "chrome"  # the lightest first
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
FLAGS.append(f"--disable-features={_UNSEEN},{_UNWANTED}")


@contextlib.contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if not path and not os.environ.get("CI"):
        pytest.skip("needs chromium on PATH")
    assert path, "the page tests need chromium on PATH"
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=FLAGS) as browser,
    ):
        yield browser


@contextlib.contextmanager
def visit(browser, path, line=""):
    """Open a page. On leaving, check that it logged no error and asked for no other file."""
    problems, requests = [], []
    with browser.new_context(
        viewport={"width": 1440, "height": 900},
        offline=True,
        permissions=["clipboard-read", "clipboard-write"],
    ) as context:
        page = context.new_page()
        page.set_default_timeout(20_000)
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: requests.append(request.url.split("#")[0]))
        page.goto(f"{path.as_uri()}#{line}")
        try:
            page.wait_for_selector("body[data-line]")
            yield page
        finally:
            assert problems == []
    assert set(requests) == {path.as_uri()}


def arrive(page, line):
    page.wait_for_selector(f'body[data-line="{line}"]')


def table(page, selector):
    """The text of every cell, row by row, after scrolling to the end."""
    return page.locator(f"{selector} .scroll").evaluate(
        """(box) => {
            for (let rows; rows !== (rows = box.querySelectorAll("tr").length); ) {
                box.scrollTop = box.scrollHeight;
                box.onscroll();
            }
            const words = (cell) => [...cell.childNodes].map((part) => part.textContent).join(" ");
            return [...box.querySelectorAll("tr")].map((row) => [...row.cells].map(words));
        }"""
    )


def number(text):
    """A figure on the page; a percentage as a share."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def plain_cards(text):
    return text.translate(str.maketrans("♣♦♥♠", "cdhs", " \n"))


def facts(page, selector):
    names, values = (page.locator(f"{selector} {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, map(number, values), strict=True))


def near(value, step):
    """Equal to the digit shown."""
    return pytest.approx(value, abs=0.501 * step)


def check_decision(page, node):
    page.mouse.move(0, 0)  # over the grid, it would list one cell's combos
    frequencies = page.locator(".tile:visible strong").all_inner_texts()[::-1]
    assert list(map(number, frequencies)) == near(node["frequencies"], 0.001)
    side = node[node["player"]]
    _, whole, *hands = table(page, ".combos")
    assert number(whole[3]) == near(side["mean_equity"], 0.001)
    assert {plain_cards(row[0]) for row in hands} == {h for h, w in side["weight"].items() if w}
    for name, _, weight, equity, ev, _, *actions in hands:
        hand = plain_cards(name)
        assert number(weight) == pytest.approx(side["weight"][hand], rel=0.005, abs=5e-5)
        assert (number(equity), number(ev)) == (
            near(node["equity"][hand], 0.001),
            near(node["ev"][hand], 0.1),
        )
        shares, evs = zip(*(map(number, cell.split()) for cell in actions[::-1]), strict=True)
        assert shares == near(node["strategy"][hand], 0.001)
        assert evs == near(node["action_ev"][hand], 0.1)
