import json
import os

import pytest

from solver.errors import InputError
from solver.formats.reading import boards_solved_by
from tests.solver.formats.samples import TEXAS, TEXAS_GUI, offered, warnings

TOY = """set_pot 100
set_effective_stack 1000
set_board 2c,2d,2h,3c,3d
set_range_oop AA,QQ
set_range_ip KK
set_bet_sizes oop,river,bet,50
"""
RAISES = TOY + "set_bet_sizes ip,river,raise,10,60\nset_bet_sizes oop,river,raise,10\n"


def test_a_texassolver_file_gives_its_spot_and_settings_and_writes_nothing(read):
    spot, settings, notes = read(TEXAS)
    assert (spot.board, spot.pot, spot.stack) == ("Ks8d5d3c", 50, 200)
    assert (spot.oop, spot.ip) == ("QQ,AKs:0.25", "AA,KK:0.5")
    assert settings == {"threads": 2, "target": 0.5, "iterations": 200, "isomorphism": False}
    assert "nothing is written to 'result.json'" in notes[-1]
    assert os.listdir() == ["input.txt"]


def test_allin_is_only_where_it_is_listed_and_there_is_no_default_donk(read):
    file = read(TEXAS)
    assert offered(file) == "check, bet 13, bet 25, allin 200"
    assert offered(file, "check") == "check, bet 25"
    assert offered(file, "bet 25/call/2c") == "check, bet 50"
    assert offered(file, "check/bet 25/call/2c") == "check"


def test_a_file_with_one_bet_gives_the_value_of_that_game(read, metacfr):
    assert read(TOY).notes == ()
    result = json.loads(metacfr("solve", "input.txt", "--json", "--target", 0.005).stdout)
    assert (result["actions"], result["warnings"]) == (["check", "bet 50"], [])
    assert result["ev"]["oop"] == pytest.approx(200 / 3, abs=0.02)


def test_the_threshold_counts_half_the_pot(read):
    # Console and v0.2.0: 25 + total > 0.6 * 200. Master: 25 + total > 0.6 * 225.
    text = TEXAS.replace("bet,25,50", "bet,190,192,220,222")
    for version in (None, "v0.2.0"):
        assert offered(read(text, texassolver=version)) == "check, bet 95, allin 200"
    assert offered(read(text, texassolver="master")) == "check, bet 95, bet 96, bet 110, allin 200"
    assert offered(read(TEXAS.replace("threshold 0.6", "threshold 0.1"))) == "check, allin 200"


def test_only_the_gui_heeds_the_raise_limit(read):
    deep, line = TEXAS_GUI.replace("stack 200", "stack 20000"), "bet 25/raise 85/raise 217"
    assert offered(read(deep), line) == "fold, call"
    console = read(deep, texassolver="console")
    assert "raise 507" in offered(console, line)
    assert offered(console, line + "/raise 507") == "fold, call"
    assert "set_raise_limit (the console always uses 4)" in console.notes[-1]


def test_short_raises_are_kept_except_by_master(read):
    assert offered(read(TEXAS_GUI), "bet 25") == "fold, call, raise 35, raise 85"
    assert offered(read(TEXAS_GUI, texassolver="master"), "bet 25") == "fold, call, raise 85"


def test_the_version_is_named_only_if_it_was_assumed_and_matters(read):
    assert read("set_raise_limit 3\n" + TOY).notes == ()
    assert read(RAISES, texassolver="v0.2.0").notes == ()
    (note,) = read("set_raise_limit 3\n" + RAISES).notes
    assert note.startswith(
        "assumed TexasSolver v0.2.0; for the different tree of console or master"
    )
    with pytest.raises(InputError, match=r"^texassolver: unknown version 'gui'"):
        read(TOY, texassolver="gui")


def test_a_size_with_x_is_a_share_of_the_pot(read):
    text = TOY.replace("1000", "5000") + "set_bet_sizes ip,river,raise,2.5x\n"
    file = read(text + "set_bet_sizes ip,river,bet,1.5x")
    assert offered(file, "bet 50") == "fold, call, raise 550"
    assert offered(file, "check") == "check, bet 150"
    assert "2.5x is 250% of the pot" in file.notes[0]
    assert offered(read(text, texassolver="console"), "bet 50") == "fold, call, raise 55"


@pytest.mark.parametrize(
    ("flags", "label"),
    [((), "RAISE 164.000000"), (("--texassolver", "master"), "RAISE 214.000000")],
)
def test_a_dump_counts_a_raise_as_its_version_does(read, metacfr, tmp_path, flags, label):
    read(RAISES)
    metacfr("solve", "input.txt", "--iterations", 1, "--save", "s.mcfr")
    metacfr("show", "s.mcfr", "--export", "d.json", "--export-format", "texassolver", *flags)
    node = json.loads((tmp_path / "d.json").read_text())["childrens"]["BET 50.000000"]
    # The first is what the console dumps for this file.
    assert node["childrens"]["RAISE 170.000000"]["actions"] == ["CALL", label, "FOLD"]


def test_commands_act_in_order(read):
    swapped = read("set_effective_stack 200\n" + TEXAS.replace("set_effective_stack 200\n", ""))
    assert swapped.spot.stack == 180
    assert "does not follow set_pot" in swapped.notes[0]
    late = read(TEXAS.replace("build_tree", "build_tree\nset_pot 80") + "set_board 2c,2d,2h\n")
    assert late.spot == read(TEXAS).spot
    assert "after build_tree" in late.notes[-1]


def test_later_solves_are_boards_for_a_batch_if_nothing_else_changes(read):
    later = "set_board Ks,8d,5d,4c\nbuild_tree\nstart_solve\n"
    file = read(TEXAS + later + "set_range_ip JJ\n" + later.replace("4c", "2c"))
    assert (file.spot.board, file.spot.ip) == ("Ks8d5d3c", "AA,KK:0.5")
    assert boards_solved_by("input.txt") == ["Ks8d5d3c", "Ks8d5d4c"]
    assert "the solve on line 27 (it changes more than the board)" in warnings(file)
    assert "solves 2 boards" in warnings(file)


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("stack 1000", "stack 97.5", "the stack of 97.5 is cut"),
        ("pot 100", "pot 8.3", "with a pot of 8.3, rounding error"),
        ("bet,50", "bet,115\nset_pot 410\nset_effective_stack 1900", "bet 472 at the root is"),
        ("2c,2d,2h,3c,3d", "6c,6d,6h,7c,7d", "not short deck"),
        ("KK", "KK,JJ:0.001", "which TexasSolver drops"),
    ],
)
def test_a_departure_from_texassolver_is_named(read, old, new, note):
    assert note in read(TOY.replace(old, new)).notes[0]


def test_an_unknown_command_is_a_warning_if_it_may_change_the_game(read):
    file = read("set_acuracy 1\n" + TOY)
    assert "'set_acuracy' (line 1: unknown; did you mean 'set_accuracy'?)" in file.notes[0]
    assert not warnings(file)
    assert "did you mean 'set_bet_sizes'" in warnings(read(TOY + "set_bet_size ip,river,bet,50"))
    assert "blinds" in warnings(read(TOY.replace("pot 100", "pot 2")))
    assert "build_tree before set_board" in warnings(read("build_tree\n" + TOY))
