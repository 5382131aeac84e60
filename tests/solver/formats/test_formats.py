import random

import pytest

from solver.betting import build_tree
from solver.errors import InputError
from solver.formats.converting import convert
from solver.formats.reading import read_spot_file
from solver.spot import Spot
from tests.solver.formats.samples import LIBRATUS, PIO, PIO_SCRIPT, TEXAS, TEXAS_GUI

EDITED_PIO = PIO.replace("CapEnabled#False", "CapEnabled#True") + (
    "#CapPerStreet#0\\n3\\n2\n#MergeSimilarBets#True\n#MergeSimilarBetsThreshold#12\n"
    "#RemovedLines_2#Bet 60, Raise 3x\\0\n#ExtraLines_2#Check, Bet 2e75\n"
    "set_board Ks8d5d3c\ngo\nset_board Ks8d5d4c\ngo 5 steps\n"
)
YAML = """board: Ks8d5d3c
pot: 45
chip: 1
oop: {100:QQ,50:AKs}
ip: "AA\\n1.0;3\\nKK\\n0.5;2"
sizes: {bet: "30%,2e75", raise: 2.5xr}
raise_cap: {turn: 2, river: 0}
rounding: even
remove_lines: ["r:0:c:b14"]
"""
FILES = {"texas": TEXAS, "gui": TEXAS_GUI, "pio": PIO, "script": PIO_SCRIPT, "libratus": LIBRATUS}
FILES |= {"edited": EDITED_PIO, "yaml": YAML}
each_file = pytest.mark.parametrize("text", FILES.values(), ids=FILES)


def test_a_libratus_endgame_loads_in_one_call(read):
    read(LIBRATUS)
    spot = Spot.load("input.txt")
    assert (spot.board, spot.pot, spot.stack) == ("4s8hTc9h2c", 500, 19750)
    assert (spot.oop, spot.ip) == ("2s2h:0.5,Kc3d:0.00001", "AdAc:0.25")
    assert build_tree(spot).actions(0) == ("check", "bet 250", "bet 500", "allin 19750")
    assert "20,000 chips" in spot.notes[0]
    assert read(LIBRATUS, stack=1000, bet="a", raises="").notes == ()


@pytest.mark.parametrize("text", [text for text in FILES.values() if text != YAML], ids=len)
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
        ("texas", "bet,25", "bet,25c", "line 6: .* sizes are percentages"),
        ("edited", r"0\n3\n2", "3 3", "line 23: CapPerStreet: found 2 numbers"),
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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#PreflopConfiguration\n#Stack#100\n", "PioSOLVER preflop config"),
        (PIO.replace("NoLimit", "ShortDeck"), "short-deck file"),
        (f"set_range OOP {'1 ' * 630}\n", "short-deck range"),
        ('{"board": [1, 2, 3], "startingPot": 20, "oopFlopBet": "50"}', "Desktop Postflop"),
        ('{"actions": [], "node_type": "action_node"}', "TexasSolver dumped"),
        ("AA\n1.0;2000.0\nA2s\n0.5;10.0\n", "MonkerSolver range"),
        ("AAAA\n1.0;-1000.0\n" * 60_000, "Omaha range"),
        ("deck:\ncard_sampler:\n", "Java version"),
        ("Aggregation analysis,PioViewer\nFlop,EV\n", "batch --boards"),
        ("variant = 'NT'\nblinds_or_straddles = [1, 2]\n", "hand history"),
    ],
    ids=lambda value: value[:12],
)
def test_a_file_that_is_no_spot_is_told_for_what_it_is(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_comment_of_our_own_file_may_quote_another_kind(read):
    comments = "# PokerStars Hand #12\n# Aggregation analysis\n"
    assert read(comments + "board: AsKd7c").spot.board == "AsKd7c"


def test_a_file_that_is_named_for_short_deck_gets_a_warning(tmp_path):
    (tmp_path / "input_shortdeck.txt").write_text(TEXAS)
    assert (
        "may differ: the short deck" in read_spot_file(tmp_path / "input_shortdeck.txt").notes[-1]
    )


def test_conversion_checks_the_locks(read, metacfr, tmp_path):
    for lock, message in (("line: bet 7", "no action 'bet 7'"), ("hands: JJ", "none of these")):
        read(f"board: Ks8d5d3c2h\noop: AA\nlocks: [{{{lock}, strategy: check}}]")
        assert message in metacfr("convert", "input.txt", "--out", "out.yaml", code=2).stderr
    assert not (tmp_path / "out.yaml").exists()


def mutated(text, rng):
    lines = text.split("\n")
    first, second = rng.randrange(len(lines)), rng.randrange(len(lines))
    line, start = lines[first], rng.randrange(len(lines[first]) + 1)
    patch = rng.choice(["", "\n", " ", "nan", "9" * 30, "\\0", *'0-,#.xe:"[\0\xe9'])
    lines[first : first + 1] = rng.choice(
        [
            [],
            [lines[second], line],
            *[[line[:start] + patch + line[start + rng.randrange(4) :]]] * 3,
        ]
    )
    return "\n".join(lines[: rng.choice([second, *[None] * 9])])


@each_file
def test_a_damaged_file_gives_a_clear_error_or_a_tree_that_conversion_keeps(read, text):
    rng = random.Random(0)
    outcomes = set()
    for _ in range(30):
        try:
            tree = build_tree(read(mutated(text, rng)).spot)
        except InputError:
            outcomes.add(False)
        else:
            convert("input.txt", "spot.yaml")
            assert build_tree(read_spot_file("spot.yaml").spot) == tree
            outcomes.add(True)
    assert outcomes == {True, False}
