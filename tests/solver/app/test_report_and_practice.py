"""The report over cards and the practice table, in Chromium."""

import csv

from solver import Spot
from tests.browser import arrive, near, number, plain_cards, table
from tests.solver.app.pages import TURN, opened, press


def test_a_report_names_its_line_adds_up_bets_and_marks_rare_cards(browser, quick):
    sizes = {"turn": {"bet": "50%"}, "river": {"bet": "50%,a"}}
    locks = [{"line": "check/check/Ah", "strategy": "allin"}]
    solve = quick.solve(TURN | {"sizes": sizes, "locks": locks})
    with opened(browser, quick, "&screen=explore#check/check") as page:
        page.wait_for_selector('[data-key="Download CSV"]')
        press(page, "Layout report", "Decision check")
        page.wait_for_selector("h2 :text('IP\u2019s play')")
        with page.expect_download() as download:
            press(page, "Download CSV")
        assert download.value.suggested_filename == "Ks8d5d3c-check-check-rivers-check-IP.csv"
        with open(download.value.path()) as file:
            listed = {row["card"]: row for row in csv.DictReader(file)}
        row = listed["2h"]
        node = quick.get(f"solves/{solve['id']}/node", line=row["line"])
        assert (row["line"], row["player"]) == ("check/check/2h/check", "ip")
        assert float(row["all_bets"]) == near(1 - node["frequencies"][0], 1e-5)

        rare = {card for card, row in listed.items() if row["low_reach"] == "true"}
        assert "Ah" in rare and len(rare) < 40 and "reached" in page.inner_text(".tools .warning")
        for column in ("All bets", "All bets"):
            page.click(f'.by-card [data-key="{column}"]')
            head, _, *rows = table(page, ".by-card")
            assert {plain_cards(row[0]) for row in rows[-len(rare) :]} == rare
        assert page.locator(".by-card tr.faint").count() == len(rare) and "All bets" in head[2]
        for card, _, bets, *_ in rows:
            assert number(bets) == near(float(listed[plain_cards(card)]["all_bets"]), 0.001)


def test_a_report_stays_where_it_was_scrolled_while_it_fills(browser, quick):
    quick.solve(TURN)
    with opened(browser, quick, "&screen=explore") as page:
        asked, held = [], []

        def in_two_parts(route):
            """Thirty cards are drawn, and the rest wait until the table has been scrolled."""
            asked.extend(cards := route.request.url.split("cards=")[1].split("%2C"))
            if len(asked) - len(cards) >= 30 and not held:
                return held.append(route)
            page.wait_for_timeout(320 if len(asked) - len(cards) < 30 <= len(asked) else 15)
            return route.continue_()

        page.route("**/runouts?*", in_two_parts)
        arrive(page, "")
        page.keyboard.type("11")
        press(page, "Layout report")
        while not held:
            assert page.is_hidden('[data-key="Download CSV"]')
            page.wait_for_timeout(50)
        box = page.locator(".by-card .scroll")
        box.evaluate(
            "(box) => new Promise((done) => (box.onscrollend = done, box.scrollTop = 250))"
        )
        held[0].continue_()
        page.wait_for_selector('[data-key="Download CSV"]')
        assert box.evaluate("(box) => box.scrollTop") == 250


def test_practice_shows_real_stacks_and_winnings_and_takes_one_choice_a_click(browser, quick, toy):
    spot = Spot.load(toy.with_name("bubble.yaml"))
    solve = quick.solve(spot.to_dict())

    def stacks():
        return page.locator(".seat .stack").all_inner_texts()

    with opened(browser, quick, "&screen=explore#bet%2050/fold") as page:
        arrive(page, "bet 50/fold")
        press(page, "practice", "Seat oop")
        page.wait_for_selector(".seat.mine :text('OOP')")
        assert page.locator("#practice option").all_inner_texts() == ["From the start"]
        assert stacks() == ["Stack 900", "Stack 300"]
        said = page.inner_text(".tournament-facts")
        assert "500, 300, 200" in said and f"OOP {spot.risk_premium[0]:+.1%}" in said

        press(page, "move check")
        page.wait_for_selector(".review")
        sent = []
        page.on("request", lambda request: request.post_data and sent.append(request.url))
        page.hover(".moves button")  # the second half of a slow double click finds a new button
        page.mouse.down(click_count=2)
        page.mouse.up(click_count=2)
        assert page.evaluate("fetch('/').then(() => true)") and sent == []
        assert quick.get(f"scores/{solve['key']}")["decisions"] == 1

        press(page, "explore", "node 1", "practice")
        page.select_option("#practice select", "bet 50")
        page.wait_for_selector('#practice[data-line^="bet 50"]')
        press(page, "Seat ip")
        page.wait_for_selector(".seat.mine :text('IP'):not(:text('OOP'))")
        press(page, "move fold")
        assert page.inner_text(".won") == "0" and page.inner_text(".pot") == "Pot 100"
        assert "The uncalled 50 goes back." in page.inner_text(".settled")
        assert stacks() == ["Stack 400", "Stack 900"]
