import itertools

import numpy as np
import pytest
from phevaluator import evaluate_cards

from metalearn.preflop.showdowns import count_wins, dealt_shares, distinct_boards, draw_ranges
from solver.poker.cards import COMBOS
from solver.poker.evaluator import strengths
from solver.preflop.classes import CLASS_NAMES, CLASS_OF, PRIOR
from solver.preflop.showdowns import dealt_together, showdowns


def test_wins_are_counted_as_phevaluator_ranks_the_hands():
    boards, copies = np.array([[0, 5, 9, 30, 50], [3, 7, 11, 12, 48]], np.uint8), np.array([1, 3])
    wanted = np.zeros((169, 169))
    for board, count in zip(boards.tolist(), copies, strict=True):
        live = ~np.isin(COMBOS, board).any(axis=1)
        ranks = np.array([evaluate_cards(*board, *hand) for hand in COMBOS[live].tolist()])
        masks, members = (1 << COMBOS[live].astype(int)).sum(axis=1), np.eye(169)[CLASS_OF[live]]
        wanted += (
            count * members.T @ ((ranks[:, None] < ranks) & (masks[:, None] & masks == 0)) @ members
        )
    assert np.array_equal(count_wins(boards, copies), wanted)


def test_flops_that_differ_by_more_than_suits():
    flops, copies = distinct_boards(3)
    assert (len(flops), copies.sum()) == (1755, 22100)


def test_a_shipped_equity_is_that_of_all_boards():
    """Every deal of these two classes is this one, but for the names of the suits."""
    hands = np.array([[51, 50], [49, 45]])  # AsAh and AdKd
    deck = np.setdiff1d(np.arange(52), hands).tolist()
    cards = itertools.chain.from_iterable(itertools.combinations(deck, 5))
    own, opposing = strengths(np.fromiter(cards, np.uint8).reshape(-1, 5), hands).T
    place, ties = (CLASS_NAMES.index("AA"), CLASS_NAMES.index("AKs")), (own == opposing).mean()
    assert showdowns().ties[place] == pytest.approx(ties, abs=1e-7)
    assert showdowns().equity[place] == pytest.approx((own > opposing).mean() + ties / 2, abs=1e-7)


def test_the_estimate_for_three_is_near_dealt_cards_and_needs_its_fit():
    rng, fitted = np.random.default_rng(1), showdowns()
    plain, errors = fitted._replace(overlap=0 * fitted.overlap), []
    for ranges in (draw_ranges(rng, 2) for _ in range(4)):
        dealt = dealt_shares(rng, ranges, 5000)
        errors.append(
            [
                abs(each.beats_all(dealt_together(ranges)) - dealt) @ PRIOR
                for each in (fitted, plain)
            ]
        )
    with_fit, without = np.mean(errors, axis=0)
    assert with_fit < 0.009 and without > 2 * with_fit
