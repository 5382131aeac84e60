"""The explorer's filter and its classes of hand, in real Chromium."""

import numpy as np
import pytest

from solver import Spot, solve
from solver.poker.cards import COMBO_NAMES, parse_board
from solver.poker.hand_types import DRAWS, MADE_HANDS, draws, made_hands
from solver.view import write_page
from solver.view.glossary import CLASSES
from tests.browser import arrive, chromium, facts, near, number, plain_cards, table, visit

SPOT = Spot(
    "Ks8d5d3c",
    oop="AA,88,AKs,KQs,A9s,76s,JJ:0.0001",
    ip="KK,KQs,99,T9s",
    pot=10,
    stack=20,
    sizes={"turn": {"bet": "50%"}, "river": {"bet": "a"}},
)
TOP_PAIRS = ["AcKc", "AdKd", "AhKh", "KcQc", "KdQd", "KhQh"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def solution():
    return solve(SPOT, iterations=10)


@pytest.fixture
def page(browser, solution, tmp_path):
    write_page(solution, tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        yield page


def press(page, *keys):
    for key in keys:
        page.click(f'[data-key="{key}"]')
        page.evaluate("enqueue(() => {})")
    page.mouse.move(0, 0)  # over the grid, it would list one cell's combos


def listed(page):
    return [plain_cards(row[0]) for row in table(page, ".combos")[2:]]


def tiles(page):
    return page.locator(".tile strong").all_inner_texts()[::-1]


def copied(page):
    weights = SPOT.replace(oop=page.evaluate("navigator.clipboard.readText()")).weights[0]
    return {COMBO_NAMES[combo]: weights[combo] for combo in np.flatnonzero(weights)}


def test_the_hand_and_the_classes_last_through_actions_cards_and_players(page):
    press(page, "OOP KQs", "made Top pair", "draw Flush draw")
    for key in ("tile bet 5", "Player 0", "tile call"):
        assert listed(page) == ["KdQd"]
        press(page, key)
    assert page.inner_text(".filter span") == "KQs · Top pair · Flush draw"

    press(page, "deal 2h")
    assert sorted(listed(page)) == ["KcQc", "KdQd", "KhQh"], "the river has no draws"
    assert page.inner_text(".filter span") == "KQs · Top pair"
    for line in ("bet 5/call", "bet 5"):
        page.go_back()
        arrive(page, line)
    assert listed(page) == ["KdQd"]
    assert page.locator('#content [aria-pressed="true"]').count() == 3
    press(page, "Clear filter")
    assert (len(listed(page)), page.locator(".filter, .scope").count()) == (16, 0)


def test_tiles_and_copies_follow_the_filter(page, solution):
    node = solution.at("check/bet 5")
    weights = {hand: node.oop.weight[hand] for hand in TOP_PAIRS}
    shares = [node.oop.share[hand] for hand in TOP_PAIRS]
    mix = np.average([node.strategy[hand] for hand in TOP_PAIRS], axis=0, weights=shares)
    assert abs(mix - node.frequencies).max() > 0.05

    press(page, "made Top pair", "tile check", "tile bet 5", "Copy range")
    assert list(map(number, tiles(page))) == near(mix.tolist(), 0.003)
    combos = [
        float(text.split()[0]) for text in page.locator(".tile small:last-child").all_inner_texts()
    ]
    assert sum(combos) == pytest.approx(sum(weights.values()), abs=0.15)
    page.wait_for_selector("#toast span:text('(Top pair): 6 combos')")
    assert copied(page) == pytest.approx(weights, rel=0.005)

    press(page, "OOP AKs", "View ranges", "copy 0")
    page.wait_for_selector("#toast span:text('3 combos')")
    assert set(copied(page)) == set(TOP_PAIRS[:3])
    assert facts(page, '[data-player="OOP"]')["Combos"] == near(sum(copied(page).values()), 0.11)


def test_a_class_that_the_next_player_lacks_says_so_and_can_be_taken_out(page):
    page.evaluate("navigator.clipboard.writeText('kept')")
    press(page, "made Overpair", "tile check", "Copy range")
    assert tiles(page) == ["–", "–"]  # noqa: RUF001
    assert "IP with Overpair" in page.inner_text(".scope")
    assert "Nothing to copy" in page.inner_text("#toast")
    assert page.evaluate("navigator.clipboard.readText()") == "kept"
    press(page, "made Overpair")
    assert len(listed(page)) == 16


def test_a_trace_of_a_hand_leads_no_sort(page):
    for key in ("Weight", "Weight", "Equity", "Equity"):
        press(page, key)
        assert [hand[::2] for hand in listed(page)[-6:]] == ["JJ"] * 6
    assert page.locator(".kind.faint > :first-child").all_inner_texts() == ["Underpair"]


def test_every_class_is_explained(page):
    for view in ("strategy", "ranges"):
        press(page, f"View {view}")
        assert CLASSES["Set"].meaning in page.get_attribute('[data-key="made Set"]', "title")
        press(page, "explain draw")
        assert page.locator("#classes dt").all_inner_texts() == [*MADE_HANDS, *DRAWS]
        assert CLASSES["No draw"].meaning in page.locator("#classes dd").last.inner_text()
        page.click("#classes button")
        page.wait_for_selector("#classes", state="detached")


def test_each_example_is_of_its_class():
    for name, (_, hand, board) in CLASSES.items():
        cards = parse_board(board)
        held = np.array([parse_board(board + hand)[3:]])
        assert name in (MADE_HANDS[made_hands(cards, held)[0]], DRAWS[draws(cards, held)[0]])
