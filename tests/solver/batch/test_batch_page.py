import csv
import functools
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from solver import Spot
from solver.batch import run_batch
from tests.browser import arrive, chromium, facts, near, number, plain_cards, table, visit
from tests.solver.batch import faults

MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def test_the_page_sorts_filters_and_averages(browser, toy, tmp_path, scheduler):
    boards = ["2c2d2h3c3d", "2c2d2h3cKd", "As7h4d3c2c", "9s7h4d3c2c"]
    (tmp_path / "boards.txt").write_text("\n".join(boards))
    fault = functools.partial(faults.refuse, boards[3], MARKUP)
    arguments = {"options": {"target": 0.01}, "stepper": fault, "scheduler": scheduler}
    assert run_batch(Spot.load(toy), tmp_path / "boards.txt", tmp_path, **arguments) == 1
    with open(tmp_path / "summary.csv", newline="") as file:
        written = {row["board"]: row for row in csv.DictReader(file)}

    def listed():
        headings, *rows = table(page, ".boards")
        names = [heading.strip() for heading in headings]
        return {plain_cards(row[0]): dict(zip(names, row, strict=True)) for row in rows}

    with visit(browser, tmp_path / "summary.html") as page:
        assert list(listed()) == ["Average", *boards[:3]]
        for board in boards[:3]:
            for heading, column in ("OOP EV", "oop_ev"), ("All-in 100", "allin 100"):
                expected = pytest.approx(float(written[board][column]), abs=0.005)
                assert number(listed()[board][heading]) == expected
        # EVs 75, 0 and 50 on boards that leave 72, 36 and 54 pairs of hands.
        assert number(listed()["Average"]["OOP EV"]) == pytest.approx(50, abs=0.05)
        assert MARKUP in page.inner_text(".about")
        assert page.locator("img").count() == 0

        page.click('.boards [data-key="OOP EV"]')
        assert list(listed())[1:] == [boards[0], boards[2], boards[1]]
        page.click('.boards [data-key="OOP EV"]')
        assert list(listed())[1:] == [boards[1], boards[2], boards[0]]
        assert [row[:2] for row in table(page, ".by-hand")[1:]] == [
            ["Full house", "66.7%"],
            ["Set", "11.1%"],
            ["Underpair", "22.2%"],
        ]

        page.click('[data-key="Pairs 3"]')
        page.wait_for_selector("#count:has-text('2 of 3')")
        page.fill(".batch input", "3 3")
        page.wait_for_selector("#count:has-text('1 of 3')")
        page.select_option(".batch select", "allin 100")
        arrive(page, "allin 100")
        assert number(listed()["Average"]["Call"]) == pytest.approx(0.5, abs=0.005)


# From the highest down, each typed in some other order, with its textures.
TEXTURES = {
    "4s9s8sAs8d": {"Three+ of a suit", "Paired", "No straight", "Ace high"},
    "2c3dAs7h9h": {"Two of a suit", "Unpaired", "Straight possible", "Ace high"},
    "7d2c2dKs2h": {"Two of a suit", "Trips", "No straight", "King high"},
    "8c9c2d6hTs": {"Two of a suit", "Unpaired", "Straight possible", "Ten high"},
    "2s7h9c8d": {"Rainbow", "Unpaired", "Straight possible", "Nine high or lower"},
    "9d4c4d8h3s": {"Two of a suit", "Paired", "No straight", "Nine high or lower"},
}


def test_boards_sort_by_their_cards_and_are_averaged_by_texture(browser, toy, tmp_path, scheduler):
    boards = list(TEXTURES)
    weighted = (f"{board}:{weight}" for weight, board in enumerate(sorted(boards), 1))
    (tmp_path / "boards.txt").write_text("\n".join(weighted))
    arguments = {"options": {"iterations": 20}, "scheduler": scheduler}
    assert run_batch(Spot.load(toy), tmp_path / "boards.txt", tmp_path, **arguments) == 0
    with open(tmp_path / "summary.csv", newline="") as file:
        written = list(csv.DictReader(file))

    with visit(browser, tmp_path / "summary.html") as page:
        worst = max(float(row["exploitability_pct"]) for row in written)
        assert facts(page, "#headline")["Worst exploitability"] == pytest.approx(worst / 100, 0.005)
        page.click('.boards [data-key="Board"]')
        assert [plain_cards(row[0]) for row in table(page, ".boards")[2:]] == boards

        page.click('[data-key="View textures"]')
        page.wait_for_selector(".texture")
        headings, _, *averages = table(page, ".boards")
        assert {row[0] for row in averages} == set().union(*TEXTURES.values())
        for row in averages:
            shown = dict(zip(map(str.strip, headings), row, strict=True))
            some = [each for each in written if shown["Texture"] in TEXTURES[each["board"]]]
            reaches, evs = ([float(each[key]) for each in some] for key in ("reach", "oop_ev"))
            assert int(shown["Boards"]) == len(some)
            assert number(shown["OOP EV"]) == near(np.average(evs, weights=reaches), 0.011)

        page.click('.boards [data-key="Boards"]')
        assert table(page, ".boards")[2][:2] == ["Two of a suit", "4"], "a sort keeps each group"
        assert {row[0] for row in table(page, ".boards")[3:5]} == {"Rainbow", "Three+ of a suit"}
        page.click('[data-key="Paired"]')
        page.wait_for_selector("#count:has-text('2 of 6')")
        assert [plain_cards(row[0]) for row in table(page, ".boards")[2:]] == boards[::5]


def test_a_stored_search_is_reused_and_is_not_called_exploitability(browser, tmp_path, capsys):
    (tmp_path / "boards").mkdir()
    stored = Path(__file__).with_name("search-result-v1.json")
    shutil.copy(stored, tmp_path / "boards" / "5c8dKs.json")
    (tmp_path / "boards.txt").write_text("5c8dKs")
    spot = Spot("5c8dKs", oop="AA,76s", ip="KK", pot=10, stack=10, sizes={"bet": "a"})
    run_batch(spot, tmp_path / "boards.txt", tmp_path, options={"fast": True, "iterations": 10})
    assert "1 of 1 boards are already solved" in capsys.readouterr().err
    with visit(browser, tmp_path / "summary.html") as page:
        assert list(facts(page, "#headline")) == ["Pot", "Worst search gap"]
        assert "the search may be far off" in page.inner_text("#warnings")


def test_a_subset_shows_its_margins_and_is_a_list_of_boards(browser, metacfr, tmp_path, scheduler):
    spot = {"oop": "AA,76s", "ip": "KK", "pot": 10, "stack": 10, "sizes": {"bet": ""}}
    spot["sizes"]["flop"] = {"bet": "a"}
    (tmp_path / "spot.yaml").write_text(json.dumps(spot))

    def batch(*flags):
        usual = "--out", tmp_path, "--scheduler", scheduler, "--iterations", 3
        done = metacfr("batch", tmp_path / "spot.yaml", *usual, *flags)
        with open(tmp_path / "averages.csv", newline="") as file:
            return done, {row["figure"]: row for row in csv.DictReader(file) if not row["line"]}

    done, written = batch("--texture", "monotone,low", "--subset", 15)
    assert "stands for 56 flops, and is made from 15" in done.stdout
    equity, margin = written["oop_equity"], float(written["oop_ev"]["estimated_margin"])
    assert float(equity["average"]) == pytest.approx(float(equity["exact"]), abs=1e-5)
    (printed,) = (row.split() for row in done.stdout.splitlines() if row.startswith("Margin"))
    assert 0 < margin <= float(printed[2][1:]) < margin + 0.01
    with visit(browser, tmp_path / "summary.html") as page:
        assert printed[2] in page.locator("thead .margin").all_inner_texts()
        assert "is an estimate" in page.inner_text(".about")
        page.fill("input[type=search]", "9")
        assert page.locator(".margin").count() == 0

    done, again = batch("--boards", tmp_path / "summary.csv")
    assert "15 of 15 boards are already solved" in done.stderr and "Margin" not in done.stdout
    assert again["oop_ev"] == written["oop_ev"] | {"estimated_margin": ""}
