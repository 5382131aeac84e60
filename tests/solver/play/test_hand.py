import pickle
import subprocess
import sys

import pytest

from benchmarks import referee
from solver import Hand, InputError, Table
from solver.play.pots import Pot
from solver.play.seating import seating

HEADS_UP, SIX = Table(seats=2), Table(seats=6)
FLOP = "raise 2.5/call/Ks9h5s"


def test_pokerkit_agrees_on_random_hands():
    hands = [referee.check(seed) for seed in range(200)]
    assert {len(hand.names) for hand in hands} == set(range(2, 10))
    assert sum(len(hand.pots) > 2 for hand in hands) > 20
    for hand in hands[:40]:
        assert Hand(hand.table, hand.line) == hand == pickle.loads(pickle.dumps(hand))
        assert sum(pot.amount for pot in hand.pots) == pytest.approx(hand.pot)


@pytest.mark.parametrize(
    ("table", "typed", "line"),
    [
        (HEADS_UP, " R 2.5x / c / ks 9h 5s / x / b 40% ", f"{FLOP}/check/bet 2"),
        (HEADS_UP, f"{FLOP}/BB bet 2/BTN raise 100%/raise 3x", f"{FLOP}/bet 2/raise 11/raise 33"),
        (HEADS_UP, "limp/raise 100/allin/Ks9h5s2c2d", "call/allin 100/call/Ks9h5s/2c/2d"),
        (SIX, "BTN open/BB 3bet 11", "fold/fold/fold/raise 2.5/fold/raise 11"),
        (SIX, "CO raise 3/BTN call/Ks9h5s", "fold/fold/raise 3/call/fold/fold/Ks9h5s"),
        (SIX, "HJ", "fold"),
    ],
)
def test_lines_as_people_type_them(table, typed, line):
    assert Hand(table, typed).line == line


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("raise 1.5", "'raise 1.5' is not legal at the start; SB can .* raise 2 to 100, allin 100"),
        ("raise 100.01", "raise 2 to 100"),
        ("allin 50", "allin 100"),
        ("call 3", "choose from fold, call"),
        ("check", "choose from fold, call"),
        ("call/fold", "BB can choose from check"),
        ("Ks9h5s", "SB can choose"),
        ("call/check/check", "deal the flop"),
        ("call/check/Ks9h", "deal the flop"),
        ("call/check/Ks9h5s2c", "deal the flop"),
        ("allin/call/Ks9h5s2c2d3d", "'Ks9h5s2c2d3d' is not legal .* deal the flop"),
        ("call/check/KsKs5s", "duplicate card Ks"),
        (f"{FLOP}/x/x/Ks", "Ks is dealt twice; deal the turn, which is any card but Ks 9h 5s"),
        (f"{FLOP}/bet 2x", "check, bet 1 to 97.5"),
        (f"{FLOP}/bet", "check, bet 1 to 97.5"),
        (f"{FLOP}/SB check", "SB has no turn"),
        ("fold/call", "the hand is over"),
        (7, "is not text"),
    ],
)
def test_a_refusal_says_what_is_legal(line, words):
    with pytest.raises(InputError, match=words):
        Hand(HEADS_UP, line)


def test_a_hand_never_changes_and_records_its_steps():
    hand = Hand(HEADS_UP, f"{FLOP}/bet 2")
    end = hand.then("raise 7/fold")
    assert (hand.line, hand.over, end.over) == (f"{FLOP}/bet 2", False, True)
    assert end.steps[3] == (0, 1, "raise", 7, 7, 7)
    assert [before for before, _ in end.decisions()][3] == hand
    assert (end.pot, end.uncalled, end.result().net) == (9, (5, 0), (4.5, -4.5))
    with pytest.raises(AttributeError):
        hand.pot = 3


def test_rake_is_capped_and_needs_a_flop():
    table = Table(seats=2, rake={"rate": 0.05, "cap": 3})
    assert Hand(table, "raise 3/fold").result().rake == 0
    assert Hand(table, f"{FLOP}/bet 5/fold").result() == ((-2.5, 2.25), (0, 4.75), 0.25)
    shown = Hand(table, "allin/call/Ks9h5s2c2d")
    assert shown.result(["AhQh", "AdQd"]).net == (-1.5, -1.5)
    assert shown.result({"SB": None, "BB": "3c4c"}).net == (-100, 97)
    for cards, words in (None, "cards of each"), (["AhQh", "AhKd"], "BB: Ah is dealt twice"):
        with pytest.raises(InputError, match=words):
            shown.result(cards)
    with pytest.raises(InputError, match="not over"):
        Hand(table).result()


def test_a_short_ante_and_a_short_blind_win_only_their_share():
    seats = seating([4, 900, 900, 50], [0, 0, 50, 40], antes=[4, 10, 10, 10], big_blind=100)
    hand = Hand(seats).play("call", 100).play("call")
    assert hand.pots == (Pot(16, (0, 1, 2, 3)), Pot(138, (1, 2, 3)), Pot(120, (1, 2)))
    scaled = hand.then("Ks9h5s/bet 333/allin/call").in_big_blinds()
    assert (scaled.line, scaled.pot) == ("call/call/Ks9h5s/bet 3.33/allin 7.9/call", 18.54)


def test_odd_posts_ten_seats_and_no_small_blind():
    blinds, dead = [0, 0, 3, *[0] * 6, 3], [0, 0, 1, *[0] * 7]
    hand = Hand(seating([100] * 10, blinds, dead=dead, extra=30, big_blind=3, button=8))
    assert hand.names == ("UTG", "UTG1", "UTG2", "UTG3", "UTG4", "LJ", "HJ", "CO", "BTN", "BB")
    hand = hand.then("fold/fold/check/" + "fold/" * 5 + "call/check/Ks9h5s")
    assert (hand.live, hand.pot) == ((9, 2, 8), 40)
    end = hand.then("fold/bet 1/raise 4/allin/call").in_big_blinds()
    assert end.pot == pytest.approx(232 / 3, abs=1e-5) and end.betting_over
    with pytest.raises(InputError, match="BB has 2 and cannot play with 3 in"):
        seating([100, 2], [1, 3])


def test_replaying_loads_no_numba():
    code = "import solver, sys; solver.Hand(solver.Table(seats=2), 'fold').result()\n"
    code += "sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
