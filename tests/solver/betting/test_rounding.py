"""A size that is not played as it was typed gets a note or a question."""

import pytest

from solver import InputError, Spot
from solver.betting import build_tree
from solver.spot.doubts import refusing_doubts


def tree_of(pot, chip, bet, raises=""):
    sizes = {"bet": bet, "raise": raises}
    return build_tree(Spot("AsKd7c2h9s", "AA", "KK", pot, 100 * pot, chip, sizes, raise_cap=1))


def test_rounding_that_moves_a_size_far_is_noted():
    tree = tree_of(5.5, 1, "25%,33%,40%")
    assert tree.actions(0) == ("check", "bet 1", "bet 2")
    assert tree.notes[0] == (
        "rounding to the nearest 1 moved sizes by over 3% in 6 places, such as bet 1 for 1.375 "
        "at the root"
    )
    assert "equal sizes were merged" in tree.notes[1]


def test_a_ready_spot_s_chip_is_noted_under_another_pot():
    spot = Spot.load("btn-vs-bb", board="AsKd7c2h9s", pot=2.55, bet="41%")
    assert any("bet 1 for 1.0455 at the root" in note for note in build_tree(spot).notes)


@pytest.mark.parametrize(
    ("pot", "chip", "bet", "raises", "example"),
    [
        (100, 1, "33.4%", "", None),
        (5.5, None, "25%", "", None),
        (5.5, 1, "a", "", None),
        (100, 1, "7%", "2.5x", None),  # 17.5 to 18
        (100, 1, "3%", "2.5x", "raise 8 for 7.5"),
        (100, 5, "12c", "", "bet 10 for 12"),
        (10, 1, "50%", "32%", "raise 11 for 11.4"),
    ],
)
def test_every_kind_of_size_is_held_to_its_own_measure(pot, chip, bet, raises, example):
    notes = tree_of(pot, chip, bet, raises).notes
    assert [example in note for note in notes] == [True] if example else not notes


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"raise": "2.5"}, r"raise: .* meant\? If not, write 2.5x .* 2.5c for chips; .* 2.5%"),
        ({"3bet": [3]}, r"3bet: .* write 3x"),
        ({"raise": "1"}, r"write 100% for that many pots"),
        ({"bet": "1.5"}, r"bet: .* write 150% for that many pots or 1.5c"),
        ({"raise": "2,5"}, "'2,5' looks like a decimal comma"),
        ({"bet": "1,500c"}, "'1,500c' looks like .* a thousands mark"),
    ],
)
def test_a_number_that_was_hardly_meant_as_a_percentage_gets_a_question(sizes, message):
    with pytest.raises(InputError, match=message), refusing_doubts():
        Spot("AsKd7c2h9s", sizes=sizes)
    assert ". It was read as " in Spot("AsKd7c2h9s", sizes=sizes).notes[0]


def test_on_the_command_line_the_question_is_a_note(metacfr):
    result = metacfr("solve", "examples/toy.yaml", "--raise", 2.5, "--iterations", 0)
    assert "write 2.5x" in result.stderr and "It was read as 2.5%" in result.stderr


def test_the_answers_to_that_question_are_taken():
    tree = tree_of(100, None, "5,33,2e", "2.5x,2.5%,2.5c,50")
    assert tree.actions(0)[:3] == ("check", "bet 5", "bet 33")


@pytest.mark.parametrize(
    "text",
    [
        "#Board#As Kd 7c 2h 9s\n#Pot#100\n#EffectiveStacks#100\n#RiverConfig.BetSize#3\n",
        "set_pot 100\nset_effective_stack 100\nset_board As,Kd,7c,2h,9s\nset_range_oop AA\n"
        "set_range_ip KK\nset_bet_sizes oop,river,bet,3\n",
    ],
    ids=["pio", "texassolver"],
)
def test_in_another_solver_s_file_a_small_number_is_still_a_percentage(text, tmp_path):
    (tmp_path / "tree.txt").write_text(text)
    assert build_tree(Spot.load(tmp_path / "tree.txt")).actions(0) == ("check", "bet 3")
