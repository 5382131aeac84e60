import os
import random

import pytest

from solver.betting import build_tree
from solver.betting.lines import walk
from solver.errors import InputError
from solver.formats import convert, read_spot_file
from solver.poker.cards import COMBO_NAMES
from solver.spot import Rake, Spot

TEXAS = """set_pot 50
set_effective_stack 200
set_board Ks,8d,5d,3c
set_range_ip AA,KK:0.5
set_range_oop QQ,AKs:0.25
set_bet_sizes oop,turn,bet,25,50
set_bet_sizes oop,turn,raise,60
set_bet_sizes oop,turn,allin
set_bet_sizes ip,turn,bet,50
set_bet_sizes ip,turn,raise,10,60
set_bet_sizes oop,river,bet,50
set_bet_sizes ip,river,bet,
set_allin_threshold 0.6
build_tree
set_thread_num 2
set_accuracy 0.5
set_max_iteration 200
set_use_isomorphism 0
start_solve
dump_result result.json
"""
TEXAS_GUI = "set_raise_limit 3\n" + TEXAS

PIO = """#Type#NoLimit
#Range0#QQ,AKs:0.25
#Range1#AA,KK:0.5
#Board#Ks 8d 5d 3c
#Pot#40
#EffectiveStacks#230
#AllinThreshold#67
#AddAllinOnlyIfLessThanThisTimesThePot#300
#CapEnabled#False
#Cap#3
#TurnConfig.BetSize#30 60
#TurnConfig.RaiseSize#40
#TurnConfig.AddAllin#True
#TurnConfigIP.BetSize#20c
#TurnConfigIP.RaiseSize#3x
#TurnConfigIP.Dont3bet#True
#RiverConfig.BetSize#65
#RiverConfig.AddAllin#True
#RiverConfigIP.BetSize#a
#Rake.Enabled#True
#Rake.Fraction#0.05
#Rake.Cap#3
"""

PIO_SCRIPT = f"""set_range OOP {" ".join("0.5" if n[::2] == "QQ" else "0" for n in COMBO_NAMES)}
set_range IP {"1 " * 1326}
set_board Ks8d5d3c
set_eff_stack 100
set_pot 0 0 40
clear_lines
add_line 20 60 100
add_line 0 20 20 50
add_line 0 0 0 30
remove_line 20 60 20
build_tree
set_accuracy 0.1
go 50 steps
dump_tree out.cfr
"""


def libratus_reach(weights):
    cards = [rank + suit for rank in "23456789TJQKA" for suit in "shdc"]
    hands = [low + high for place, low in enumerate(cards) for high in cards[place + 1 :]]
    return " ".join(weights.get(hand, "0.0") for hand in hands)


LIBRATUS = f"""-round 4
-board 4s8hTc9h2c
-pot 500
-reach {libratus_reach({"2s2h": "0.5", "3dKc": "1e-05"})} {libratus_reach({"AdAc": "0.25"})}
"""

FILES = {"texas": TEXAS, "gui": TEXAS_GUI, "pio": PIO, "script": PIO_SCRIPT, "libratus": LIBRATUS}
each_file = pytest.mark.parametrize("text", FILES.values(), ids=FILES)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, encoding="utf-8", **changes):
        (tmp_path / "input.txt").write_bytes(text.encode(encoding))
        return read_spot_file("input.txt", **changes)

    return read


def offered(file, line=""):
    tree = build_tree(file.spot)
    steps = walk(tree, file.spot.cards, line)
    return ", ".join(tree.actions(steps[-1].node if steps else 0))


def test_a_texassolver_file_gives_its_spot_and_settings_and_writes_nothing(read):
    spot, settings, notes = read(TEXAS)
    assert (spot.board, spot.pot, spot.stack) == ("Ks8d5d3c", 50, 200)
    assert (spot.oop, spot.ip) == ("QQ,AKs:0.25", "AA,KK:0.5")
    assert settings == {"threads": 2, "target": 0.5, "iterations": 200, "isomorphism": False}
    assert "nothing is written to 'result.json'" in notes[-1]
    assert os.listdir() == ["input.txt"]


def test_the_texassolver_console_has_allin_everywhere_and_no_default_donk(read):
    file = read(TEXAS)
    assert offered(file) == "check, bet 13, bet 25, allin 200"
    assert offered(file, "check") == "check, bet 25, allin 200"
    assert offered(file, "bet 25/call/2c") == "check, bet 50, allin 175"
    assert offered(file, "check/bet 25/call/2c") == "check, allin 175"


def test_the_texassolver_threshold_counts_half_the_pot(read):
    # Console: 25 + total > 0.6 * 200. GUI: 25 + total > 0.6 * 225.
    text = TEXAS.replace("bet,25,50", "bet,190,192,220,222")
    assert offered(read(text)) == "check, bet 95, allin 200"
    assert offered(read("set_raise_limit 3\n" + text)) == (
        "check, bet 95, bet 96, bet 110, allin 200"
    )
    assert offered(read(TEXAS.replace("threshold 0.6", "threshold 0.1"))) == "check, allin 200"


def test_texassolver_limits_the_bets_on_a_street(read):
    deep = TEXAS.replace("stack 200", "stack 20000")
    assert "raise" in offered(read(deep), "bet 25/raise 85/raise 217")
    assert offered(read(deep), "bet 25/raise 85/raise 217/raise 507") == "fold, call"
    assert offered(read("set_raise_limit 3\n" + deep), "bet 25/raise 85/raise 217") == "fold, call"


def test_the_texassolver_gui_drops_short_raises_and_unlisted_allins(read):
    assert offered(read(TEXAS), "bet 25") == "fold, call, raise 50, raise 85, allin 200"
    assert offered(read(TEXAS_GUI), "bet 25") == "fold, call, raise 85"


def test_texassolver_commands_act_in_order(read):
    swapped = read("set_effective_stack 200\n" + TEXAS.replace("set_effective_stack 200\n", ""))
    assert swapped.spot.stack == 180
    assert "does not follow set_pot" in swapped.notes[0]
    late = read(TEXAS.replace("build_tree", "build_tree\nset_pot 80") + "set_board 2c,2d,2h\n")
    assert late.spot == read(TEXAS).spot
    assert "after build_tree" in late.notes[-1]
    assert "set_board (after the first start_solve)" in late.notes[-1]


def test_a_fractional_texassolver_stack_is_cut_and_a_note_says_so(read):
    file = read(TEXAS.replace("stack 200", "stack 97.5"))
    assert file.spot.stack == 97
    assert "97.5" in file.notes[0]


def test_an_unknown_texassolver_command_is_named(read):
    note = read("set_acuracy 1\n" + TEXAS).notes[-1]
    assert "'set_acuracy' (line 1: unknown; did you mean 'set_accuracy'?)" in note


def test_a_pio_config_builds_pio_s_tree(read):
    file = read(PIO)
    assert (file.spot.oop, file.spot.ip) == ("QQ,AKs:0.25", "AA,KK:0.5")
    assert (file.spot.rake, file.notes) == (Rake(0.05, 3), ())
    assert offered(file) == "check, bet 12, bet 24"
    assert offered(file, "check/bet 20") == "fold, call, raise 52, allin 230"
    assert offered(file, "check/bet 20/raise 52") == "fold, call"
    assert offered(file, "bet 12/raise 36/raise 81") == "fold, call, allin 230"
    assert offered(file, "bet 12/call/2c") == "check, bet 42"
    assert offered(file, "bet 24/call/2c") == "check, bet 57, allin 206"
    assert offered(file, "bet 24/call/2c/check/allin") == "fold, call"
    assert offered(file, "check/bet 20/call/2c") == "check"
    # 72 on the turn and 120 on the river would pass 67% of the stack.
    assert offered(file, "bet 24/raise 72/call/2c/check") == "check, allin 158"
    assert offered(file, "bet 12/raise 36/raise 81/call/2c") == "check, allin 149"


def test_pio_s_forced_bets_and_removed_lines_are_honoured(read):
    assert offered(read(PIO + "#ForceOOPBet#True")) == "bet 12, bet 24"
    forced = read(PIO + "#ForceIPBet#True")
    assert (offered(forced), offered(forced, "check")) == ("check", "bet 20")
    removed = read(PIO + r"#RemovedLines#Bet, Raise\nCheck, Check, Bet\nBet 30, Call")
    assert offered(removed, "bet 12") == offered(removed, "bet 24") == "fold, call"
    assert offered(removed, "check/check/2c") == "check"
    assert "'Bet 30, Call'" in removed.notes[0]


def test_pio_settings_that_cannot_be_honoured_are_named(read):
    extra = "#ICM.Enabled#True\n#MergeSimilarBets#True\n#ExtraLines#Bet 5\n#Novel#7\n#Idle#False"
    assert read(PIO.replace("CapEnabled#False", "CapEnabled#True") + extra).notes == (
        "not honoured: CapEnabled, ICM.Enabled, MergeSimilarBets, ExtraLines 'Bet 5', Novel '7'",
    )


def test_a_pio_script_gives_exactly_its_rows(read):
    file = read(PIO_SCRIPT)
    assert (file.spot.oop, file.spot.pot, file.spot.stack) == ("QQ:0.5", 40, 100)
    assert file.settings == {"target": 0.25, "iterations": 50}
    assert file.notes == ("not honoured: dump_tree",)
    assert offered(file) == "check, bet 20"
    assert offered(file, "bet 20/raise 60") == "call, allin 100"
    assert offered(file, "check/bet 20/call/2c") == "check, bet 30"
    assert offered(file, "check/check/2c") == offered(file, "bet 20/call/2c") == "check"
    assert offered(file, "check/check/2c/check") == "check, bet 30"


SMALL_PIO = """#Board#Ks 8d 5d 3c 2h
#Range0#AA
#Range1#QQ
#Pot#40
#EffectiveStacks#100
#RiverConfig.BetSize#50
#RiverConfigIP.RaiseSize#3x
"""


def test_pio_s_rows_win_over_its_settings_unless_the_user_changes_the_tree(read):
    assert read(SMALL_PIO + "add_line 20 60") == read(SMALL_PIO)
    edited = read(SMALL_PIO + "add_line 25")
    assert (offered(edited), offered(edited, "bet 25")) == ("check, bet 25", "fold, call")
    assert "rows are used" in edited.notes[0]
    changed = read(SMALL_PIO + "add_line 25", pot=60)
    assert offered(changed) == "check, bet 30"
    assert "not honoured: add_line" in changed.notes[0]


def test_a_libratus_endgame_loads_in_one_call(read):
    read(LIBRATUS)
    spot = Spot.load("input.txt")
    assert (spot.board, spot.pot, spot.stack) == ("4s8hTc9h2c", 500, 19750)
    assert (spot.oop, spot.ip) == ("2s2h:0.5,Kc3d:0.00001", "AdAc:0.25")
    assert build_tree(spot).actions(0) == ("check", "bet 250", "bet 500", "allin 19750")
    assert "20,000 chips" in spot.notes[0]
    assert read(LIBRATUS, stack=1000, bet="a", raises="").notes == ()


@each_file
def test_a_file_reads_the_same_however_it_was_saved(read, text):
    untidy = "\r\n" + "".join(
        "  " + line.replace(" ", "\t") + ", \r\n\r\n" for line in text.splitlines()
    )
    assert read(untidy, "utf-16") == read(text, "utf-8-sig")


@each_file
def test_conversion_keeps_the_spot_the_tree_and_the_notes(read, tmp_path, text):
    original = read(text)
    converted = convert("input.txt", "spot.yaml")
    assert (tmp_path / "spot.yaml").read_text() == converted.text == convert("input.txt").text
    again = read_spot_file("spot.yaml").spot
    assert again == original.spot
    assert build_tree(again) == build_tree(original.spot)
    assert set(original.notes) <= set(converted.notes)


def test_conversion_does_not_overwrite_its_input(read, tmp_path):
    read(PIO)
    with pytest.raises(InputError, match="being converted"):
        convert("input.txt", tmp_path / "input.txt")
    assert (tmp_path / "input.txt").read_text() == PIO


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("texas", "pot 50", "pot 5,5", "line 1: set_pot: '5,5' has a comma"),
        ("texas", "KK:0.5", "KK:0,5", "line 4: set_range_ip: 'KK:0,5'.* decimal comma"),
        ("texas", "oop,turn,raise", "oop,trun,raise", "line 7: .* did you mean 'turn'"),
        ("texas", "bet,25", "bet,big", "line 6: set_bet_sizes: bad size 'big'"),
        ("texas", "set_board", "set_bored", "set_board is missing"),
        ("texas", "threshold 0.6", "threshold 60", "line 13: .* not a fraction"),
        ("pio", "NoLimit", "Limit", "line 1: Type: 'Limit' trees are not supported"),
        ("pio", "5d 3c", "5d 5d", "line 4: Board: .*duplicate card 5d"),
        ("pio", "#Pot#40", "", "Pot is missing"),
        ("pio", "#Cap#3", "#Pot#41", "line 10: Pot is given twice"),
        ("pio", "Dont3bet#True", "Dont3bet#Ja", "line 16: .* neither True nor False"),
        ("script", "0 0 40", "10 5 40", "line 5: set_pot: .* no bet to call"),
        ("script", "20 60 100", "20 10", "line 7: add_line: 10 is less than a call"),
        ("libratus", "round 4", "round 3", "line 1: -round: it does not fit"),
        ("libratus", "1e-05 ", "", "line 4: -reach: found 2,651 numbers"),
        ("libratus", "1e-05", "0,5", "line 4: -reach: '0,5' has a comma"),
        ("libratus", "-pot", "-pots", "line 3: .* did you mean '-pot'"),
    ],
)
def test_a_fault_is_reported_with_its_file_and_line(read, name, old, new, message):
    with pytest.raises(InputError, match=rf"^input\.txt: {message}"):
        read(FILES[name].replace(old, new, 1))


@pytest.mark.parametrize("text", [TEXAS, TEXAS_GUI, PIO, SMALL_PIO + "add_line 20 60\ngo 5 steps"])
def test_a_damaged_file_gives_a_tree_or_a_clear_error(read, text):
    rng = random.Random(0)
    outcomes = set()
    for _ in range(40):
        start = rng.randrange(len(text))
        patch = rng.choice(["", "\n", " ", "0", "-", ",", "#", "nan", "9" * 30])
        try:
            file = read(text[:start] + patch + text[start + rng.randrange(6) :])
            outcomes.add(bool(build_tree(file.spot).nodes))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
