"""What the folder keeps, through the routes and in Chromium."""

import http.server
import json
import shutil
import threading
from pathlib import Path

import pytest

from solver import InputError, Spot, load
from solver.app import drafts, reports, scores, solves
from solver.app.settings import Settings
from solver.app.store import STORE_NAME, Store
from solver.storage.saves import read_header
from tests.browser import arrive, facts
from tests.solver.app.pages import (
    FLOP,
    TURN,
    another_tab,
    checked,
    downloaded,
    drop,
    enter,
    field,
    opened,
    press,
    set_up,
    settled,
)

HERE = Path(__file__).parent
RIVER = TURN | {"board": "Ks8d5d3c2h"}


def test_a_solve_that_cannot_be_saved_stays_open_and_the_next_is_refused(
    browser, quick, monkeypatch
):
    monkeypatch.setattr(solves, "MOST_OPEN", 2)
    oldest, newer = (quick.solve(RIVER, name=name) for name in ("oldest", "newer"))
    with opened(browser, quick, refusals=1) as page:
        set_up(page, "third.yaml", RIVER)
        quick.disk_is_full = True
        press(page, "Solve")
        said = page.inner_text("#alert .banner")
        assert "'oldest' stays open" in said and "no space left" in said
        assert [each["id"] for each in quick.get("solves")] == [newer["id"], oldest["id"]]
        quick.disk_is_full = False
        press(page, "Solve")
        (name,) = [file["name"] for file in settled(page, quick) and quick.get("folder")["files"]]
        assert f"oldest was closed. It is in the folder as {name}" in page.inner_text("#offer")
    assert load(quick.folder / name).iterations == oldest["iterations"]


def test_a_solve_whose_file_has_gone_is_not_saved(browser, quick):
    solve = quick.solve(RIVER)
    quick.call("POST", f"solves/{solve['id']}/save", {"file": "mine"})
    with opened(browser, quick) as page:
        page.wait_for_selector('[data-key="save"]:text-is("Saved")')
        (quick.folder / "mine.mcfr").unlink()
        page.wait_for_selector('[data-key="save"]:text-is("Save")')
        press(page, f"close {solve['id']}")
        page.wait_for_selector("dialog :text('is not saved')")
    quick.restart()
    (saved,) = quick.folder.glob("*.mcfr")
    assert load(saved).iterations == solve["iterations"]


def test_what_a_small_save_leaves_out_is_kept_unless_the_user_gives_it_up(
    browser, quick, monkeypatch
):
    def save(solve, file, small):
        asked = {"file": file, "small": small, "replace": True}
        status = quick.call("POST", f"solves/{solve['id']}/save", asked)
        assert status["saved"]
        return status["saved_whole"]

    def holds(name):
        facts = read_header(quick.folder / name)[1]
        return facts["rivers"], facts["resumable"]

    monkeypatch.setattr(solves, "MOST_OPEN", 1)
    solve = quick.solve(TURN, options={"iterations": 5})
    assert save(solve, "a", small=False) and save(solve, "b", small=True)
    assert not save(solve, "a", small=True)
    with opened(browser, quick) as page:
        assert page.inner_text('[data-key="save"]') == "Saved small"
        press(page, f"close {solve['id']}")
        page.wait_for_selector("dialog :text('only a small save')")
    small = quick.call("POST", "solves", {"file": "b.mcfr"})
    whole = small["put_away"][0]["file"]
    assert holds(whole) == (True, True)
    assert save(small, "b", small=True), "it never had more"

    assert not save(quick.call("POST", "solves", {"file": whole}), whole, small=True)
    quick.restart()
    held = sorted(holds(path.name) for path in quick.folder.glob("*.mcfr"))
    assert held == 3 * [(False, False)] + [(True, False)]
    again = quick.call("POST", "solves", {"solve": solve["id"]})
    assert holds(again["file"]) == (True, False)


@pytest.mark.parametrize("stop", [True, False], ids=["stopped", "saved while it ran"])
def test_a_solve_keeps_its_name_and_settings_and_goes_on_under_them(quick, stop):
    options = {"target": 1e-9, "iterations": 10**9, "bits": 64, "threads": 1}
    asked = {"spot": TURN, "name": "Тёрн 転 हिन्दी", "options": options}
    first = quick.call("POST", "solves", asked)["id"]
    quick.wait(first, lambda record: record["iterations"] > 0)
    if stop:
        quick.call("POST", f"solves/{first}/stop")
    else:
        quick.call("POST", f"solves/{first}/save", {"file": "Тёрн-転-हिन्दी"})
        quick.call("DELETE", f"solves/{first}")
    quick.restart()
    (file,) = quick.get("folder")["files"]
    assert file["name"].startswith("Тёрн-転-हिन्दी")
    again = quick.call("POST", "solves", {"file": file["name"]})
    kept = [again[key] for key in ("name", "options", "target", "bits", "stopped")]
    assert kept == [asked["name"], options, 1e-9, 64, "interrupt"]
    quick.call("POST", f"solves/{again['id']}/run")
    going = quick.wait(again["id"], lambda record: record["iterations"] > again["iterations"])
    assert (going["target"], going["state"]) == (1e-9, "running")


@pytest.mark.parametrize(("spot", "flags", "target"), [(RIVER, [], 0.1), (FLOP, ["--fast"], 0.05)])
def test_a_save_without_settings_has_its_methods_target(quick, metacfr, spot, flags, target):
    (quick.folder / "spot.yaml").write_text(json.dumps(spot))
    path = quick.folder / "old.mcfr"
    metacfr("solve", quick.folder / "spot.yaml", *flags, "--iterations", 1, "--save", path)
    solve = quick.call("POST", "solves", {"file": "old.mcfr"})
    assert (solve["name"], solve["target"], solve["options"]) == ("old", target, {})
    quick.call("POST", f"solves/{solve['id']}/run")
    assert quick.wait(solve["id"], lambda record: record["iterations"] > 1)["target"] == target


def test_a_save_of_the_first_release_opens_and_keeps_its_scores_when_renamed(quick):
    path = Path(shutil.copy(HERE.parent / "storage" / "saves" / "turn-v2.mcfr", quick.folder))
    solve = quick.call("POST", "solves", {"file": path.name})
    assert solve["exploitability_pct"] == load(path).exploitability_pct and solve["saved"]
    asked = {"seed": 1, "seat": "oop", "choices": ["check"], "score": "first"}
    quick.call("POST", f"solves/{solve['id']}/practice", asked)
    quick.call("DELETE", f"solves/{solve['id']}")
    path.rename(quick.folder / "renamed.mcfr")
    again = quick.call("POST", "solves", {"file": "renamed.mcfr"})
    assert quick.get(f"scores/{again['key']}")["decisions"] == 1


def test_what_the_app_wrote_in_format_1_is_read(tmp_path):
    shutil.copytree(HERE / "version-1", tmp_path / STORE_NAME)
    store, path = Store(tmp_path), HERE / "version-1" / "solve.mcfr"
    settings = Settings.of_save(path, read_header(path)[1])
    assert (settings.name, settings.limits) == ("Ривер", {"iterations": 5})
    assert scores.read_scores(store, settings.key)["decisions"] == 1
    assert drafts.read_locks(store, settings.key)["one"]["hands"] == "AA"
    assert [draft["name"] for draft in drafts.list_forms(store)] == ["Ривер"]
    report = reports.read_report(store, {"key": "0123abcd", "iterations": 1}, "check/check")
    assert list(report[""]["cards"]) == ["2c"]


def test_a_damaged_or_newer_document_is_never_written_over(tmp_path):
    store = Store(tmp_path)
    store.write("locks", "a", {})
    (path,) = (tmp_path / STORE_NAME).iterdir()
    path.write_text(newer := '{"version": 2}')
    with pytest.raises(InputError, match="upgrade metacfr"):
        drafts.change_locks(store, "a", "one", {"drop": 0})
    assert path.read_text() == newer
    path.write_text('{"version": 1, "chan')
    assert drafts.change_locks(store, "a", "one", {"drop": 0}) == {"one": {"drop": 0}}
    (aside,) = path.parent.glob("*.damaged-*")
    assert aside.read_text().endswith('"chan')


def test_the_store_does_not_follow_a_link_out_of_the_folder(tmp_path):
    for name in ("folder", "elsewhere"):
        (tmp_path / name).mkdir()
    (tmp_path / "folder" / STORE_NAME).symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="link"):
        drafts.change_locks(Store(tmp_path / "folder"), "a", "one", {"drop": 0})
    assert list((tmp_path / "elsewhere").iterdir()) == []


def test_the_downloaded_file_keeps_the_name_and_the_settings(browser, quick):
    name, options = "河牌\u2028pot: 5", {"target": 0.001, "iterations": 7, "bits": 16}
    quick.solve(RIVER, name=name, options=options)
    with opened(browser, quick) as page:
        press(page, "Edit spot")
        checked(page)
        path = downloaded(page, "Download YAML")
        text = path.read_text("utf-8")
        assert Spot.load(path) == Spot(**RIVER)
        assert "--target 0.001 --iterations 7 --bits 16" in text.replace("\n# ", " ")
        press(page, "start", "New spot")
        drop(page, "again.yaml", text)
        page.wait_for_selector(f'{field("target")}[value="0.001"]')
        assert page.input_value(".title") == name
        assert {key: float(page.input_value(field(key))) for key in options} == options


def test_a_draft_that_is_slow_to_load_does_not_replace_a_file_that_was_dropped(browser, quick):
    held = []

    def hold_the_first_reading(route):
        if route.request.method == "GET" and not held:
            return held.append(route)
        return route.continue_()

    quick.solve(RIVER)
    with opened(browser, quick) as page:
        page.route("**/drafts/*", hold_the_first_reading)
        press(page, "start", "New spot")
        while not held:
            page.wait_for_timeout(20)
        set_up(page, "dropped.json", RIVER)
        with page.expect_response(held[0].request.url):
            held[0].continue_()
        page.wait_for_timeout(200)
        checked(page)
        assert page.input_value(".title") == "dropped"


def test_scores_add_up_over_tabs_and_an_old_tab_finds_its_way_back(browser, quick):
    quick.solve(TURN, name="mine")

    def choose(tab, decisions):
        tab.click(".move")
        tab.wait_for_selector(f".scores dt:text-is('Decisions') + dd:text-is('{decisions}')")

    with opened(browser, quick, "&screen=practice", refusals=None) as page:
        choose(page, 1)
        choose(other := another_tab(page), 2)
        press(page, "New hand")
        page.wait_for_selector(".reviews .message")
        choose(page, 3)
        press(page, "practice")  # which puts the solve in the address
        page.wait_for_selector(".scores")
        summary, hand = facts(page, ".scores"), page.get_attribute("#practice", "data-hand")
        press(other, "Start over")  # which still shows 2
        assert "scores of 3 decisions" in other.inner_text("dialog[open]")
        other.close()

        quick.restart()
        assert "?token=" in page.inner_text("#outside:visible")
        page.reload()  # as a browser that is opened again does
        page.wait_for_selector("#outside:visible")
        another_tab(page, quick.address)
        page.wait_for_selector(".scores")
        assert facts(page, ".scores") == summary and summary["Hands"] == 3
        assert page.get_attribute("#practice", "data-hand") == hand

        press(page, "Start over", "Cancel")
        (solve,) = quick.get("solves")
        assert quick.get(f"scores/{solve['key']}")["decisions"] == 3
        press(page, "Start over")
        page.click("dialog .primary")
        page.wait_for_selector(".scores dt:text-is('Decisions') + dd:text-is('0')")


def test_a_draft_outlasts_a_full_disk_a_reload_and_a_second_tab(browser, quick):
    with opened(browser, quick, refusals=None) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        set_up(page, "mine.yaml", RIVER)
        quick.disk_is_full = True
        enter(page, pot="77")
        assert "no space left" in page.inner_text("#unkept .banner")
        page.reload()
        page.wait_for_selector(f'{field("pot")}[value="77"]')
        quick.disk_is_full = False
        page.wait_for_selector("#unkept .banner", state="detached")

        other = another_tab(page)
        assert other.input_value(field("pot")) == "77"
        enter(page, oop="AA")
        enter(other, oop="QQ")
        for tab, text in ((page, "AA"), (other, "QQ")):
            tab.reload()
            assert tab.input_value(field("oop")) == text
    quick.restart()
    forms = [quick.get(f"drafts/{draft['id']}")["form"] for draft in quick.get("drafts")]
    assert [form["spot"]["oop"] for form in forms] == ["QQ", "AA"]


def test_a_finished_report_over_turns_is_kept(browser, quick):
    spot = FLOP | {"oop": "AA,76s", "ip": "KK,99", "sizes": {"bet": "a"}}
    solve = quick.solve(spot, method="search", options={"iterations": 2})
    report = {
        after: quick.get(f"solves/{solve['id']}/runouts", line="check/check", after=after)
        for after in ("", "check")
    }
    quick.restart()
    with opened(browser, quick, f"&screen=explore&solve={solve['id']}#check/check") as page:
        arrive(page, "check/check")
        assert page.locator(".runout .bar").count() == 49, "at once, with nothing to solve"
        assert page.is_visible('[data-key="Download CSV"]')
        press(page, "Decision check")
        page.wait_for_selector(".picker h2 :text('IP\u2019s play')")
        assert page.locator(".runout .bar").count() == 49
    (again,) = quick.get("solves")
    assert quick.get(f"solves/{again['id']}/report", line="check/check") == report


def test_seven_windows_all_work(browser, quick):
    with opened(browser, quick, "&screen=explore") as page:
        tabs = [page, *(another_tab(page) for _ in range(6))]
        assert not any(tab.evaluate("document.hidden") for tab in tabs)
        quick.solve(RIVER, name="news")
        for tab in tabs:
            tab.wait_for_selector("#switcher option:text('news')", state="attached")


def test_another_port_is_sent_nothing_that_lets_it_in(browser, quick):
    heard = []

    class Neighbour(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(dict(self.headers))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(b"another program")

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Neighbour) as neighbour:
        threading.Thread(target=neighbour.serve_forever, args=[0.01], daemon=True).start()
        with browser.new_context() as context:
            page = context.new_page()
            page.goto(f"{quick.address}&screen=start")
            page.wait_for_selector(".ready")
            page.goto(f"http://127.0.0.1:{neighbour.server_port}/")
            assert page.evaluate("localStorage.length + sessionStorage.length") == 0
            assert context.cookies() == []
        neighbour.shutdown()
    assert heard and quick.token not in str(heard)
