"""The form shows what it understood, or asks, and one click loses nothing."""

import pytest

from solver import Spot
from solver.betting import build_tree
from solver.formats.converting import convert
from tests.solver.app.pages import (
    TURN,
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

TEXAS = """set_pot 50
set_effective_stack 200
set_board Qs,Jh,2h,3c,8d
set_range_oop AA,T9s
set_range_ip KQ,QJ
set_bet_sizes oop,river,bet,50,100
set_bet_sizes ip,river,bet,50
set_bet_sizes ip,river,raise,60
set_bet_sizes oop,river,raise,60
set_allin_threshold 0.67
build_tree
"""
PIO = """#Type#NoLimit
#Range0#AA,T9s
#Range1#KQ,QJ
#Board#Qs Jh 2h 3c 8d
#Pot#100
#EffectiveStacks#900
#RiverConfig.BetSize#25 75
#RiverConfigIP.BetSize#50
#RiverConfigIP.RaiseSize#50
#RemovedLines#Bet 75, Raise 50
#ExtraLines#Check, Bet 150
"""
ROWS = """#Type#NoLimit
#Range0#AA,T9s
#Range1#KQ,QJ
#Board#Qs Jh 2h 3c 8d
#Pot#100
#EffectiveStacks#900
#RiverConfig.BetSize#50
set_accuracy 0.5
add_line 0 0
add_line 33 33
build_tree
"""
BUBBLE = PIO + "#ICM.Enabled#True\n#ICM.Payouts#50\\n30\n#ICM.Stacks#900\\n2000\\n400\n"


def error_under(page, name):
    return page.inner_text(f".group:has({field(name)}[aria-invalid]) .error")


def cannot_solve(page):
    return page.is_disabled('[data-key="Solve"]')


def test_the_form_asks_rather_than_fill_in_or_reinterpret(browser, quick):
    with opened(browser, quick) as page:
        set_up(page, "turn.yaml", TURN | {"chip": 1})
        enter(page, pot="")
        assert error_under(page, "pot").startswith("Pot: it is empty") and cannot_solve(page)
        page.reload()
        checked(page)
        assert cannot_solve(page)

        enter(page, pot="5.5", sizes__turn__oop__bet="25%,33%,40%")
        assert "Rounding to the nearest 1 moved sizes" in page.inner_text(".rounding")
        enter(page, pot="100", sizes__turn__oop__raise="2.5", rake__cap="3")
        assert page.is_hidden(".rounding") and cannot_solve(page)
        assert "2.5x" in error_under(page, "sizes.turn.oop.raise")
        assert error_under(page, "rake.rate").endswith("give one, as in 5%, or clear the cap")
        enter(page, sizes__turn__oop__raise="a", rake__rate="0.5")
        assert "is 50% of the pot" in page.inner_text(".settings .warning:visible")
        enter(page, rake__rate="", rake__cap="")

        page.check("text=Play for prizes")
        for key, text in (("others", "12,500"), ("others", "22,5"), ("payouts", "50,5")):
            enter(page, **{"icm__payouts": "50, 30", "icm__others": "", f"icm__{key}": text})
            assert text in error_under(page, f"icm.{key}") and cannot_solve(page)
        press(page, "Download YAML")
        assert "mend the marked fields" in page.inner_text("#alert .banner")
        enter(page, icm__payouts="50, 30", icm__others="12, 500", icm__oop="900")
        assert "Stack 900" in page.inner_text("#setup .line")
        assert page.locator(".worth dd").all_inner_texts()[:2] == ["4", "2 (50, 30)"]
        help_text = page.inner_text(".bounty-help")
        assert all(words in help_text for words in ("this hand", "paid at once", "ICMIZER"))


def test_the_form_shows_only_the_limits_in_force_and_speaks_its_own_words(browser, quick):
    tournament = {"payouts": [50, 30], "oop": 200, "ip": 200, "others": [100]}
    with opened(browser, quick) as page:
        set_up(page, "flop.yaml", TURN | {"board": "Ks8d5d", "icm": tournament, "force_allin": 2})
        assert page.get_attribute(field("target"), "placeholder") == "0.1"
        page.click("summary:text('Limits')")
        enter(page, iterations="200")
        assert page.get_attribute(field("target"), "placeholder") == "none"
        assert page.inner_text(".limits") == "No target: it stops after 200 iterations"
        assert page.inner_text(".method:disabled").endswith("choose Exact")
        assert "“Force all-in”" in page.inner_text(".remarks")
        drop(page, "texas.txt", TEXAS + "start_solve\ndump_result out.json\n")
        said = page.inner_text(".notices .banner")
        assert "dump_result" in said and "--" not in said

        grid = page.locator(".painter .grid").first.bounding_box()
        enter(page, oop="AA, AKz")
        assert page.locator(".painter .error").bounding_box()["y"] > grid["y"] + grid["height"]
        assert page.locator(".painter .grid").first.bounding_box() == grid


def test_one_click_that_replaces_work_can_be_undone(browser, quick):
    sizes = {"turn": {"oop": {"bet": "50%"}, "ip": {"bet": "75%"}}, "river": {"bet": "a"}}
    spot = TURN | {"sizes": sizes, "locks": [{"hands": "AA", "strategy": "check"}]}
    quick.solve(TURN, options={"iterations": 1})
    with opened(browser, quick) as page:
        set_up(page, "mine.yaml", spot)
        enter(page, oop="AA,KK:0.5")
        mine = Spot(**spot | {"oop": "AA,KK:0.5"})
        wipes = [
            ".painter :text-is('Clear')",
            ".painter :text-is('All')",
            ".settings :text('Clear')",
        ]
        wipes += ["text=By player", ".other :text('Remove')"]
        for selector in wipes:
            page.click(selector)
        drop(page, "button.txt", "QQ+, AKs:0.5")
        press(page, "IP\u2019s range")
        page.wait_for_selector(f"{field('ip')}:text('QQ+,AKs:0.5')")
        press(page, "offer Undo")
        checked(page)
        page.reload()
        for _ in wipes:
            checked(page)
            press(page, "Undo")
        assert Spot.load(downloaded(page, "Download YAML")) == mine

        press(page, "start", "btn-vs-sb-4bet", "offer Back to it")
        page.wait_for_selector('.title[value="mine"]')
        press(page, "Edit spot")
        page.wait_for_selector('.title[value="Ks8d5d3c"]')
        press(page, "Drafts", "draft mine · Ks8d5d3c")
        page.wait_for_selector('.title[value="mine"]')
        assert Spot.load(downloaded(page, "Download YAML")) == mine


def test_a_dropped_file_follows_a_new_pot_or_stack_as_load_does(browser, quick):
    with opened(browser, quick) as page:
        for name, text in (("texas.txt", TEXAS), ("pio.txt", PIO)):
            (path := quick.folder / name).write_text(text)
            set_up(page, name, text)
            enter(page, pot="130")
            assert Spot.load(downloaded(page, "Download YAML")) == Spot.load(path, pot=130)
        press(page, "Solve")
        solve = settled(page, quick)
    quick.restart()
    with opened(browser, quick, f"&screen=explore&solve={solve['id']}") as page:
        press(page, "Edit spot")
        checked(page)
        enter(page, stack="700")
        assert Spot.load(downloaded(page, "Download YAML")) == Spot.load(path, pot=130, stack=700)


@pytest.mark.parametrize("text", [TEXAS, PIO, ROWS, BUBBLE], ids=["texas", "pio", "rows", "icm"])
def test_any_run_of_changes_gives_the_tree_that_load_gives(quick, text):
    (path := quick.folder / "theirs.txt").write_text(text)
    form, first = quick.get("read", name=path.name), Spot.load(path)
    form["spot"]["raise_cap"] = 1  # the user's own, which must stay
    for changes in ({"pot": 131}, {"pot": 77, "stack": 150}, {"stack": 333}, {"chip": 5}, {}):
        form["spot"] |= {"pot": first.pot, "stack": first.stack, "chip": 1} | changes
        if followed := quick.call("POST", "check", form).get("followed"):
            form["origin"] = followed["origin"]
            keys = form["spot"] | followed["spot"]
            form["spot"] = {key: value for key, value in keys.items() if value is not None}
        assert quick.call("POST", "check", form)["errors"] == []
        wanted = Spot.load(path, **changes).replace(raise_cap=1)
        assert build_tree(Spot.from_dict(form["spot"])).nodes == build_tree(wanted).nodes, changes


def test_the_version_of_texassolver_can_be_chosen_in_the_form(quick):
    (path := quick.folder / "texas.txt").write_text(TEXAS)
    form = quick.get("read", name=path.name)
    form["origin"]["texassolver"] = "master"
    keys = form["spot"] | quick.call("POST", "check", form)["followed"]["spot"]
    assert Spot.from_dict(keys) == Spot.load(path, texassolver="master") != Spot.load(path)


@pytest.mark.parametrize("mark", "\u2028\u2029\x85\x1b\x00")
def test_a_note_stays_a_comment(quick, mark):
    notes = [f"see{mark}rake: {{rate: 0.1}}", "PokerStars Hand #1", ': app 1 {"name": "other"}']
    text = quick.call("POST", "yaml", {"spot": TURN, "notes": notes})["text"]
    (path := quick.folder / "noted.yaml").write_text(text, "utf-8")
    assert Spot.load(path) == Spot(**TURN) and "title" not in quick.get("read", name=path.name)


def test_convert_keeps_a_note_a_comment(tmp_path, monkeypatch):
    monkeypatch.setattr(Spot, "notes", ("see\u2028rake: {rate: 0.1}",))
    (path := tmp_path / "texas.txt").write_text(TEXAS)
    assert "# see rake: {rate: 0.1}\n" in convert(path).text
