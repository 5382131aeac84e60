import pytest

from solver import Table, save, solve
from solver.ranges import parse_range
from solver.view.table_page import write_table_page
from tests.browser import arrive, chromium, near, number, visit


@pytest.fixture(scope="module")
def solution():
    return solve(Table.load("3max-20bb-ante"))


def cells(page, panel):
    return [row.split("\t") for row in page.locator(f"#{panel} tbody tr").all_inner_texts()]


def test_the_page_shows_what_was_solved(metacfr, solution, tmp_path):
    save(solution, tmp_path / "table.mcfr")
    metacfr("view", tmp_path / "table.mcfr")
    node = solution.at("raise/fold")
    with chromium() as browser, visit(browser, tmp_path / "table.html") as page:
        assert [number(row[2]) for row in cells(page, "seats")] == near(
            list(solution.ev.values()), 1e-4
        )
        page.click('[data-key="0 raise 2"]')
        page.click('[data-key="1 fold"]')
        arrive(page, "raise 2/fold")
        assert [number(row[1]) for row in cells(page, "actions")] == near(node.frequencies, 0.0011)

        page.hover('[data-key="BB KQs"]')
        shares, evs = zip(*(map(number, row[1:]) for row in cells(page, "hand")), strict=True)
        place = node.hands.index("KQs")
        assert (shares, evs) == (
            near(node.strategy[:, place], 0.0011),
            near(node.action_ev[:, place], 0.001),
        )
        page.click('[data-key="EV of allin 19"]')
        assert number(page.inner_text('[data-key="BB KQs"] small')) == near(
            node.action_ev[2, place], 0.011
        )

        page.click('[data-key="copy call"]')
        page.wait_for_selector("#toast span")
        copied = parse_range(page.evaluate("navigator.clipboard.readText()"))
        assert copied == pytest.approx(parse_range(node.range_text("call")), abs=0.003)

        page.click('[data-key="2 call"]')
        arrive(page, "raise 2/fold/call")
        page.reload()
        arrive(page, "raise 2/fold/call")
        assert page.locator(".ranges .grid").count() == 2
        assert '--preflop "BTN raise 2/BB call"' in page.inner_text("code")
        page.go_back()
        arrive(page, "raise 2/fold")


def test_a_page_keeps_to_its_size_and_says_what_it_left_out(solution, tmp_path):
    whole = tmp_path / "whole.html"
    assert write_table_page(solution, whole) == []
    limit = whole.stat().st_size - 10_000
    (note,) = write_table_page(solution, cut := tmp_path / "cut.html", limit)
    assert cut.stat().st_size <= limit and note in cut.read_text("utf-8")
