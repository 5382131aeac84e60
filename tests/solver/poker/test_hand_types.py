import numpy as np
import pytest

from solver.poker.cards import COMBOS, blocked_by, parse_board, parse_combo
from solver.poker.evaluator import CATEGORIES, category, strengths
from solver.poker.hand_types import DRAWS, MADE_HANDS, draws, made_hands


def name(classify, names, board, hand):
    return names[classify(parse_board(board), COMBOS[[parse_combo(hand)]])[0]]


@pytest.mark.parametrize(
    ("board", "expected"),
    [
        ("Ks8d5d", {"AhAc": "Overpair", "AhKh": "Top pair", "QhQc": "Underpair"}),
        ("Ks8d5d", {"9h8h": "Second pair", "7h7c": "Weak pair", "Ah5h": "Weak pair"}),
        ("Ks8d5d", {"8h8c": "Set", "8h5h": "Two pair", "AdQd": "Ace high", "QhJh": "Nothing"}),
        ("KsKd7c", {"AhQh": "Ace high", "AhKh": "Trips", "7h7d": "Full house", "KhKc": "Quads"}),
        ("KsKd7c2h", {"7h2d": "Second pair", "AhAd": "Overpair", "Kh2d": "Full house"}),
        ("Ks9d7c7h", {"Kh9h": "Two pair", "Kh2h": "Top pair"}),
        ("QsQd7c7h2s", {"5h5d": "Nothing", "Ah2d": "Ace high", "8h8d": "Underpair"}),
        ("2c2d2hJs9d", {"AhQh": "Ace high", "Kh4h": "King high", "3h3d": "Full house"}),
        ("2c2d2h3c3d", {"AhAs": "Full house", "AhKh": "Nothing", "As2s": "Quads"}),
        ("9h8h7h6d5c", {"Th2c": "Straight", "9c9d": "Nothing", "Ah2h": "Flush"}),
        ("9h8h7h6d5c", {"JhTh": "Straight flush", "AcKc": "Nothing"}),
        ("7c7d7h7sQd", {"AhAs": "Ace high", "QhQs": "Nothing"}),
    ],
)
def test_made_hands(board, expected):
    assert {hand: name(made_hands, MADE_HANDS, board, hand) for hand in expected} == expected


@pytest.mark.parametrize(
    ("board", "expected"),
    [
        ("Ks8d5d", {"7d6d": "Combo draw", "Ad2d": "Flush draw", "7h6h": "Open-ended"}),
        ("Ks8d5d", {"9h7h": "Gutshot", "AsQs": "Backdoor flush", "AhQh": "No draw"}),
        ("Js8d5c", {"9h7h": "Open-ended"}),
        ("Ks4d3c", {"Ah2h": "Gutshot"}),
        ("Jh9h2h", {"AhKc": "Flush draw", "Ah3h": "No draw"}),
        ("9s8d7c6h", {"AhAd": "No draw", "JhJd": "Gutshot", "4h4d": "No draw", "ThTd": "No draw"}),
        ("Ks8d5d3c2h", {"7d6d": "No draw"}),
    ],
)
def test_draws(board, expected):
    assert {hand: name(draws, DRAWS, board, hand) for hand in expected} == expected


def test_a_flush_draw_is_a_hand_that_one_card_makes_a_flush():
    rng, found = np.random.default_rng(0), 0
    for _ in range(12):
        board = rng.choice(52, 3, replace=False).tolist()
        hands = COMBOS[~blocked_by(board)]
        turns = [[*board, card] for card in range(52) if card not in board]
        flushes = [CATEGORIES.index("flush"), CATEGORIES.index("straight flush")]
        arrives = np.isin(category(strengths(turns, hands)), flushes).any(axis=0)
        expected = arrives & (category(strengths(board, hands)) < flushes[0])
        np.testing.assert_array_equal(draws(board, hands) <= DRAWS.index("Flush draw"), expected)
        found += expected.sum()
    assert found > 100
