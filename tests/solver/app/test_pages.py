"""The app in real Chromium. Its figures are held to those of `metacfr show`."""

import csv
import json
import re

import pytest

from solver import Spot, load
from solver.spot.ready import ready_spots
from tests.browser import (
    arrive,
    check_decision,
    facts,
    near,
    number,
    plain_cards,
    table,
)
from tests.solver.app.pages import (
    FLOP,
    TURN,
    checked,
    downloaded,
    drop,
    opened,
    press,
    settled,
    shower,
)


def test_a_spot_is_painted_typed_checked_and_downloaded(browser, quick):
    with opened(browser, quick) as page:
        assert "token" not in page.url
        press(page, "New spot")
        checked(page)
        assert page.locator("#setup p.error").count() == 0, "a blank is not yet a mistake"
        page.hover('[data-key="OOP AA"]')
        page.mouse.down()
        for cell in ("AKs", "AQs"):
            page.hover(f'[data-key="OOP {cell}"]')
        page.mouse.up()
        press(page, "Weight 50")
        page.click('[data-key="OOP QQ"]', modifiers=["Shift"])
        for key in ("ArrowDown", "ArrowRight", "Space", "ArrowRight", "Space", "Space"):
            page.keyboard.press(key)
        page.fill('[data-field="ip"]', "[25]TT[/25], AKz")
        press(page, "board Ks", "board 8d", "board 5d", "board 3c", "By player")
        page.fill('[data-field="sizes.river.ip.bet"]', "2x")
        page.fill('[data-field="rake.rate"]', "5%")
        checked(page)
        wrong = page.locator('.group:has([aria-invalid="true"]) .error').all_inner_texts()
        assert len(wrong) == 2 and "AKz" in wrong[0] and wrong[1].startswith("River IP bet: ")
        assert page.is_disabled('[data-key="Solve"]')

        page.fill('[data-field="ip"]', "[25]TT[/25], AK")
        page.fill('[data-field="sizes.river.ip.bet"]', "a")
        checked(page)
        assert page.inner_text('[data-key="IP TT"] small') == "25%"
        press(page, "0 bet 75")
        page.wait_for_selector('.tree [data-key="1 raise 225"], .tree [data-key="1 allin 400"]')
        assert re.search(r"[\d.]+ MB of", page.inner_text(".memory"))
        page.reload()
        spot = Spot.load(downloaded(page, "Download YAML"))
    sizes = {"bet": "33%,75%", "raise": "60%"}
    sizes["river"] = sizes | {"ip": {"bet": "a"}}
    ranges = {"oop": "JJ+:0.5,AQs+", "ip": "TT:0.25,AK", "rake": {"rate": 0.05}}
    assert spot == Spot("Ks8d5d3c", pot=100, chip=1, force_allin=0.2, sizes=sizes, **ranges)


def test_a_dropped_file_shows_what_was_not_honoured_and_text_stays_text(browser, quick):
    markup = "<img src=x onerror=alert(1)>"
    script = "set_pot 10\nset_effective_stack 10\nset_board 2c,2d,2h,3c,3d\nset_range_oop AA,QQ\n"
    script += "set_range_ip KK\nset_accuracy 2\nset_frobnication 3\nbuild_tree\n"
    (quick.folder / f"{markup}.yaml").write_text("")
    with opened(browser, quick, refusals=1) as page:
        drop(page, "bad.yaml", f"board: {markup}")
        assert "bad.yaml: board" in page.inner_text("#alert .banner").lower()
        drop(page, f"{markup}.txt", script)
        warning = page.inner_text(".notices .banner")
        assert markup in warning and "set_frobnication" in warning
        checked(page)
        assert page.input_value('[data-field="target"]') == "2"
        page.keyboard.press("Control+Enter")
        arrive(page, "")
        assert markup in page.inner_text("#switcher") and markup in page.title()
        page.keyboard.press("Alt+1")
        page.wait_for_selector("#solves .entry")
        assert markup in page.inner_text("#solves") and markup in page.inner_text("#files")
        assert page.locator("img").count() == 0


def test_a_ready_spot_is_solved_stopped_continued_saved_and_opened(browser, quick):
    with opened(browser, quick) as page:
        assert page.locator(".ready").count() == len(ready_spots())
        assert "model-written" in page.inner_text(".shelves h2")
        press(page, "btn-vs-sb-4bet", "board 2c", "board 9h")  # a river, to be quick
        page.click("summary:text('Limits')")
        page.fill('[data-field="iterations"]', "1e9")
        press(page, "Solve")
        page.wait_for_selector("#curve circle")
        first = page.wait_for_selector('body[data-shown$="true"]').get_attribute("data-shown")
        page.wait_for_selector(f'body:not([data-shown="{first}"])')  # the strategy is live

        page.reload()
        other = page.context.new_page()
        other.goto(page.url)
        page.close()
        press(page := other, "run")
        stopped = settled(page, quick)
        assert stopped["stopped"] == "interrupt" and "Stopped" in page.inner_text("#status")
        press(page, "run")
        page.wait_for_selector("#status .busy")
        quick.wait(stopped["id"], lambda record: record["iterations"] > stopped["iterations"])
        press(page, "run")
        solve = settled(page, quick)
        assert solve["stopped"] == "interrupt", "it went on under the same limits"

        press(page, "save")
        page.keyboard.type("mine\n")
        page.wait_for_selector("#toast :text('mine.mcfr')")
        saved = load(quick.folder / "mine.mcfr")
        assert saved.spot == Spot.load("btn-vs-sb-4bet", board="Jh6s3d2c9h")
        assert page.inner_text("#status dd") == f"{saved.iterations:,}"
        press(page, "start", f"close {solve['id']}")
        page.wait_for_selector("#solves .message")
        press(page, "file mine.mcfr")
        page.wait_for_selector("#explore:visible .tile")
        assert facts(page, "#figures")["OOP EV"] == near(saved.ev.oop, 0.001)


def test_exploring_locking_and_comparing_show_what_show_gives(browser, quick, metacfr):
    before = quick.solve(TURN)
    shown = shower(metacfr, quick, before)
    with opened(browser, quick, "&screen=explore") as page:
        arrive(page, "")
        check_decision(page, shown(""))
        page.keyboard.type("11")
        page.wait_for_selector('[data-key="Download CSV"]')
        press(page, "Layout report")
        page.wait_for_selector(".report")
        _, mean, *rows = table(page, ".by-card")
        assert number(mean[-2]) == near(shown("check/check")["oop"]["mean_ev"], 0.011)
        with open(downloaded(page, "Download CSV")) as file:
            listed = {row["card"]: row for row in csv.DictReader(file)}
        assert len(rows) == len(listed) == 48
        for card, _, shove, _, equity, ev, _ in rows[::16]:
            node = shown(f"check/check/{plain_cards(card)}")
            expected = [node["frequencies"][1], node["oop"]["mean_equity"]]
            assert [number(shove), number(equity)] == near(expected, 0.001)
            for figure in (ev, listed[plain_cards(card)]["oop_ev"]):
                assert float(figure) == near(node["oop"]["mean_ev"], 0.01)
        page.keyboard.type("7d1")
        arrive(page, line := "check/check/7d/check")
        assert quick.get(f"solves/{before['id']}/node", line=line) == shown(line)
        check_decision(page, shown(line))

        page.keyboard.press("Home")
        page.keyboard.type("2")
        arrive(page, "bet 50")
        press(page, "made Top pair", "made Nothing", "draw Flush draw")
        page.wait_for_selector('[data-key="draw Flush draw"][aria-pressed="true"]')
        assert [plain_cards(row[0]) for row in table(page, ".combos")[2:]] == ["KdJd", "Td9d"]

        press(page, "Clear filter", "View lock")
        page.wait_for_selector(".locking")
        press(page, "made Top pair", "always fold", "Keep, and choose more")
        press(page, "IP 99", "combo 9s9h", "always call")
        page.fill('[aria-label="Fold, percent"]', "30")
        page.check("text=Hold the other hands")
        press(page, "Solve again")
        page.wait_for_selector(".comparing")
        after = shower(metacfr, quick, solve := settled(page, quick))
        old, new = shown("bet 50"), after("bet 50")
        assert new["strategy"]["KhJh"] == near([1, 0, 0], 1e-5)
        assert new["strategy"]["9d9c"] == near([0.3, 0.7, 0], 1e-5)
        for hand in ("9s9h", "AdQd", "KhKd"):
            assert new["strategy"][hand] == near(old["strategy"][hand], 0.021)
        assert quick.get(f"solves/{solve['id']}")["spot"]["locks"][1]["hands"] == "top pair"
        cells = [row.split("\t") for row in page.locator(".changes tbody tr").all_inner_texts()]
        figures = {name: [number(text) for text in texts[:2]] for name, *texts in cells}
        assert figures["Fold"] == near([old["frequencies"][0], new["frequencies"][0]], 0.001)
        overall = [show("")["oop"]["mean_ev"] for show in (shown, after)]
        assert figures["OOP EV overall"] == near(overall, 0.01) and overall[1] > overall[0]


def test_a_fast_solve_is_that_of_the_command_and_names_its_gap(browser, quick, metacfr):
    spot, saved = quick.folder / "flop.yaml", quick.folder / "flop.mcfr"
    spot.write_text(json.dumps(FLOP))
    metacfr("solve", spot, "--fast", "--iterations", 15, "--save", saved)
    with opened(browser, quick) as page:
        press(page, "file flop.yaml", "method search")
        assert page.get_attribute('[data-field="target"]', "placeholder") == "0.05"
        page.click("summary:text('Limits')")
        page.fill('[data-field="iterations"]', "15")
        press(page, "Solve")
        arrive(page, "")
        solve = settled(page, quick)
        assert solve["exploitability_pct"] is None
        assert solve["search_gap_pct"] == pytest.approx(load(saved).search_gap_pct)
        assert set(facts(page, "#status")) == {"Iterations", "Search gap"}
        assert "not an exact solve" in page.inner_text("#caveats")
        page.keyboard.type("11")
        press(page, "all turns")  # nothing is solved until it is asked for
        page.wait_for_selector('[data-key="deal As"] .bar')
        press(page, "Decision check")
        page.wait_for_selector(".picker h2 :text('IP\u2019s play')")
        page.keyboard.type("7h")
        arrive(page, line := "check/check/7h")
        printed = metacfr("show", saved, "--line", line, "--json").stdout
        check_decision(page, json.loads(printed)["node"])
    with opened(browser, quick, "&screen=practice") as page:
        page.wait_for_selector("#practice :text('scores on the flop are estimates')")


def test_a_search_at_its_iteration_limit_alarms_only_if_its_gap_is_large(browser, quick):
    solve = quick.solve(FLOP, method="search", options={"iterations": 1})
    with opened(browser, quick) as page:
        assert solve["search_gap_pct"] > 1
        assert page.inner_text("#solves .state.idle") == "Iteration limit"
        quick.call("POST", f"solves/{solve['id']}/run", {"options": {"iterations": 150}})
        assert page.inner_text("#solves .state.searched") == "Searched"
        (solve,) = quick.get("solves")
        assert solve["stopped"] == "iterations" and solve["search_gap_pct"] < 1
        assert quick.solve(FLOP, method="search", options={"target": 5})["stopped"] == "target"
        assert page.locator("#solves .state.searched").nth(1).inner_text() == "Searched"


def test_practice_scores_each_choice_by_the_evs_of_show(browser, quick, metacfr):
    shown, losses = shower(metacfr, quick, quick.solve(TURN)), []

    def strike(key):
        before = page.get_attribute("#practice", "data-hand")
        page.keyboard.press(key)
        page.wait_for_selector(f'#practice:not([data-hand="{before}"])')

    with opened(browser, quick, "&screen=practice") as page:
        while len(losses) < 4 or max(losses) < 5:
            hand = plain_cards(page.inner_text(".seat.mine .cards"))
            while page.locator(".move").count():
                assert page.locator(".seat.theirs .back").count() == 2
                node = shown(page.get_attribute("#practice", "data-line"))
                values = node["action_ev"][hand]
                strike(str(1 + values.index(min(values))))
                losses.append(max(values) - min(values))
                said = re.search(r"loses ([\d.]+)", page.inner_text(".review .loss"))[1]
                assert float(said) == near(losses[-1], 0.101)
            assert page.inner_text(".result") and not page.locator(".seat .back").count()
            strike("n")
        page.reload()
        page.wait_for_selector(".scores .cost")
        summary = facts(page, ".scores")
        assert (summary["Decisions"], summary["EV lost"]) == (len(losses), near(sum(losses), 0.101))
        costs = [float(text[1:]) for text in page.locator(".cost").all_inner_texts()]
        assert costs == near(sorted(losses, reverse=True)[: len(costs)], 0.101)
        press(page, "mistake 0")
        page.wait_for_selector('#explore:visible .cell[aria-pressed="true"]')


def test_a_tournament_is_typed_solved_and_shown_in_prizes(browser, quick, metacfr):
    (quick.folder / "turn.yaml").write_text(json.dumps(TURN))
    typed = {"payouts": "500, 300, 200", "others": "2x90", "ip": "700", "bounties.oop": "40"}
    icm = {"payouts": [500, 300, 200], "oop": 200, "ip": 700, "others": [90, 90]}
    spot = Spot(**TURN, icm=icm | {"bounties": {"oop": 40}})
    with opened(browser, quick) as page:
        press(page, "file turn.yaml")
        page.click("text=Play for prizes (ICM)")
        page.fill('[data-field="icm.payouts"]', "50, 60")
        page.wait_for_selector(".error:text('They rise from 50 to 60')")
        for field, text in typed.items():
            page.fill(f'[data-field="icm.{field}"]', text)
        checked(page)
        assert f"OOP {spot.risk_premium[0]:+.1%}" in page.inner_text(".worth")
        assert Spot.load(downloaded(page, "Download YAML")) == spot
        press(page, "Solve")
        arrive(page, "")
        shown = shower(metacfr, quick, settled(page, quick))
        unit, *premiums = page.locator("#stakes dd").all_inner_texts()
        assert (unit, list(map(number, premiums))) == ("prizes", near(spot.risk_premium, 0.001))
        check_decision(page, shown(""))
        page.keyboard.type("11")
        with open(downloaded(page, "Download CSV")) as file:
            row = next(csv.DictReader(file))
        ev = shown(f"check/check/{row['card']}")["ip"]["mean_ev"]
        assert (row["unit"], float(row["ip_ev"])) == ("prizes", near(ev, 0.001))
        page.goto(f"{quick.address}&screen=practice")
        page.wait_for_selector(".move")
        page.keyboard.press("1")
        page.wait_for_selector(".scores :text('Prizes lost')")
