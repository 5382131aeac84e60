"""Review and Reports, on a server whose workers are threads that a test can hold back."""

import csv
import io
import json
import shutil
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from benchmarks.app_review import keep_made_up_grades, random_hands, upload
from solver import Hand, Table, review_hands
from solver.app import deals, routes
from solver.batch import running, sharing
from solver.errors import WARNING
from solver.play.phh import Played, phh_text
from solver.review import dispatch, uploads
from tests.browser import near, number, plain_cards, table
from tests.solver.app.pages import downloaded, opened, press, settled

HERO, VILLAIN = "Ada", "<img src=x onerror=alert(1)>"
SPOT = {"board": "Ks8d5d", "oop": "AA,76s", "ip": "KK", "pot": 10, "stack": 10}
SPOT["sizes"] = {"flop": {"bet": "a"}, "turn": {"bet": ""}, "river": {"bet": ""}}
FLOPS = ["Qs8d5d", "9h8h5h", "Jc4d4h"]
REPORT = {"spot": SPOT, "method": "exact", "boards": "\n".join(FLOPS), "options": {"target": 1}}


def session(day, *hands):
    """Heads-up with 4 big blinds. The hero is the small blind."""

    def text(count, cards, line):
        hand = Hand(Table(seats=2, stack=4), line)
        played = Played(hand, (HERO, VILLAIN), (cards, "7c3d"), hand.result().net)
        return f"{phh_text(played, count).rstrip()}\nyear = 2024\nmonth = 3\nday = {day}\n\n"

    return "".join(text(10 * day + count, *hand) for count, hand in enumerate(hands))


FIRST = session(1, ("AhAd", "fold"), ("KhKd", "allin/fold"))
SECOND = session(2, ("AsKd", "raise 2/call/Ks9h5s/bet 1/fold"), ("Qh9h", "fold"))


class Gate(threading.Semaphore):
    """Each task takes a pass. They are unlimited until `close` is called."""

    def __init__(self):
        super().__init__(10**6)
        self.passed = 0

    def close(self):
        self._value = 0

    def open(self):
        self.release(10**6)


@pytest.fixture
def gate(monkeypatch):
    gate = Gate()

    class Threads(ThreadPoolExecutor):
        ended = False

        def __init__(self, jobs, background=False):
            super().__init__(1)

        def submit(self, call, *given):
            def run():
                while not gate.acquire(timeout=0.02):
                    if self.ended:
                        return None
                gate.passed += 1
                return call(*given)

            return super().submit(run)

        def close(self):
            self.ended = True
            self.shutdown()

    monkeypatch.setattr(sharing, "available_cores", lambda: 1)
    for module in sharing, dispatch, running:
        monkeypatch.setattr(module, "LocalPool", Threads)
    return gate


def reached(app, route, state):
    deadline = time.monotonic() + 120
    while (answer := app.get(route))["state"] != state:
        assert time.monotonic() < deadline, answer
        time.sleep(0.03)
    return answer


def losses(page):
    return page.locator(".hand-list tbody td:last-child").all_inner_texts()


def drag_onto_reports(page, *paths):
    """Which is any screen but Review."""
    press(page, "reports")
    page.wait_for_selector('body[data-screen="reports"]')
    mouse = page.context.new_cdp_session(page)
    dragged = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for kind in "dragEnter", *["dragOver"] * 3, "drop":
        mouse.send("Input.dispatchDragEvent", {"type": kind, "x": 9, "y": 99, "data": dragged})


def test_a_review_fills_in_and_equals_the_command_s(gate, quick, browser, tmp_path_factory):
    files = tmp_path_factory.mktemp("histories")
    (files / "inner").mkdir()
    (files / "first.phhs").write_text(FIRST)
    (files / "inner" / "second.phhs").write_text(SECOND)
    gate.close()
    with opened(browser, quick, "&screen=review", refusals=1) as page:
        assert "500 MB and 20,000 files" in page.inner_text(".dropping")
        notes = {"name": "notes.txt", "mimeType": "text/plain", "buffer": b"no hands here"}
        page.set_input_files(".dropping input >> nth=0", notes)
        page.wait_for_selector("#alert:has-text('notes.txt has no hand history')")
        drag_onto_reports(page, files)
        press(page, "Choose the player")
        assert VILLAIN in page.inner_text("#question")
        press(page, HERO)
        page.focus("#question input")
        page.keyboard.press("Enter")
        page.wait_for_selector(".going:has-text('0 of 4 hands')")
        pause = page.query_selector('[data-key="review run"]')
        gate.release(2)  # the table, and the one hand with a flop
        page.wait_for_selector(".hand-list tbody tr")
        assert len(losses(page)) == 1 and "so far" in page.inner_text(".overview")
        deadline = time.monotonic() + 5
        while not quick.get("progress")["drill"]["spots"]:
            assert time.monotonic() < deadline, "its mistake can be drilled at once"
        pause.dblclick()  # the very button, as it is not drawn again under the pointer
        page.wait_for_selector('#review[data-state="paused"]')
        gate.open()
        assert "1 of 4 hands" in page.inner_text(".going")
        press(page, "review run")
        page.wait_for_selector('#review[data-state="idle"]')
        assert gate.passed == 3, "nothing was done twice"

        command = review_hands(files, hero=HERO, out=quick.folder / "metacfr-review")
        told, afresh = command.to_dict(), review_hands(files / "first.phhs", hero=HERO).hands
        assert command.reused == 4 and told["hands"][:2] == afresh
        costs = sorted((hand["sure_loss_bb"] for hand in told["hands"]), reverse=True)
        assert list(map(number, losses(page))) == near(costs, 0.01) and costs[1] > 0
        status = quick.get("review")
        assert (status["summary"], status["sessions"]) == (told["summary"], told["sessions"])
        rates = [each["loss_bb_per_100"] for each in told["sessions"]]
        assert list(map(number, page.locator(".column b").all_inner_texts())) == near(rates, 0.1)
        press(page, "session 2024-03-01 00:00", "street preflop")
        assert list(map(number, losses(page))) == near([told["hands"][0]["loss_bb"]], 0.01)
        assert f"{rates[0]:.1f}" in page.inner_text(".headline")
        page.keyboard.press("Escape")

        page.keyboard.type("/ako")
        page.keyboard.press("ArrowDown")
        press(page, "step 3")
        page.wait_for_selector(".verdict h2:has-text('Fold')")
        fold = told["hands"][2]["decisions"][-1]
        assert f"{fold['loss_bb']:.2f} bb" in page.inner_text(".verdict")
        assert page.locator(".player").all_inner_texts() == [HERO, VILLAIN]
        page.keyboard.press("ArrowLeft")
        page.wait_for_selector(".chair.acting:has-text('Bet 1')")
        assert "Pot 5" in page.inner_text(".tabletop") and page.locator("img").count() == 0
        page.reload()
        page.wait_for_selector(".chair.acting:has-text('Bet 1')")
        page.keyboard.press("ArrowRight")
        page.wait_for_selector(".replay .grid")
        page.keyboard.press("e")
        page.wait_for_selector('body[data-line="bet 1"]')
        page.wait_for_selector('#content [data-key="SB AKo"][aria-pressed="true"]')

    spot = quick.get(route := f"solves/{quick.get('solves')[0]['id']}")["spot"]
    quick.call("DELETE", route)
    assert (spot["board"], spot["pot"], spot["stack"]) == ("Ks9h5s", 4, 2)
    drills = json.loads((quick.folder / ".metacfr/costly-review.json").read_text())["spots"]
    places = {each["cards"]: (each["line"], each["action"]) for each in drills}
    assert (places["AhAd"], places["AsKd"]) == (("", "fold"), ("raise 2/call/Ks9h5s/bet 1", "fold"))
    assert all(deals.drilled(each)["hero"] == 0 for each in drills)
    passed = gate.passed
    assert quick.restart() and reached(quick, "review", "idle")["summary"] == told["summary"]
    assert gate.passed == passed


def test_a_long_list_draws_only_the_hands_in_sight_and_takes_drops_from_any_screen(
    gate, quick, browser, monkeypatch
):
    (path := quick.folder / "long.txt").write_text(random_hands(range(100)), "utf-8")
    keep_made_up_grades(quick.folder, path)
    upload(quick, "long", path.read_text("utf-8"))
    hands = sorted(reached(quick, "review", "idle")["hands"], key=lambda hand: -hand["loss"])
    costs = [hand["loss"] for hand in hands]
    texts = {"notes.txt": "no hands here", "one.phhs": session(3, ("AhAd", "fold"))}
    for name, text in (texts | {"large.phhs": FIRST * 4}).items():
        (quick.folder / name).write_text(text)
    with zipfile.ZipFile(quick.folder / "packed.zip", "w") as archive:
        archive.writestr("second.phhs", SECOND)
    monkeypatch.setattr(routes, "MAX_REQUEST_BYTES", len(FIRST))  # the limit that the page is told
    with opened(browser, quick, "&screen=review", refusals=3) as page:
        shown = list(map(number, losses(page)))
        assert len(shown) < 50 and shown == near(costs[: len(shown)], 0.01)
        page.eval_on_selector(".hand-list", "list => (list.scrollTop = 27 * 70, list.onscroll())")
        top = page.locator(".hand-list").bounding_box()
        page.mouse.click(top["x"] + 200, top["y"] + 40)
        page.wait_for_selector(f".replay h2:has-text('{hands[70]['id']}')")
        gate.close()
        for count, names in enumerate((texts, ["large.phhs"], ["packed.zip"]), 2):
            drag_onto_reports(page, *(quick.folder / name for name in names))
            page.wait_for_selector(f'[data-key="uploads"]:visible:text("({count})")')
    assert [upload["files"] for upload in quick.get("review")["uploads"]] == [1, 1, 2, 1]


def test_an_upload_is_kept_whole_and_once_or_not_at_all(gate, quick, monkeypatch):
    def piece(upload_id, text, name="a.phhs", offset=0, file=0):
        path = f"/api/review/uploads/{upload_id}/piece?file={file}&name={name}&offset={offset}"
        return quick.send("POST", path, text.encode())

    def finish(upload_id, text, status=200):
        return quick.call("POST", f"review/uploads/{upload_id}", {"bytes": len(text)}, status)

    kept = quick.folder / "metacfr-review" / "hands"
    for text, offset in (FIRST[:99], 0), (FIRST[:99], 0), (FIRST[99:], 99):
        assert piece("a", text, "..%2F..%2Fout.phhs", offset).status == 200
    assert finish("a", FIRST) == finish("a", FIRST) == {"new_files": 1}
    piece("b", FIRST, "copy.phhs")
    assert finish("b", FIRST) == {"new_files": 0}
    piece("c", SECOND[:99])
    assert b"99 bytes so far" in piece("c", SECOND[200:], offset=200).body
    assert "send it again" in finish("c", SECOND, 400)["error"]
    assert piece("A.b", SECOND).status == piece("d", SECOND, offset=-1).status == 400
    assert b"20,000 files" in piece("d", SECOND, file=20_000).body
    quick.disk_is_full = True
    assert b"no space left" in piece("e", SECOND).body
    quick.disk_is_full = False
    monkeypatch.setattr(uploads, "MAX_BYTES", len(SECOND))
    assert piece("f", SECOND).status == 200 and piece("f", "x", file=1).status == 400
    assert sorted(path.name for path in kept.rglob("*")) == [".upload.json", "00000-out.phhs", "a"]

    gate.close()
    assert (
        "payouts" in quick.call("POST", "review/uploads/a/settings", {"payouts": "x"}, 400)["error"]
    )
    quick.call("POST", "review/uploads/a/settings", {"hero": HERO})
    quick.call("POST", "review/pause")
    assert quick.restart() and reached(quick, "review", "paused")["total"] == 2
    quick.call("POST", "review/run")
    quick.disk_is_full = True
    gate.open()
    assert "no space left" in reached(quick, "review", "failed")["error"].lower()
    quick.disk_is_full = False
    quick.call("POST", "review/run")
    assert reached(quick, "review", "idle")["summary"]["ok"] == 2
    piece("g", longer := FIRST[: FIRST.index("[11]")])
    finish("g", longer)
    quick.call("POST", "review/uploads/g/settings", {"hero": HERO})
    assert reached(quick, "review", "idle")["summary"]["duplicates"] == 1
    quick.call("DELETE", "review/uploads/a")
    (hand,) = reached(quick, "review", "idle")["hands"]
    assert quick.get(f"review/hands/{hand['key']}")["file"] == "a.phhs"
    assert quick.get(f"review/hands/{hand['key']}/place", step=0)["line"] == ""
    quick.call("GET", f"review/hands/{hand['key']}/place?step=7", status=400)
    quick.call("GET", "review/hands/gone", status=400)


def test_no_link_leads_a_job_out_of_the_folder(gate, quick, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    for name in "metacfr-review", "metacfr-reports":
        (quick.folder / name).symlink_to(outside)
    piece = quick.send("POST", "/api/review/uploads/a/piece?file=0&offset=0", FIRST)
    assert b"a link out" in piece.body
    assert "a link out" in quick.call("POST", "reports", REPORT, 400)["error"]
    assert list(outside.iterdir()) == []


def test_a_report_pauses_goes_on_and_equals_a_batch(gate, quick, browser, metacfr):
    quick.solve(SPOT, name="Mine", seats=["BB", "BTN"], notes=[f"{WARNING}it is in chips"])
    gate.close()
    with opened(browser, quick, "&screen=reports") as page:
        press(page, "New report…", "Flops own", "Method exact")
        page.fill("#question textarea", REPORT["boards"])
        page.fill("#question input", "1")
        page.dblclick("#question .primary")
        page.wait_for_selector(".going:has-text('0 of 3 boards')")
        pause = page.query_selector('[data-key="report run"]')
        gate.release()
        page.wait_for_selector(".going:has-text('1 of 3 boards')")
        page.wait_for_selector(".texture")
        pause.click()  # the very button, as it is not drawn again under the pointer
        page.wait_for_selector('#reports[data-state="paused"]')
        gate.open()
        assert "1 of 3 boards" in page.inner_text(".going")
        press(page, "report run")
        page.wait_for_selector('#reports[data-state="done"]')
        assert gate.passed == 3 and len(quick.get("reports")) == 1
        assert "in chips" in page.inner_text("#reports .banner")

        spot, boards, out = (quick.folder / name for name in ("spot.yaml", "boards.txt", "out"))
        spot.write_text(json.dumps(SPOT))
        boards.write_text(REPORT["boards"])
        metacfr("batch", spot, "--boards", boards, "--out", out, "--target", 1)
        written = (out / "lines.csv").read_text()
        assert Path(downloaded(page, "Download CSV")).read_text() == written
        page.select_option(".batch select", "allin 10")
        page.wait_for_selector('#reports[data-line="allin 10"]')
        assert "BTN to act" in page.inner_text(".batch option:checked")
        press(page, "Paired")
        headings, _, row = table(page, ".boards")
        shown = dict(zip(map(str.strip, headings), row, strict=True))
        assert plain_cards(shown["Board"]) == f"{FLOPS[2]}Open"
        rows = csv.DictReader(io.StringIO(written))
        (told,) = (row for row in rows if (row["board"], row["line"]) == (FLOPS[2], "allin 10"))
        assert number(shown["Call"]) == near(float(told["call"]), 0.001)
        assert number(shown["BTN EV"]) == near(float(told["ip_ev"]), 0.01)
        press(page, f"open {FLOPS[2]}")
        assert "in chips" in settled(page, quick)["warnings"][0]
        page.wait_for_selector('body[data-line="allin 10"]')
        assert shown["Call"] in page.locator(".tile strong").all_inner_texts()


def test_a_report_outlasts_a_restart_and_a_full_disk_and_grows(gate, quick):
    sample = REPORT | {"boards": None, "flops": 1}
    for fault in {"flops": 0}, {"flops": None}, {"flops": None, "boards": "Kx"}, {"seats": []}:
        quick.call("POST", "reports", sample | fault, 400)
    assert (
        "algorithm"
        in quick.call("POST", "reports", sample | {"options": {"algorithm": "x"}}, 400)["error"]
    )
    gate.close()
    route = f"reports/{quick.call('POST', 'reports', sample)['id']}"
    assert quick.restart() and quick.get(route)["state"] == "running"
    quick.call("POST", f"{route}/pause")
    assert quick.restart() and quick.get(route)["state"] == "paused"
    quick.call("POST", f"{route}/run")
    quick.disk_is_full = True
    gate.open()
    assert "no space left" in reached(quick, route, "failed")["error"].lower()
    quick.call("POST", "reports", sample | {"flops": 2}, 400)
    quick.disk_is_full = False
    quick.call("POST", f"{route}/run")
    assert reached(quick, route, "done")["done"] == 1
    passed = gate.passed
    quick.call("POST", "reports", sample | {"flops": 2})
    assert (reached(quick, route, "done")["done"], gate.passed) == (2, passed + 1)
    assert quick.call("POST", "reports", sample)["reused"]
    quick.call("DELETE", route)
    assert quick.get("reports") == list((quick.folder / "metacfr-reports").iterdir()) == []


def test_a_report_of_a_subset_outlasts_a_restart_and_grows(gate, quick):
    subset = REPORT | {"boards": None, "flops": 1, "subset": True, "texture": "trips"}
    for fault in {"texture": "wet"}, {"flops": None, "boards": "Ks7h2d"}:
        quick.call("POST", "reports", subset | fault, 400)
    route = f"reports/{quick.call('POST', 'reports', subset)['id']}"
    assert reached(quick, route, "done")["total"] == 1
    assert quick.restart() and quick.get("reports")[0]["state"] == "done"
    quick.call("POST", "reports", subset | {"flops": 2})
    assert (reached(quick, route, "done")["done"], gate.passed) == (2, 2)
    assert "stands for 12 flops, and is made from 2" in quick.get(route)["view"]["subset"]


def test_an_upload_and_a_report_of_version_1_open(gate, quick):
    kept = Path(__file__).with_name("studio-1")
    (upload := quick.folder / "metacfr-review/hands/a").mkdir(parents=True)
    (upload / "00000-a.phhs").write_text(FIRST)
    shutil.copy(kept / "upload.json", upload / ".upload.json")
    (quick.folder / ".metacfr").mkdir()
    shutil.copy(kept / "flops-a.json", quick.folder / ".metacfr")
    gate.close()
    assert reached(quick, "review", "grading")["uploads"][0]["hero"] == HERO
    assert [quick.get("reports/a")[key] for key in ("state", "total")] == ["paused", 25]
