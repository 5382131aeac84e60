"""The Lock and Compare tabs, in Chromium."""

import re

from solver import Spot, estimate
from solver.search.scope import NOT_ADAPTED
from tests.browser import arrive, near, plain_cards, table
from tests.solver.app.pages import FLOP, TURN, another_tab, opened, press, settled

# The least contrast between a cell's name and whatever may lie behind it.
CONTRAST = """(cells) => {
    const channels = (text) => text.match(/[\\d.]+/g).slice(0, 3).map(Number);
    const linear = (c) => (c <= 10 ? c / 3294 : ((c / 255 + 0.055) / 1.055) ** 2.4);
    const light = ([r, g, b]) => .2126 * linear(r) + .7152 * linear(g) + .0722 * linear(b) + .05;
    const over = (top, under, opacity) => top.map((c, i) => c * opacity + under[i] * (1 - opacity));
    const style = getComputedStyle;
    return Math.min(...cells.flatMap((cell) => {
        const ground = channels(style(cell).backgroundColor);
        const bars = [...cell.querySelectorAll(".bar i")].map((part) =>
            over(channels(style(part).backgroundColor), ground, style(part.parentNode).opacity));
        const seen = (colour) => light(over(colour, [11, 13, 17], style(cell).opacity));
        return [ground, ...bars].map((back) => seen(channels(style(cell).color)) / seen(back));
    }));
}"""


def listed(page, kind, count):
    rows = f".{kind}-locks .lock > div"
    page.wait_for_function(
        "([rows, count]) => document.querySelectorAll(rows).length === count", arg=[rows, count]
    )
    return [text.split("\n") for text in page.locator(rows).all_inner_texts()]


def type_shares(page, **shares):
    for action, text in shares.items():
        box = page.locator(f'input[type="number"][aria-label^="{action.replace("_", "-")}"]')
        box.select_text()
        box.press_sequentially(text)


def shares(page):
    return [box.input_value() for box in page.locator('.slider [type="number"]').all()][::-1]


def test_a_lock_means_what_was_chosen_and_typed(browser, quick):
    quick.solve(TURN)
    with opened(browser, quick, "&screen=explore#bet%2050") as page:
        page.emulate_media(color_scheme="dark")
        press(page, "made Nothing", "draw No draw")
        page.wait_for_selector('[data-key="draw No draw"][aria-pressed="true"]')
        filtered = {plain_cards(row[0]) for row in table(page, ".combos")[2:]}
        assert filtered == {"Ts9s", "Th9h", "Tc9c"}
        press(page, "View lock")
        page.wait_for_selector(".locking")
        assert page.is_hidden('[data-key="Clear filter"]')
        press(page, "made Nothing", "draw No draw")
        page.wait_for_selector(".chosen :text('3 combos')")
        assert page.locator(".cell.aside").evaluate_all(CONTRAST) > 4.5
        press(page, "IP T9s", "combo Tc9c")  # a cell narrows the classes, so Td9d stays out
        page.wait_for_selector(".chosen :text('2 combos')")
        press(page, "always fold", "IP T9s", "IP KK")
        listed(page, "new", 0)
        press(page, "offer Undo")
        assert listed(page, "new", 1) == [["Nothing with no draw", "Fold 100%"]]

        type_shares(page, Fold="20", Call="30", All_in="40")
        assert shares(page) == ["20", "30", "40"] and page.is_disabled(".foot .primary")
        assert "add up to 90%" in page.inner_text(".setting .error")
        type_shares(page, All_in="50")
        assert shares(page) == ["20", "30", "50"]
        page.dblclick(".foot .primary")
        page.wait_for_selector(".comparing")
        solve = settled(page, quick)
    assert len(quick.get("solves")) == 2
    strategy = quick.get(f"solves/{solve['id']}/node", line="bet 50")["strategy"]
    assert {
        hand for hand, mix in strategy.items() if mix == near([0.2, 0.3, 0.5], 1e-5)
    } == filtered


def test_what_is_listed_is_kept_and_a_solve_lists_what_it_holds(browser, quick):
    first = quick.solve(TURN)
    with opened(browser, quick, "&screen=explore#bet%2050") as page:
        press(page, "View lock")
        page.wait_for_selector(".locking")
        press(page, "made Top pair", "always fold")
        page.check("text=Hold the other hands")
        press(page, "node 0")  # without Keep
        arrive(page, "")
        other = another_tab(page)
        press(other, "View lock")
        other.wait_for_selector(".locking")
        press(other, "all hands", "always bet 50")
        listed(other, "new", 3)
        page.reload()
        names = [what for what, _ in listed(page, "new", 3)]
        assert names == ["All hands", "Top pair", "Other hands"]
        page.click('[aria-label="Remove the lock on Top pair"]')
        listed(page, "new", 2)
        press(page, "offer Undo")
        listed(page, "new", 3)
        button = page.locator(".foot .primary").bounding_box()
        assert button["y"] + button["height"] < 768

        press(page, "Solve again")
        page.wait_for_selector(".comparing")
        second = settled(page, quick)
        assert len(quick.get(f"solves/{second['id']}")["locks"]) == 3
        press(page, "View lock")
        assert ["Other hands", "Held, each at its own mix"] in listed(page, "held", 3)
        assert page.locator(".new-locks").count() == 0
        page.select_option("#switcher select", first["id"])
        page.wait_for_selector(f'body[data-shown^="{first["id"]}"]')
        press(page, "View lock")
        page.wait_for_selector(".listed :text('This solve holds no locks')")
        press(page, "Solve again")
        page.wait_for_selector("#offer :text('open already')")
    assert len(quick.get("solves")) == 2


def test_the_earlier_solve_is_before_and_a_rare_line_is_marked(browser, quick):
    first = quick.solve(TURN, name="first")
    never = [{"strategy": "check"}]
    quick.solve(TURN | {"locks": never}, name="second", parent=first["id"])

    def change_of_checks(page):
        return page.inner_text(".changes tr:has-text('Check') .change")

    with opened(browser, quick, f"&screen=explore&solve={first['id']}") as page:
        press(page, "View compare")
        assert page.inner_text('[data-side="Before"] .summary > span') == "first"
        rise = change_of_checks(page)
        assert rise.startswith("+") and page.locator(".rare, .changes .faint").count() == 0
        press(page, "Swap")
        page.wait_for_selector('[data-side="After"] .summary > span')
        assert change_of_checks(page) == rise.replace("+", "\u2212")
        press(page, "0 bet 50")
        assert page.inner_text('.rare[data-side="Before"] .warning').startswith("Never reached")
        assert page.locator(".range.rare").count() == 1
        rows = page.locator(".changes tbody tr:not(.faint) .name").all_inner_texts()
        assert rows == ["OOP EV overall", "IP EV overall"]


def test_a_later_lock_on_a_fast_solve_stays_fast_and_an_exact_one_is_offered(browser, quick):
    first = quick.solve(FLOP, method="search", options={"iterations": 3})
    line = "check/check/7h"
    address = f"&screen=explore&solve={first['id']}#{line}"
    locked = Spot(**FLOP, locks=[{"line": line, "hands": "overpair", "strategy": "bet 50"}])
    with opened(browser, quick, address) as page:
        press(page, "View lock")
        page.wait_for_selector(".locking")
        press(page, "made Overpair", "always bet 50")
        offered = re.search(r"([\d.]+) MB", page.inner_text('[data-key="Solve exactly"]'))
        assert float(offered[1]) == near(estimate(locked).total_bytes / 1e6, 1)
        assert "the flop does not adapt" in page.inner_text(".foot .warning")
        press(page, "Solve again")
        page.wait_for_selector(".comparing")
        fast = settled(page, quick)
        assert NOT_ADAPTED in page.inner_text("#caveats")
        press(page, "View lock", "Solve exactly")
        page.wait_for_selector(".comparing")
        exact = settled(page, quick)
    assert (fast["method"], exact["method"]) == ("search", "exact")
    for solve in (fast, exact):
        node = quick.get(f"solves/{solve['id']}/node", line=line)
        assert node["strategy"]["AsAh"] == near([0, 1], 1e-5)
