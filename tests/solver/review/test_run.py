"""The run, the folder and the reports, with a grader whose answers are known."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from solver import Hand, InputError, Table, review_hands, solve
from solver.batch.store import seal
from solver.play.phh import Played, phh_text
from solver.review import dispatch, grading
from solver.review import store as store_module
from solver.review.records import Decision, Grading, range_grid
from solver.review.run import Review
from solver.review.store import Store
from tests.browser import arrive, chromium, table, visit

HERO, VILLAIN = '=HYPERLINK("x")', "</script><img src=x>"
LINES = [
    "fold",
    "raise 2/raise 7/call/Ks9h5s/bet 4/call/2c/check/bet 9/fold",
    "raise 3/call/Ks9h5s/bet 2/fold",
    "call/check/Ks9h5s/check/check/2c/check/check/2d/bet 1/fold",
]
# By the action: the best one, the loss, the grade and whether it is sure. Others are good.
VERDICTS = {
    (0, "fold"): ("raise 2", 0.25, "inaccuracy", True),
    (1, "call"): ("fold", 3.0, "blunder", True),
    (1, "fold"): ("call", 50.0, "blunder", False),
    (2, "bet 9"): ("bet 4", 1.0, "mistake", True),
}


def write_hands(path, lines, stack=100, villain=VILLAIN):
    def text(number, line):
        hand = Hand(Table(seats=2, stack=stack), line)
        return phh_text(Played(hand, (HERO, villain), ("AhQh", "7c7d"), hand.result().net), number)

    path.write_text("".join(text(number, line) for number, line in enumerate(lines, 1)))
    return path


def known_grade(history):
    def decision(place, step):
        facts = {"step": place, "street": ("preflop", "flop", "turn", "river")[step.street]}
        if step.street == 3:
            return Decision(**facts, action=step.label, reason="no rivers today")
        best, loss, grade, sure = VERDICTS.get(
            (step.street, step.label), ("check", 0, "good", True)
        )
        shares = np.linspace(0, 1, 169)
        return Decision(
            **facts,
            **{"action": step.label, "best": best, "loss_bb": loss, "grade": grade, "sure": sure},
            reason="" if sure else "two solutions differ",
            actions=(step.label, best),
            taken=0,
            strategy=(0, 1),
            action_ev=(5 - loss, 5),
            frequencies=(0.5, 0.5),
            grid=range_grid(np.ones(169), np.column_stack([shares, 1 - shares])),
        )

    steps = enumerate(history.hand.steps)
    decisions = tuple(decision(*each) for each in steps if each[1].seat == history.hero)
    return Grading(decisions=decisions, spot="board: Ks9h5s\n" if history.hand.street else None)


@pytest.fixture
def calls(monkeypatch, tmp_path):
    """What was solved and graded. The workers are threads of this process."""
    made = {"solved": [], "graded": []}

    def table_for(history, payouts):
        stack = history.hand.seating.stacks[0]
        return Table(seats=2, stack=stack, sizes={"open": "a"}, postflop="checkdown")

    def solve_table(table, threads, algorithm):
        made["solved"].append(table.stacks[0])
        return solve(table, "dcfr+", iterations=1, threads=1)

    def grade(history, solved, payouts, threads):
        assert solved(table := table_for(history, payouts), None).table == table
        made["graded"].append(history.id)
        return known_grade(history)

    for function in table_for, solve_table, grade:
        monkeypatch.setattr(grading, function.__name__, function)
    monkeypatch.setattr(dispatch, "LocalPool", Threads)
    monkeypatch.chdir(tmp_path)
    return made


class Threads(ThreadPoolExecutor):
    close = ThreadPoolExecutor.shutdown


@pytest.fixture
def session(tmp_path):
    path = write_hands(tmp_path / "session.phhs", LINES)
    path.write_text(path.read_text() + "[5]\nvariant = 'PO'\nactions = []\n")
    return path


def test_the_totals_hold_only_sure_grades_against_the_hero(calls, session, metacfr):
    report = json.loads(metacfr("review", session, "--hero", HERO, "--json").stdout)
    assert report == json.loads(Path("metacfr-review/review.json").read_text())
    hands, totals = report["hands"], report["summary"]
    assert [(h["id"], h["status"], h["loss_bb"], h["sure_loss_bb"]) for h in hands] == [
        ("1", "ok", 0.25, 0.25),
        ("2", "ok", 4, 4),
        ("3", "ok", 50, 0),
        ("4", "partly", 0, 0),
        ("5", "skipped", 0, 0),
    ]
    assert hands[3]["reason"] == hands[3]["ungraded"][0]["reason"] == "no rivers today"
    assert (totals["loss_bb_per_100"], totals["unsure_loss_bb"]) == (106.25, 50)
    assert totals["grades"] == {"good": 6, "inaccuracy": 1, "mistake": 1, "blunder": 1}
    losses = {
        split: {row["name"]: row["loss_bb"] for row in totals[f"by_{split}"]}
        for split in ("street", "seat", "pot", "error")
    }
    assert losses == {
        "street": {"preflop": 0.25, "flop": 3, "turn": 1},
        "seat": {"SB": 4.25},
        "pot": {"Unopened": 0.25, "Limped": 0, "Single-raised": 0, "3-bet": 4},
        "error": {"Bad fold": 0.25, "Bad call": 3, "Wrong size": 1},
    }
    assert Path("metacfr-review", hands[1]["spot"]).read_text() == "board: Ks9h5s\n"
    with open("metacfr-review/review.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 12 and {row["hero"] for row in rows} == {f"'{HERO}", ""}

    text = metacfr("review", ".", "--hero", HERO)
    assert "5 hands: 3 graded, 1 partly graded, 1 skipped." in text.stdout
    assert text.stdout.index("flop: call") < text.stdout.index("preflop: fold")
    assert "session.phhs:" in text.stdout and "Passed over" not in text.stderr


def test_nothing_is_solved_or_graded_twice(calls, session, tmp_path):
    files = [session, shutil.copy(session, "copy.phhs"), session]
    first = review_hands(files, hero=HERO, out="out", jobs=2)
    assert (first.summary["hands"], first.summary["duplicates"]) == (5, 10)
    assert (calls["solved"], sorted(calls["graded"])) == ([100], list("1234"))

    new = [write_hands(Path(f"{s}.phhs"), ["call/raise 5/fold"], s) for s in (100, 50)]
    second = review_hands([session, *new], hero=HERO, out="out")
    assert (calls["solved"], len(calls["graded"]), second.reused) == ([100, 50], 6, 4)
    assert second.hands[:5] == first.hands

    for table_save in Path("out/tables").iterdir():
        table_save.write_bytes(table_save.read_bytes()[:-9])
    assert review_hands(session, hero=HERO, out="out", payouts="50,30").reused == 0
    assert calls["solved"] == [100, 50, 100]


def test_a_table_that_only_a_second_solve_needs_is_kept_too(calls, session, monkeypatch):
    def grade(history, solved, payouts, threads):
        solved(Table(seats=2, stack=9, sizes={"open": "a"}, postflop="checkdown"), "dcfr")
        return known_grade(history)

    monkeypatch.setattr(grading, "grade", grade)
    review_hands(session, hero=HERO, out="out", jobs=1)
    review_hands(write_hands(Path("new.phhs"), ["call/raise 5/fold"]), hero=HERO, out="out")
    assert calls["solved"] == [100, 9]


def test_the_hands_of_one_flop_go_to_one_worker(calls, tmp_path):
    lines = [LINES[2], LINES[2].replace("Ks9h5s", "2c3d4s"), LINES[2].replace("Ks9h5s", "5sKs9h")]
    hands = [hand.source for hand in Review(write_hands(tmp_path / "a", lines), HERO).reviewed]
    shares = [sorted(hand.id for hand in share) for share in dispatch._shares(hands)]
    assert shares == [["1", "3"], ["2"]]


def test_the_command_says_what_payouts_do_not_reach(calls, session, metacfr, tmp_path):
    def said(path):
        return metacfr("review", path, "--hero", HERO, "--payouts", "50,30").stderr

    assert "--payouts has no effect" in said(session)
    session.write_text(session.read_text().replace("variant", "event = 'Main'\nlevel = 1\nvariant"))
    assert "on the flop are graded in chips" in " ".join(said(session).split())


def test_a_stop_or_a_kill_loses_only_the_hands_under_way(calls, session):
    def stop(now):
        if now.done == 3:
            raise KeyboardInterrupt

    stopped = review_hands(session, hero=HERO, out="out", jobs=1, progress=stop)
    assert stopped.stopped and stopped.summary["skipped"] == 2 and Path("out/review.html").exists()
    (journal,) = Path("out/grades").iterdir()
    journal.write_bytes(journal.read_bytes()[:-20])
    resumed = review_hands(session, hero=HERO, out="out")
    assert resumed.reused == 2 and resumed.hands == review_hands(session, hero=HERO).hands


def test_a_failure_stops_no_other_hand_and_is_tried_again(calls, session, metacfr, monkeypatch):
    grade = grading.grade
    with monkeypatch.context() as broken:
        broken.setattr(grading, "grade", lambda h, *a, **k: 1 / (h.id != "2") and grade(h, *a, **k))
        result = metacfr("review", session, "--hero", HERO, code=1)
    assert "hand 2: grading failed: ZeroDivisionError" in result.stdout
    metacfr("review", session, "--hero", HERO)
    assert calls["graded"][3:] == ["2"]


def test_a_cluster_is_sent_the_tables_that_it_needs(calls, session, start_cluster, monkeypatch):
    opened, load = [], store_module.load
    monkeypatch.setattr(store_module, "load", lambda p, **k: opened.append(p) or load(p, **k))
    with start_cluster(n_workers=1) as cluster:
        there = review_hands(session, hero=HERO, out="out", scheduler=cluster.scheduler_address)
    assert opened[-1].parent.name != "tables" and calls["solved"] == [100]
    assert there.hands == review_hands(session, hero=HERO).hands


def test_grades_of_version_1_are_read_and_newer_ones_refused(tmp_path):
    store = Store(tmp_path, 1, {"payouts": None})
    kept = Path(shutil.copy(Path(__file__).with_name("grades-1.jsonl"), tmp_path / "grades"))
    (decision,) = store.graded({"key"})["key"].decisions
    assert (decision.grade, decision.action_ev) == ("mistake", (0, 0.5))
    assert Store(tmp_path, 2, {"payouts": None}).graded({"key"}) == {}
    kept.write_bytes(seal({"version": 2}))
    with pytest.raises(InputError, match="newer metacfr"):
        Store(tmp_path, 1, {"payouts": None}).graded({"key"})


def test_a_dry_run_needs_no_hero_and_a_review_does(session, metacfr, monkeypatch):
    monkeypatch.chdir(session.parent)
    report = json.loads(metacfr("review", session, "--dry-run", "--json").stdout)
    assert [hand["pot"] for hand in report["hands"]] == [1, 22, 6, 2, None]
    assert report["hands"] == review_hands(session, dry_run=True).hands
    assert "4 read and replayed, 1 skipped" in metacfr("review", session, "--dry-run").stdout
    assert "give --hero NAME" in metacfr("review", session, code=2).stderr
    assert "is in none" in metacfr("review", session, "--hero", "Nobody", code=2).stderr
    assert "out: " in metacfr("review", session, "--hero", HERO, "--out", session, code=2).stderr
    assert list(session.parent.iterdir()) == [session]


def test_the_one_player_who_is_in_every_hand_is_the_hero(calls, session, metacfr):
    result = metacfr("review", session, write_hands(Path("more.phhs"), ["fold"], villain="Other"))
    assert f"the hero is {HERO!r}" in result.stderr and "4 graded" in result.stdout


def test_worker_processes_find_that_folding_aces_is_a_blunder(tmp_path):
    path = write_hands(tmp_path / "short.phhs", ["fold", "allin/fold"], stack=4)
    path.write_text(path.read_text().replace("AhQh", "AhAd"))
    folded, shoved = (hand["decisions"][0] for hand in review_hands(path, hero=HERO, jobs=1).hands)
    assert (folded["grade"], folded["best"], shoved["grade"]) == ("blunder", "allin 4", "good")


def test_the_page_replays_each_hand(calls, session, tmp_path):
    review = Review(session, HERO)
    review.grade("out")
    with chromium() as browser, visit(browser, review.write(tmp_path / "out")) as page:
        assert "106.3 bb/100" in page.inner_text(".headline")
        assert [row[4] for row in table(page, ".hands")[1:]] == ["4.00", "0.25", "0.00", "0.00"]
        page.click('[data-key="street preflop"]')
        assert [row[4] for row in table(page, ".hands")[1:]] == ["0.25"]
        page.keyboard.press("Escape")
        page.keyboard.press("ArrowDown")
        arrive(page, "1")
        assert "3.00 bb" in page.inner_text(".verdict")
        assert page.locator(".player").all_inner_texts() == [HERO, VILLAIN]
        page.hover(".cell >> nth=168")
        assert "22: Call 100.0%" in page.inner_text(".verdict")
        page.click('[data-key="step 6"]')
        arrive(page, "1/6")
        assert "against Bet 4" in page.inner_text(".verdict")
        for step, stacks in (7, ["SB 80", "BB 89"]), (8, ["SB 89", "BB 89"]):
            page.keyboard.press("ArrowRight")
            arrive(page, f"1/{step}")
            assert page.locator(".chair > span:not(.cards)").all_inner_texts() == stacks
        page.click('[data-key="Hands unsure"]')
        page.click(".hands tbody td >> nth=2")
        arrive(page, "3")
        assert "left out of the totals: two solutions differ" in page.inner_text(".verdict")
        page.click('[data-key="Hands skipped"]')
        assert "session.phhs" in page.inner_text(".other-list")
        page.set_viewport_size({"width": 390, "height": 844})
        assert page.evaluate("document.documentElement.scrollWidth") == 390
