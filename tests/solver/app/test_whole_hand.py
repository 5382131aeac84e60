"""The table, other sizes, whole hands of practice and verifying. They share one app and window."""

import asyncio
import itertools
import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from solver import Hand, Spot, Table, load, solve
from solver.app import dealer, hand_routes, progress, serving, table_lines
from solver.app.folder import Folder
from solver.app.shelf import Shelf
from solver.app.store import STORE_NAME, Store
from solver.play import effort
from solver.play.lookahead import Planner
from solver.preflop.solver import TableSolver
from solver.search.search import Search
from tests.browser import arrive, check_decision, facts, near, number
from tests.solver.app.pages import TURN, field, opened, press, settled
from tests.solver.app.threaded import ThreadedApp

# Its flops have one bet, so that they cost next to nothing.
SHORT = {"seats": 2, "stack": 6, "sizes": {"open": 2, "3bet": "a"}}
SHORT["postflop"] = {"sizes": {"bet": "a"}}
SHOVES = {"seats": 2, "stack": 10, "sizes": {"open": "a"}}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hand_routes, "new_seed", itertools.count(1).__next__)
        patch.setattr(effort, "ITERATIONS", 12)  # these two are the command line's as well
        patch.setattr(Search, "default_target", 2.0)
        app = ThreadedApp(tmp_path_factory.mktemp("folder"), patch)
        yield app
        app.discard_and_end()


@pytest.fixture(scope="module")
def window(browser, shared):
    with opened(browser, shared, "", refusals=None) as page:
        yield page


@pytest.fixture
def page(window, shared):
    """At the end no complaint is left on it."""
    yield window
    shared.disk_is_full = False
    assert window.inner_text("#alert") == ""


@pytest.fixture
def asked(metacfr):
    return lambda *words: json.loads(metacfr(*words, "--json").stdout)


def go(page, query):
    """As a link does, without loading the page again."""
    script = "to => (history.pushState(null, '', to), dispatchEvent(new PopStateEvent('popstate')))"
    page.evaluate(script, f"/?{query}")


def at(page, line):
    page.wait_for_selector(f'#table[data-line="{line}"]:visible')


def added(app, keys):
    """The table's status once it is solved, and its save."""
    name = app.call("POST", "tables", {"table": keys})["id"]
    app.get(f"tables/{name}/node")
    status = app.get(f"tables/{name}")
    return status, app.folder / status["file"]


def check_class(page, seat, name, frequencies, strategy, action_ev):
    page.hover(f'#table [data-key="{seat} {name}"]')
    tiles = page.locator("#table .tile strong").all_inner_texts()[::-1]
    assert list(map(number, tiles)) == near(frequencies, 0.001)
    cells = list(map(number, page.locator("#class-figures td:not(.name)").all_inner_texts()))
    assert (cells[::2], cells[1::2]) == (near(strategy, 0.001), near(action_ev, 0.001))


def check_node(page, node, name):
    figures = node["frequencies"], node["strategy"][name], node["action_ev"][name]
    check_class(page, node["seat"], name, *figures)


def refused(page, words):
    assert words in page.inner_text("#alert .banner")
    page.click("#alert .dismiss")


def test_a_newcomer_reaches_the_big_blinds_flop_in_few_clicks(page, shared, asked):
    at(page, "")
    page.evaluate("""() => {
        window.done = { click: 0, keydown: 0 };
        for (const kind in done) addEventListener(kind, () => done[kind]++, true);
    }""")
    press(page, "BTN raise 2.5")
    at(page, "fold/fold/fold/raise 2.5")
    (save,) = shared.folder.glob("6max-100bb-*.mcfr")
    check_node(page, asked("preflop", save, "--line", "BTN raise/SB")["node"], "A5s")
    press(page, "BB call", "flop 5s", "flop Ks", "flop 9h")
    arrive(page, "")
    assert page.evaluate("done") == {"click": 5, "keydown": 0}
    assert page.inner_text("#line [aria-current] b") == "BB"
    assert page.locator('#content [data-key="BB K9o"] .bar i').count() > 0
    assert page.inner_text("#figures").split()[::3][:2] == ["BB", "BTN"]
    assert "5.5 bb" in page.inner_text("#figures")
    (flop,) = shared.get("solves")
    spot = shared.get(f"solves/{flop['id']}")["spot"]
    press(page, "preflop fold/fold/fold")
    at(page, "fold/fold/fold")
    shared.call("DELETE", f"solves/{flop['id']}")
    wanted = load(save).spot("BTN raise/BB call", "Ks9h5s")
    assert (flop["method"], Spot.from_dict(spot).to_dict()) == ("search", wanted.to_dict())


def test_a_tournament_is_set_up_and_locked_and_its_draft_outlasts_a_full_disk(
    page, shared, asked, tmp_path
):
    def checked():
        page.wait_for_selector('.table-form[aria-busy="false"]')

    go(page, "screen=table&table=hu-10bb-ante")
    press(page, "New table", "Seats 2", "Game tournament")
    page.wait_for_selector(".verdict .error:text('payouts')")
    shared.disk_is_full = True
    typed = {"name": "<b>Bubble", "stack": 9, "BB stack": 14, "open": "a"}
    for name, text in (typed | {"payouts": "50, 30", "others": 5}).items():
        page.fill(field(name), str(text))
    page.wait_for_selector("#unkept .banner")
    shared.disk_is_full = False
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    checked()
    assert page.input_value(field("name")) == "<b>Bubble"
    page.keyboard.press("Control+Enter")
    at(page, "")
    assert page.inner_text('[data-key="table"] option:checked') == "<b>Bubble"
    assert shared.get("tables")["drafts"] == []

    page.keyboard.press("l")
    page.fill(field("lock allin 9"), "QQ+")
    checked()
    page.click('.chart-grid [data-key="SB AKs"]')
    checked()
    page.dblclick('[data-key="Solve"]:visible')
    at(page, "")
    assert page.inner_text("#table [aria-current] .tag") == "Locked"
    page.keyboard.press("2")
    at(page, "allin 9")
    keys = {"stacks": [9, 14], "sizes": {"open": "a"}, "icm": {"payouts": [50, 30], "others": [5]}}
    keys["locks"] = [{"line": "SB", "ranges": {"allin": "QQ+,AKs"}}]
    (file := tmp_path / "table.yaml").write_text(json.dumps(keys))
    check_node(page, asked("preflop", file, "--line", "SB allin/BB")["node"], "JJ")
    own = [table["name"] for table in shared.get("tables")["tables"] if not table["ready"]]
    assert own == ["<b>Bubble, locked", "<b>Bubble"]


def test_another_size_before_the_flop_is_answered_as_by_advise(page, shared, asked):
    table, save = added(shared, SHORT)
    go(page, f"screen=table&table={table['id']}")
    at(page, "")
    page.keyboard.type("s1.2\n")
    refused(page, "SB can choose from fold, call, raise 2 to 6")
    page.keyboard.type("s3.5x\n")
    at(page, "raise 3.5")
    assert "added" in page.inner_text('#table [data-key="SB raise 3.5"]')
    advice = asked("advise", save, "--line", "raise 3.5", "--cards", "Kh7h")
    check_class(page, "BB", "K7s", *map(advice.get, ("frequencies", "strategy", "action_ev")))


def test_a_flop_of_a_table_is_that_of_the_command_line_and_is_solved_once(page, shared, asked):
    table, save = added(shared, SHORT)
    go(page, f"screen=table&table={table['id']}&cards=2dAd#raise%202/call/Jc7c2c/check/allin")
    page.wait_for_selector('#content [data-key="BB A2s"][aria-pressed="true"]')
    arrive(page, "check/allin 4")
    page.keyboard.press("Escape")
    press(page, "another flop")
    at(page, "raise 2/call")
    page.keyboard.type("2c7cjc")
    arrive(page, "")
    (flop,) = shared.get("solves")
    wanted = asked("solve", save, "--preflop", "raise/call", "--board", "Jc7c2c", "--fast")
    evs = page.locator("#figures dd").all_inner_texts()[:2]
    assert list(map(number, evs)) == near([wanted["ev"]["oop"], wanted["ev"]["ip"]], 1e-4)
    shared.call("POST", f"solves/{flop['id']}/save", {"file": "flop"})
    go(page, "screen=start")
    shared.call("DELETE", f"solves/{flop['id']}")
    route, same = f"tables/{table['id']}/flop", {"line": "SB raise/BB call", "board": "Jc7c2c"}
    again = shared.call("POST", route, same)
    assert (again["file"], again["seats"]) == ("flop.mcfr", ["BB", "SB"])
    assert (again["hand"], shared.call("POST", route, same)["id"]) == (flop["hand"], again["id"])


def test_a_tournaments_flop_is_solved_for_the_prizes_or_says_that_it_is_not(shared, monkeypatch):
    table, save = added(shared, SHORT | {"icm": {"payouts": [50, 30], "others": [5]}})
    assert table["name"] == "hu-6bb, for prizes"
    line, board = "raise 2/call", "Jc7c2c"
    small = table_lines.flop(load(save), None, line, board)
    assert (small["method"], small["spot"]["icm"]["payouts"]) == ("exact", [50, 30])
    monkeypatch.setattr(table_lines, "QUICK_TABLE_BYTES", 0)
    large = shared.call("POST", f"tables/{table['id']}/flop", {"line": line, "board": board})
    spot = Spot.from_dict(shared.get(f"solves/{large['id']}")["spot"])
    shared.call("DELETE", f"solves/{large['id']}")
    assert spot.to_dict() == load(save).spot(line, board, icm=None).to_dict()
    assert large["method"] == "search" and "searched in chips" in " ".join(large["warnings"])


def test_the_command_line_opens_a_preflop_save_and_the_header_holds_it(
    page, shared, metacfr, monkeypatch
):
    name = "A table of mine whose name is far too long for the header"
    mine = shutil.copy(added(shared, SHOVES)[1], shared.folder / f"{name}.mcfr")
    elsewhere = "--dir", mine.parents[1], "--port", 0, "--no-browser"
    with ThreadPoolExecutor() as thread:  # as this one has the browser's loop
        refusal = thread.submit(metacfr, "app", mine, *elsewhere, code=2).result()
        assert "name its own with --dir" in refusal.stderr
        opening = serving.first_shown(str(mine), Folder(shared.folder), None)
        monkeypatch.setattr(shared.api, "first", thread.submit(asyncio.run, opening).result())
    page.goto(shared.address)
    at(page, "")
    assert page.inner_text('[data-key="table"] option:checked') == name
    parts = page.locator("#screens, #table-tools > *:visible, #help")
    for width in 1200, 1366:
        page.set_viewport_size({"width": width, "height": 768})
        boxes = parts.evaluate_all("all => all.map((part) => part.getBoundingClientRect())")
        edges = [box[side] for box in boxes for side in ("left", "right")]
        assert len(boxes) > 5 and edges == sorted(edges) and edges[-1] < width


def test_another_size_after_the_flop_is_answered_as_by_show(page, shared, asked):
    solved = shared.solve(TURN, seats=["BB", "CO"])
    save = shared.call("POST", f"solves/{solved['id']}/save", {"file": "turn"})["file"]
    page.goto(f"{shared.address}&screen=explore&solve={solved['id']}#check")
    arrive(page, "check")
    page.keyboard.type("s900\n")
    refused(page, "200")
    page.keyboard.type("s41%\n")
    for line in "check/bet 41", "check/bet 41/call/7s/bet 33":
        if "7s" in line:
            go(page, f"screen=explore&solve={solved['id']}#{line}")
        arrive(page, line)
        check_decision(
            page, asked("show", shared.folder / save, "--line", line, "--resolve")["node"]
        )
    assert page.inner_text("#line [aria-current] b") == "CO"
    press(page, "setup")
    assert page.inner_text(".painter h2").startswith("OOP")


def test_a_search_is_verified_and_its_save_says_so(page, shared):
    spot = {"board": "Kc8c5c", "oop": "AA,QJs", "ip": "88,T9s", "pot": 100, "stack": 100}
    spot["sizes"] = {"bet": "a"}
    search = shared.solve(spot, method="search", options={"iterations": 8})
    page.goto(f"{shared.address}&screen=explore&solve={search['id']}")
    settled(page, shared)
    page.dblclick('[data-key="Verify"]')
    page.wait_for_selector("#status :text('Verified')")
    wanted = solve(Spot.from_dict(spot), fast=True, verify=True, iterations=8).exploitability_pct
    shown = facts(page, "#status .facts > :last-child")
    assert shown == {"Exploitability": pytest.approx(wanted / 100, rel=0.005)}
    shared.call("POST", f"solves/{search['id']}/save", {"file": "verified"})
    assert load(shared.folder / "verified.mcfr").exploitability_pct == wanted
    exact = shared.solve(TURN, options={"iterations": 1})
    assert "only a search" in shared.call("POST", f"solves/{exact['id']}/verify", {}, 400)["error"]


def moved(page, act):
    before = page.get_attribute("#hands", "data-at")
    act()
    page.wait_for_selector(f'#hands[aria-busy="false"][data-at]:not([data-at="{before}"])')


def test_a_hand_in_a_chosen_pot_is_graded_as_by_advise_and_opens_in_the_explorer(
    page, shared, asked
):
    table, save = added(shared, SHORT)
    setup = {"mode": "seat", "table": table["id"], "seat": "BB", "pot": "Single-raised"}
    page.evaluate("kept => localStorage['practise seat'] = kept", json.dumps(setup))
    moved(page, lambda: go(page, "screen=practice&mode=seat"))
    first = shared.call("POST", "hands", setup)
    assert [seat["cards"] is None for seat in first["seats"]] == [True, False]
    moved(page, lambda: page.dblclick('[data-key="move call"]'))
    assert page.locator("#hands .centre .card:not(.blank)").count() == 3
    moved(page, lambda: page.keyboard.press("2"))
    hand = shared.call("POST", "hands", setup)
    cards, (_, review) = hand["seats"][1]["cards"], hand["reviews"]
    advice = asked("advise", save, "--line", review["line"], "--cards", cards)
    assert review["action_ev"] == pytest.approx(advice["action_ev"], abs=1e-6)
    loss = max(advice["action_ev"]) - advice["action_ev"][1]
    assert f"loses {loss:.2f} bb" in page.inner_text("#hands .review")
    known = [seat["cards"] for seat in hand["seats"]]
    won = Hand(Table(**SHORT), hand["line"]).result(known).net[1]
    assert float(page.inner_text(".won").replace("\u2212", "-").split()[0]) == won
    press(page, "Practise progress")
    page.wait_for_selector(".by-spot")
    kinds = page.locator(".by-spot td.name").all_inner_texts()
    assert set(kinds) == {f"BB · Single-raised · {street}" for street in ("Preflop", "Flop")}
    moved(page, lambda: press(page, "Practise seat"))
    page.mouse.move(600, 700)  # where the grid will be
    page.locator('[data-key="study 0"]').press("Enter")
    at(page, "raise 2")
    page.wait_for_selector("#table .cell:hover")
    assert page.inner_text("#class-figures h2").startswith(cards[0] + cards[2])


def test_the_agent_plays_and_a_move_is_made_once_or_not_at_all(page, shared, monkeypatch):
    table, _ = added(shared, SHOVES)
    setup = {"mode": "agent", "table": table["id"], "seat": "SB"}
    page.evaluate("kept => localStorage['practise agent'] = kept", json.dumps(setup))
    moved(page, lambda: go(page, "screen=practice&mode=agent"))
    before, counted = shared.call("POST", "hands", setup), shared.get("progress")["rows"]
    shared.disk_is_full = True
    page.keyboard.press("2")
    refused(page, "space")
    shared.disk_is_full = False
    assert (shared.call("POST", "hands", setup), shared.get("progress")["rows"]) == (
        before,
        counted,
    )
    thought, strategy = [], dealer.Agent.strategy
    monkeypatch.setattr(dealer.Agent, "strategy", lambda *a: thought.append(a[1]) or strategy(*a))
    moved(page, lambda: page.keyboard.type("s4\n"))
    assert "raise 4" in [hand.line for hand in thought]
    after = shared.call("POST", "hands", setup | {"at": before["at"], "action": "fold"})
    (review,) = after["reviews"]
    assert review["actions"][review["chosen"]] == "raise 4"
    assert [row["decisions"] for row in shared.get("progress")["rows"] if row["seat"] == "SB"] == [
        1
    ]
    moved(page, lambda: page.keyboard.press("n"))
    assert page.locator("#hands .review").count() == 0

    def in_another_tab():
        return shared.call("POST", "hands", setup | {"at": page.get_attribute("#hands", "data-at")})

    ahead = in_another_tab()
    moved(page, lambda: page.keyboard.press("1"))
    assert "Another tab had moved on" in page.inner_text("#offer")
    assert shared.call("POST", "hands", setup) == ahead
    in_another_tab()
    moved(page, lambda: page.evaluate("document.dispatchEvent(new Event('visibilitychange'))"))


def test_a_drill_repeats_what_is_still_played_badly(page, shared):
    go(page, "screen=practice&mode=drill")
    page.wait_for_selector("#hands :text('Nothing to drill yet')")
    spot = {"table": SHOVES, "line": "allin", "action": "fold"}
    spots = [spot | {"id": "kings", "cards": "KhKd", "loss_bb": 7}, {"id": "torn"}]
    spots.append(spot | {"id": "illegal", "line": "check", "cards": "2h2d", "loss_bb": 9})
    spots.append(spot | {"id": "aces", "cards": "AhAd", "loss_bb": 8})
    Store(shared.folder).write("costly", "review", {"spots": spots})
    moved(page, lambda: press(page, "Practise drill"))
    seen = []
    for key in "2122":
        seen.append(page.inner_text("#hands .mine .card")[0])
        moved(page, lambda key=key: page.keyboard.press(key))
        seen.append(page.inner_text("#hands .grade"))
        assert page.inner_text("#hands .seat.mine .said") == {"1": "Fold", "2": "Call"}[key]
        moved(page, lambda: page.keyboard.press("n"))
    assert seen == ["A", "Good", "K", "Blunder", "A", "Good", "K", "Good"]
    order = [(each["id"], each["right"]) for each in progress.drill_order(Store(shared.folder))]
    assert order == [("illegal", 0), ("kings", 1), ("aces", 2)]

    others = [spot | {"id": c, "cards": f"{c}h{c}d", "loss_bb": int(c)} for c in "789"]
    Store(shared.folder).write("costly", "review", {"spots": others})
    hand, passed_over = {}, ""
    for _ in range(4):
        hand = shared.call("POST", "hands", {"mode": "drill", "at": hand.get("at")})
        passed_over += hand["drilled"]["id"]
    assert passed_over == "9879"


def test_the_next_hands_flop_is_solved_ahead_and_is_a_new_one(quick, monkeypatch):
    boards, planned, rested = [], Planner.solve, threading.Event()
    work_ahead = dealer.Dealer._work_ahead

    def watched(*given, **named):
        rested.clear()
        yield from work_ahead(*given, **named)
        rested.set()

    monkeypatch.setattr(effort, "ITERATIONS", 8)
    monkeypatch.setattr(dealer.Dealer, "_work_ahead", watched)
    monkeypatch.setattr(hand_routes, "new_seed", itertools.count(1).__next__)
    monkeypatch.setattr(Planner, "solve", lambda *a: boards.append(a[1]) or planned(*a))
    setup = {"table": added(quick, SHORT)[0]["id"], "seat": "BB", "pot": "Single-raised"}

    def move(hand, **wish):
        rested.clear()
        hand = quick.call("POST", "hands", setup | {"at": hand.get("at"), **wish})
        solved = list(boards)
        assert rested.wait(60)
        return hand, solved

    first, _ = move(move({})[0], action="call")
    ahead = list(boards)
    second, _ = move(move(first)[0], action="call")
    assert second["board"] != first["board"]
    flop = Hand(Table(**SHORT), second["line"]).board_cards
    assert flop in ahead and boards.count(flop) == 1


def test_a_table_and_a_hand_outlast_a_stop_a_full_disk_and_a_restart(quick, monkeypatch):
    started, run = [], TableSolver.run

    def stopping(solver, events):
        started.append(solver.iteration)
        halt = len(started) == 1
        return run(solver, events=lambda e: events(e) or (halt and e.iteration and solver.stop()))

    monkeypatch.setattr(TableSolver, "run", stopping)
    route = f"tables/{quick.call('POST', 'tables', {'table': SHOVES, 'name': 'Mine'})['id']}"
    quick.disk_is_full = True
    quick.get(f"{route}/node")
    stopped = quick.get(route)
    assert (stopped["stopped"], "space" in stopped["not_kept"]) == ("interrupt", True)
    assert "space" in quick.call("POST", "tables", {"table": SHORT}, 400)["error"]
    quick.disk_is_full = False
    assert quick.restart()
    quick.get(f"{route}/node")
    quick.call("POST", f"{route}/run")
    node, setup = quick.get(f"{route}/node"), {"table": stopped["id"], "seat": "SB"}
    assert (started, quick.get(route)["stopped"]) == ([0, stopped["iterations"]], "target")
    hand = quick.call("POST", "hands", setup)
    hand = quick.call("POST", "hands", setup | {"at": hand["at"], "action": "fold"})
    assert quick.restart()
    assert (quick.get(f"{route}/node"), quick.call("POST", "hands", setup)) == (node, hand)
    assert (len(started), quick.get(route)["name"], hand["ending"]["won"]) == (2, "Mine", -0.5)
    assert [file["kind"] for file in quick.get("folder")["files"]] == ["table"]
    shutil.copy(quick.folder / stopped["file"], quick.folder / "brought.mcfr")
    brought = quick.call("POST", "tables", {"file": "brought.mcfr"})["id"]
    assert quick.get(f"tables/{brought}/node") == node
    for each in route, f"tables/{brought}":
        quick.call("DELETE", each)
    assert [path.name for path in quick.folder.glob("*.mcfr")] == ["brought.mcfr"]


def test_bad_requests_are_refused_in_words(shared, tmp_path):
    name = added(shared, SHORT)[0]["id"]
    (secret := tmp_path / "secret.txt").write_text("AA")
    locked = SHOVES | {"locks": [{"line": "SB", "ranges": {"allin": str(secret)}}]}
    at_hand = {"table": name, "seat": "SB"}
    at_hand["at"] = shared.call("POST", "hands", at_hand)["at"]
    for route, body, status, words in [
        ("tables", {"table": {"seats": 12}}, 400, "seats: 12 is out of range"),
        ("tables", {"table": locked}, 400, "lock 1"),
        ("tables", {"file": "../outside.mcfr"}, 400, "not a plain file name"),
        ("tables", {"file": "none.mcfr"}, 400, "not a preflop save"),
        ("tables", {"ready": "7max-1bb"}, 404, "there is no table"),
        ("tables/NO/run", {}, 400, "is not one"),
        (f"tables/{name}/flop", {"line": "raise/call", "board": "AsKs"}, 400, "is not a flop"),
        (f"tables/{name}/flop", {"line": "fold", "board": "AsKs2c"}, 400, "takes the pot"),
        ("table-drafts/a", {"form": {}, "writer": "w"}, 400, "has a table"),
        ("solves", {"spot": TURN, "seats": ["BB"]}, 400, "seats: give the names"),
        ("hands", {"table": "3max-100bb", "mode": "agent"}, 400, "plays heads-up"),
        ("hands", {"table": name, "seat": "CO"}, 400, "seat: "),
        ("hands", {"table": name, "pot": "Limped"}, 400, "hardly ever see a flop"),
        ("hands", at_hand | {"action": "check"}, 400, "is not legal"),
        ("hands", at_hand | {"action": "raise 2/call"}, 400, "is not one action"),
    ]:
        assert words in shared.call("POST", route, body, status)["error"], (route, body)


def test_the_tables_and_the_progress_of_format_1_are_read(tmp_path):
    shutil.copytree(Path(__file__).parent / "version-1" / "whole-hand", tmp_path / STORE_NAME)
    own, store = Shelf(Folder(tmp_path)).listing()[0], Store(tmp_path)
    assert (own["name"], Table.from_dict(own["table"])) == ("Mine", Table(**SHOVES))
    (row,) = progress.read_progress(store)["rows"]
    assert (row["day"], row["seat"], row["decisions"], row["loss"]) == ("2026-01-02", "BB", 3, 1.5)
    assert [(spot["id"], spot["right"]) for spot in progress.drill_order(store)] == [("a", 2)]
