import csv
import json
import random

import pytest

from solver.errors import InputError
from solver.formats.reading import read_spot_file
from solver.spot import Rake
from tests.solver.formats.samples import PIO, PIO_SCRIPT, offered, warnings


def config(pot=100, stack=3000, bet="50", raises="", **more):
    """A river on which both players have these sizes."""
    keys = {"Board": "2c 2d 2h 3c 3d", "Range0": "AA,QQ", "Range1": "KK", "AllinThreshold": 100}
    keys |= {"Pot": pot, "EffectiveStacks": stack}
    for player in ("RiverConfig", "RiverConfigIP"):
        keys |= {f"{player}.BetSize": bet, f"{player}.RaiseSize": raises}
    return "".join(f"#{key}#{value}\n" for key, value in (keys | more).items())


def test_a_pio_config_builds_pio_s_tree(read):
    file = read(PIO)
    assert (file.spot.oop, file.spot.ip) == ("QQ,AKs:0.25", "AA,KK:0.5")
    assert (file.spot.rake, warnings(file)) == (Rake(0.05, 3), "")
    assert file.notes == (
        "Dont3bet is read as leaving IP's 4-bets in, as after bet 12/raise 36/raise 81",
    )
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


def test_a_multiple_is_of_the_raise_unless_it_comes_from_a_flag(read):
    text, line = config(pot=192, raises="2.5x"), "bet 96/raise 240"
    assert offered(read(text), line) == "fold, call, raise 456"
    assert offered(read(text, raises="2.5x"), line) == "fold, call, raise 600"


UNIFIED = {"UseUnifiedRaiseAfterRaise": True, "UnifiedRaiseAfterRaise": 75}


def test_after_a_raise_the_next_has_the_unified_size(read):
    text = config(500, 9750, raises="50", **UNIFIED)
    file, line = read(text), "check/bet 250/raise 750"
    assert offered(file, "check/bet 250") == "fold, call, raise 750" and not warnings(file)
    assert offered(file, line) == "fold, call, raise 2250"
    assert offered(read(text.replace("#True", "#False")), line) == "fold, call, raise 1750"
    assert offered(read(text, raises="50"), line) == "fold, call, raise 1750"
    file = read(config(500, 9750, raises="50", **UNIFIED, **{"RiverConfig.RaiseSize": 75}))
    assert offered(file, "check/bet 250/raise 1000") == "fold, call, raise 2875"


def test_the_unified_size_holds_on_later_streets_beside_all_in_and_dont3bet(read):
    turn = {
        f"Turn{key}": 50 for key in ("Config.BetSize", "ConfigIP.RaiseSize", "ConfigIP.BetSize")
    }
    turn |= {
        "TurnConfig.RaiseSize": 50,
        "TurnConfigIP.Dont3bet": True,
        "RiverConfig.AddAllin": True,
    }
    file = read(config(100, 9000, raises="150", Board="2c 2d 2h 3c", **UNIFIED, **turn))
    assert offered(file, "bet 50/call/3d/check/bet 100") == "fold, call, raise 700, allin 8950"
    raised = "bet 50/raise 150/call/3d/check"
    assert offered(file, raised) == "check, bet 200"
    assert offered(file, f"{raised}/bet 200") == "fold, call, raise 800, allin 8850"
    assert offered(file, "check/bet 50/raise 150") == "fold, call"


def test_halves_go_to_even(read):
    assert offered(read(config(pot=50, bet="33 35"))) == "check, bet 16, bet 18"


@pytest.mark.parametrize(
    ("bet", "actions"),
    [
        *((f"50 {word}", "bet 50, allin 1200") for word in ("ai", "AI", "a", "AllIn")),
        ("2e75", "bet 75"),
        ("2E250,20c", "bet 20, bet 200"),
    ],
)
def test_every_kind_of_size_is_read(read, bet, actions):
    assert offered(read(config(stack=1200, bet=bet))) == f"check, {actions}"


@pytest.mark.parametrize(
    ("settings", "after_two", "after_three"),
    [
        ({"Cap": 3, "CapMode": "Limit"}, "raise 350", "fold, call"),
        ({"Cap": 3, "CapMode": "NoLimit"}, "allin 3000", None),
        ({"Cap": 9, "CapPerStreet": r"0\n2\n3"}, "allin 3000", None),
        ({"CapPerStreet": r"3\n3\n0"}, "raise 350", "fold, call, raise 750"),
        ({"Cap": 3, "CapEnabled": False}, "raise 350", "fold, call, raise 750"),
    ],
)
def test_a_cap_counts_the_first_bet(read, settings, after_two, after_three):
    file = read(config(raises="50", **{"CapEnabled": True} | settings))
    assert (offered(file, "bet 50/raise 150"), file.notes) == (f"fold, call, {after_two}", ())
    assert not after_three or offered(file, "bet 50/raise 150/raise 350") == after_three


def test_similar_bets_are_merged(read):
    file = read(config(bet="30 40 75", MergeSimilarBets=True, MergeSimilarBetsThreshold=12))
    assert offered(file) == "check, bet 40, bet 75"


def test_forced_bets_and_removed_lines_without_sizes_are_honoured(read):
    assert offered(read(PIO + "#ForceOOPBet#True")) == "bet 12, bet 24"
    forced = read(PIO + "#ForceIPBet#True")
    assert (offered(forced), offered(forced, "check")) == ("check", "bet 20")
    removed = read(PIO + r"#RemovedLines#Bet, Raise\nCheck, Check, Bet")
    assert offered(removed, "bet 12") == offered(removed, "bet 24") == "fold, call"
    assert offered(removed, "check/check/2c") == "check"


def test_hand_edits_name_sizes_and_not_chips(read):
    removed = r"Bet 75, Raise 50\0Bet 10, Raise 50\\0Check, Check, Bet\0Bet 60\0"
    extra = r"\0Bet 10\0Check, Bet 33c, All-in"
    file = read(config(200, bet="25 75", raises="50", RemovedLines_2=removed, ExtraLines_2=extra))
    assert offered(file) == "check, bet 20, bet 50, bet 150"
    assert offered(file, "bet 150") == offered(file, "bet 20") == "fold, call"
    assert offered(file, "bet 50") == "fold, call, raise 200"
    assert offered(file, "check/bet 33") == "fold, call, raise 166, allin 3000"
    assert warnings(file).count("no such line") == 2 and "'Bet 60'" in warnings(file)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("#ICM.Enabled#True\n#ICM.Stacks#5\\n5", "ICM.Enabled (it has no ICM.Payouts)"),
        ("#UseUnifiedBetAfterRaise#True\n#UnifiedBetAfterRaise#70", "UseUnifiedBetAfterRaise"),
        (
            "#UseUnifiedRaiseAfterRaise#True",
            "UseUnifiedRaiseAfterRaise (it has no UnifiedRaiseAfterRaise)",
        ),
        ("#MinimumBetsize#20", "MinimumBetsize '20'"),
        ("#Novel#7\n#Idle#False", "Novel '7'"),
        ("lock_node r:0\nforce_line 0 50", "lock_node, force_line"),
    ],
)
def test_a_setting_that_may_change_the_game_is_a_warning(read, line, name):
    assert warnings(read(config() + line)).endswith(f"may differ: {name}")


def test_a_warning_stands_apart_and_stays_with_the_solve(read, metacfr):
    read(config(stack=60, bet="90") + "#ICM.Enabled#True\ndump_tree x.cfr")
    solved = metacfr("solve", "input.txt", "--json", "--iterations", 1, "--save", "s.mcfr")
    (warning,) = json.loads(solved.stdout)["warnings"]
    assert "ICM.Enabled" in warning and "dump_tree" not in warning
    assert solved.stderr.startswith("Note: ") and f"\n\nWARNING: {warning}\n\n" in solved.stderr
    assert json.loads(metacfr("show", "s.mcfr", "--json").stdout)["warnings"] == [warning]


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
    assert "add_line" in warnings(changed)


def test_rows_may_hold_a_raise_below_the_minimum(read):
    assert offered(read(SMALL_PIO + "add_line 20 30"), "bet 20") == "fold, call, raise 30"


def test_batch_takes_every_board_of_a_script_and_solve_says_so(read, metacfr, tmp_path):
    boards = ["2c2d2h3c3d", "2c2d2h3c4d", "2c2d2h3c5d"]
    solves = "".join(
        f"set_board {board}\nbuild_tree\ngo 2 steps\nLABEL: next\n" for board in boards
    )
    file = read(config() + solves)
    assert file.spot.board == boards[0]
    assert "3 boards" in warnings(file) and "metacfr batch" in warnings(file)
    assert "WARNING" not in metacfr("batch", "input.txt", "--out", "out", "--jobs", 1).stderr
    with open(tmp_path / "out" / "summary.csv") as table:
        assert [row["board"] for row in csv.DictReader(table)] == boards
    read(config())
    assert "add --boards" in metacfr("batch", "input.txt", "--out", "out", code=2).stderr


def test_the_config_inside_a_save_is_read(read, tmp_path):
    noise = random.Random(0).randbytes(5 << 20) + b"#Stray#x" + bytes(40)
    inside = config(raises="3x").replace("\n", "\r\n").encode()
    for name in ("tree.cfr", "2c2d2h3c4d.cfr"):
        (tmp_path / name).write_bytes(noise + inside + bytes(40) + noise[:9000] + b"#Pot#7\0")
    file = read_spot_file("tree.cfr")
    assert file.spot == read(config(raises="3x")).spot
    assert "stale" in file.notes[-1]
    assert "add --board 2c2d2h3c4d" in warnings(read_spot_file("2c2d2h3c4d.cfr"))
    (tmp_path / "tree.cfr").write_bytes(noise)
    with pytest.raises(InputError, match="PioSOLVER save with no config"):
        read_spot_file("tree.cfr")


def test_a_save_resumes_with_a_config_that_gives_the_same_tree_and_keeps_its_warning(read, metacfr):
    read(config(stack=200) + "#ICM.Enabled#True")
    metacfr("solve", "input.txt", "--iterations", 1, "--save", "s.mcfr")
    resume = ("solve", "input.txt", "--resume", "s.mcfr", "--iterations", 2, "--json")
    read(config(stack=200, bet="50c"))
    assert "ICM.Enabled" in json.loads(metacfr(*resume).stdout)["warnings"][0]
    read(config(stack=200, bet="51c"))
    assert "differs in sizes" in metacfr(*resume, code=2).stderr
