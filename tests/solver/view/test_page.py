import dataclasses
import itertools
import json
import re

import numpy as np
import pytest

from solver import InputError, Spot, solve
from solver.errors import UNTRAINED, WARNING
from solver.poker.cards import COMBO_NAMES
from solver.view import write_page
from tests.browser import (
    arrive,
    check_decision,
    chromium,
    facts,
    near,
    number,
    plain_cards,
    table,
    visit,
)

NARROW = {"oop": "AA,76s", "ip": "KK", "pot": 10, "stack": 10}
ALL_IN_ONLY = {street: {"bet": "a"} for street in ("flop", "turn", "river")}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def turn(metacfr, toy, tmp_path_factory):
    """The page of turn-wide, beside its save."""
    saved = tmp_path_factory.mktemp("turn") / "turn.mcfr"
    metacfr("solve", toy.parent / "spots" / "turn-wide.yaml", "--save", saved)
    assert "Left out" not in metacfr("view", saved).stderr
    return saved.with_suffix(".html")


def shown(metacfr, turn, line):
    printed = metacfr("show", turn.with_suffix(".mcfr"), "--line", line, "--json").stdout
    return json.loads(printed)["node"]


def test_turn_wide_is_under_20_megabytes(turn):
    assert turn.stat().st_size < 20e6


def test_clicks_along_a_line_show_what_show_gives(browser, metacfr, turn):
    steps = ["check", "bet 363", "call", "7h", "check", "bet 638", "call"]
    with visit(browser, turn) as page:
        for depth in range(len(steps) + 1):
            line = "/".join(steps[:depth])
            arrive(page, line)
            node = shown(metacfr, turn, line)
            assert facts(page, "#figures") == {
                "OOP EV": near(node["oop"]["mean_ev"], 0.01),
                "IP EV": near(node["ip"]["mean_ev"], 0.01),
                "Pot": node["pot"],
                "Reach": pytest.approx(node["probability"], rel=0.005),
            }
            if node["kind"] == "decision":
                check_decision(page, node)
                page.click(f'[data-key="{depth} {steps[depth]}"]')
            elif node["kind"] == "chance":
                assert page.locator("button.runout").count() == 48
                after = shown(metacfr, turn, f"{line}/7h")["oop"]
                assert facts(page, '[data-key="deal 7h"]')["EV"] == near(after["mean_ev"], 0.01)
                page.click('[data-key="deal 7h"]')
        for player in ("oop", "ip"):
            summary = facts(page, f'[data-player="{player.upper()}"]')
            assert summary["Equity"] == near(node[player]["mean_equity"], 0.001)
            assert summary["Combos"] == pytest.approx(sum(node[player]["weight"].values()), 0.005)

        page.click('[data-key="street 5"]')
        page.click('[data-key="deal As"]')
        arrive(page, "check/bet 363/call/As")
        assert page.locator('.option[aria-pressed="true"]').count() == 6, "the line is kept"
        page.go_back()
        arrive(page, "check/bet 363/call")


def test_the_keyboard_alone_plays_a_line_and_copies_a_range(browser, tmp_path):
    sizes = {"turn": {"bet": "50%"}, "river": {"bet": "a"}}
    spot = Spot("Ks8d5d3c", oop="AA,88,A9s,76s", ip="KK,KQs,99", pot=10, stack=20, sizes=sizes)
    write_page(solution := solve(spot, iterations=30), tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        page.keyboard.type("22")
        page.keyboard.type("Ks")  # on the board already
        page.keyboard.type("td1")
        arrive(page, line := "bet 5/call/Td/check")
        page.keyboard.type("pc")
        page.wait_for_selector("#toast span:text('Copied OOP')")
        text = page.evaluate("navigator.clipboard.readText()")
        copied = Spot("Ks8d5d3cTd", oop=text).weights[0]
        weights = dict(solution.at(line).oop.weight)
        expected = [weights.get(name, 0) for name in COMBO_NAMES]
        np.testing.assert_allclose(copied, expected, rtol=0.005, atol=5e-5)

        for key in ("Home", "ArrowRight", "ArrowRight", "ArrowLeft"):
            page.keyboard.press(key)
        arrive(page, "bet 5")
        page.keyboard.press("g")
        page.wait_for_selector(".cell:focus")
        for key in ("ArrowDown", "ArrowRight", "Enter"):
            page.keyboard.press(key)
        page.wait_for_selector('[data-key="IP KK"][aria-pressed="true"]:focus')
        assert [plain_cards(row[0])[::2] for row in table(page, ".combos")[2:]] == ["KK"] * 3
        page.keyboard.type("vv")
        page.wait_for_selector(".solve")
        assert "after" in page.locator(".chart circle title").last.text_content()


def test_the_grid_and_the_split_of_a_known_solve(browser, toy, tmp_path):
    spot = Spot.load(toy, board="Ad7h4d3c2c", oop="AA,QQ,JJ:0.0003")
    write_page(solve(spot, target=0.001), tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        kinds = [row.split("\n") for row in page.locator("button.kind").all_inner_texts()]
        assert kinds == [["Set", "33.3%", "100.0%", "150.0"], ["Underpair", "66.7%", "0.0%", "0.0"]]
        assert page.locator(".cell:not(.empty) b").all_inner_texts() == ["AA", "QQ", "JJ"]
        assert table(page, ".combos")[-1][2] == "0.0003"
        bluffs, checks = (
            part.bounding_box() for part in page.locator('[data-key="OOP QQ"] i').all()
        )
        assert bluffs["width"] / checks["width"] == pytest.approx(1 / 3, abs=0.01)

        page.click('[data-key="made Set"]')
        page.wait_for_selector('[data-key="OOP QQ"].empty')
        assert len(table(page, ".combos")) == 2 + 3
        page.click('[data-key="View ranges"]')
        page.wait_for_selector(".ranges")
        assert facts(page, '[data-player="OOP"]')["Combos"] == 3
        page.click('[data-key="made Underpair"]')
        page.wait_for_selector('[data-key="OOP QQ"]:not(.empty)')
        assert facts(page, '[data-player="OOP"]')["Combos"] == 9


def test_a_node_that_is_never_reached_opens_with_a_warning(browser, toy, tmp_path):
    spot = Spot.load(toy, locks=[{"strategy": {"check": 1}}])
    write_page(solve(spot, iterations=10), tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html", "allin 100/raise 5") as page:
        arrive(page, "allin 100")
        assert page.locator(".step .tag").all_inner_texts() == ["Locked"]
        assert "Never reached" in page.inner_text("#toolbar .warning")
        assert "no “raise 5” here" in page.inner_text("#toast")
        assert page.inner_text("button.kind").split("\n")[:3] == ["Full house", "100.0%", "50.0%"]


@pytest.mark.parametrize(
    ("keys", "line", "selector", "words"),
    [
        ({"stack": 0}, "check/check", ".ending", "All-in"),
        ({"ip": "KhKd"}, "check/check/Kh/check", ".combos", "No such hand"),
    ],
    ids=["no chips behind", "a card that empties a range"],
)
def test_odd_spots_draw(browser, tmp_path, keys, line, selector, words):
    spot = Spot("Qs8d5d3c", sizes=ALL_IN_ONLY, **NARROW | keys)
    write_page(solve(spot, iterations=2), tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html", line) as page:
        assert words in page.inner_text(selector)
        page.click('[data-key="View ranges"]')
        assert not re.search("NaN|Infinity|undefined", page.inner_text(".ranges"))


def test_the_cards_show_ip_s_play_where_oop_can_only_check(browser, tmp_path):
    sizes = {"turn": {"bet": "a"}, "river": {"oop": {"bet": ""}, "ip": {"bet": "a"}}}
    solution = solve(Spot("Qs8d5d3c", sizes=sizes, **NARROW), iterations=5)
    write_page(solution, tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html", "check/check") as page:
        assert "Each shows IP" in page.inner_text(".picker h2")
        _, *mix = page.get_attribute('[data-key="deal Kh"]', "title").split("\n")
        expected = solution.at("check/check/Kh/check").frequencies.tolist()
        assert [number(part.split()[-1]) for part in mix] == near(expected, 0.001)


def test_the_size_limit_names_the_streets_left_out(browser, tmp_path):
    solution = solve(Spot("Ks8d5c", sizes=ALL_IN_ONLY, **NARROW), iterations=5)
    out = tmp_path / "page.html"
    (note,) = write_page(solution, out, 75_000)
    assert note.startswith("Left out: the turn and river.")
    assert out.stat().st_size <= 75_000

    needed = int(1e6 * float(re.search(r"about ([\d.]+) MB", note)[1]))
    (note,) = write_page(solution, out, int(1.5 * needed))
    assert note.startswith("Left out: the river.")
    with visit(browser, out, "check/check/2h/check/check") as page:
        assert page.inner_text("#left-out") == note
        assert "The river is not in this page" in page.inner_text("#content")

    before = out.read_bytes()
    with pytest.raises(InputError, match="the first street alone needs"):
        write_page(solution, out, 1000)
    assert out.read_bytes() == before


def test_a_small_save_leaves_out_the_river(metacfr, toy, tmp_path):
    metacfr("solve", toy, "--board", "2c2d2h3c", "--save", tmp_path / "small.mcfr", "--small")
    assert (
        "Left out: the river, which a small save" in metacfr("view", tmp_path / "small.mcfr").stderr
    )


def test_text_stays_text(browser, toy, tmp_path):
    note = '</script><!--<script><img src=x onerror="alert(1)"> & {body} é\u2028'
    solution = dataclasses.replace(solve(Spot.load(toy), iterations=3, trace=True), notes=(note,))
    write_page(solution, tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        page.click('[data-key="View solve"]')
        assert page.text_content(".notes li") == note
        assert not page.is_visible("#warnings")
        assert (page.locator("img").count(), page.locator(".chart circle").count()) == (0, 3)


def test_a_warning_stands_above_every_view_and_apart_from_the_notes(browser, toy, tmp_path):
    warnings = [f"{WARNING}<i>ICM</i>", f"{UNTRAINED}rake"]
    solution = solve(Spot.load(toy), iterations=3)
    write_page(dataclasses.replace(solution, notes=("routine", *warnings)), tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        for view in ("strategy", "solve"):
            page.click(f'[data-key="View {view}"]')
            banner = page.locator("#warnings p:visible").all_inner_texts()
            assert banner == [f"Warning: {warning}" for warning in warnings]
        assert page.locator(".notes li").all_inner_texts() == ["routine"]


# Full protanopia, deuteranopia and tritanopia on linear RGB (Machado, Oliveira and Fernandes).
VISIONS = [
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def least_difference(colours, vision):
    """The smallest CIELAB distance between any two of the colours, as that reader sees them."""
    seen = np.clip((np.array(colours) / 255) ** 2.2 @ np.transpose(vision), 0, 1)
    to_xyz = [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]]
    x, y, z = np.cbrt(to_xyz @ seen.T)
    lab = np.transpose([116 * y, 500 * (x - y), 200 * (y - z)])
    return min(np.linalg.norm(a - b) for a, b in itertools.combinations(lab, 2))


def test_actions_differ_for_colour_blind_readers(browser, toy, tmp_path):
    write_page(solve(Spot.load(toy), iterations=1), tmp_path / "page.html")
    actions = ["fold", "call", "raise 1", "raise 2", "raise 3", "allin 9"]
    with visit(browser, tmp_path / "page.html") as page:
        written = page.evaluate("(actions) => actionColours(actions)", actions)
    colours = [list(map(int, re.findall(r"\d+", colour))) for colour in written]
    assert min(least_difference(colours, vision) for vision in VISIONS) > 15
    assert least_difference([[200, 60, 60], [70, 140, 60]], VISIONS[1]) < 15, "red against green"


def test_a_tournament_s_page_is_in_prizes(browser, toy, tmp_path):
    solution = solve(Spot.load(toy, payouts=[50, 30, 20], stacks=[100, 200, 300]))
    write_page(solution, tmp_path / "page.html")
    with visit(browser, tmp_path / "page.html") as page:
        said = " ".join(page.inner_text("body").split())
        assert f"EVs in prizes OOP risk premium {solution.risk_premium.oop:+.1%}" in said
        assert facts(page, "#figures")["OOP EV"] == near(solution.ev.oop, 1e-4)
        realised = solution.ev.oop / (solution.equity.oop * solution.at().pot_worth.oop)
        assert number(table(page, ".combos")[1][5]) == near(realised, 0.002)
        page.keyboard.press("1")
        arrive(page, "check")
        assert re.findall(r"Stack (\d+)", page.inner_text("#line")) == ["100", "200"]
