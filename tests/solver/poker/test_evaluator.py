import itertools

import numpy as np
import pytest
from phevaluator import evaluate_cards

from solver.errors import InputError
from solver.poker.cards import COMBOS, parse_board, parse_card
from solver.poker.evaluator import CATEGORIES, category, evaluate, strengths

# Hands, and distinct strengths among them: the standard counts for five-card poker.
PUBLISHED = {
    "high card": (1_302_540, 1277),
    "pair": (1_098_240, 2860),
    "two pair": (123_552, 858),
    "three of a kind": (54_912, 858),
    "straight": (10_200, 10),
    "flush": (5_108, 1277),
    "full house": (3_744, 156),
    "four of a kind": (624, 156),
    "straight flush": (40, 10),
}


def test_all_five_card_hands_have_the_published_counts():
    cards = itertools.chain.from_iterable(itertools.combinations(range(52), 5))
    distinct, counts = np.unique(
        evaluate(np.fromiter(cards, "u1").reshape(-1, 5)), False, False, True
    )
    kinds = category(distinct)
    found = {
        name: (counts[kinds == index].sum(), (kinds == index).sum())
        for index, name in enumerate(CATEGORIES)
    }
    assert found == PUBLISHED


# Short decks make the rare cases common: three pairs, two sets, long flushes, the wheel.
DECKS = [
    np.arange(52),
    np.arange(20),
    np.array([card for card in range(52) if card % 4 < 2]),
    np.array([*range(20), *range(44, 52)]),
]


@pytest.mark.parametrize("size", [5, 6, 7])
def test_random_hands_are_ordered_as_by_phevaluator(size):
    rng = np.random.default_rng(size)
    hands = np.concatenate([rng.permuted(np.tile(d, (15_000, 1)), axis=1)[:, :size] for d in DECKS])
    theirs = [-evaluate_cards(*hand) for hand in hands.tolist()]
    ranks = [np.unique(values, return_inverse=True)[1] for values in (evaluate(hands), theirs)]
    np.testing.assert_array_equal(*ranks)


def test_a_board_and_hands_rank_as_the_seven_cards_together():
    boards = np.array([parse_board("AsKd7c2h9s"), parse_board("2c2d2h3c3d")])
    for board, found in zip(boards, strengths(boards, COMBOS), strict=True):
        joined = np.hstack([np.tile(board, (len(COMBOS), 1)), COMBOS])
        np.testing.assert_array_equal(found, evaluate(joined))
        np.testing.assert_array_equal(found == -1, np.isin(COMBOS, board).any(axis=1))


def test_an_ace_plays_low_but_not_round_the_corner():
    def strength(text):
        return evaluate([[parse_card(card) for card in text.split()]])[0]

    assert strength("Ac Ad Ah Ks Qs") < strength("Ac 2d 3h 4s 5s") < strength("6c 2d 3h 4s 5s")
    assert CATEGORIES[category(strength("Qc Kd Ah 2s 3s"))] == "high card"


@pytest.mark.parametrize(
    "hand", [[0, 1, 2, 3], list(range(8)), [0, 1, 2, 3, 52], [0, 1, 2, 3, -1], [0, 1, 2, 3, 4.5]]
)
def test_what_is_not_a_hand_is_refused(hand):
    with pytest.raises(InputError, match="cards"):
        evaluate([hand])
