"""The deck that folded hands leave, against cards that are really dealt."""

import numpy as np
from pytest import approx

from solver import Table, solve
from solver.poker.cards import COMBOS
from solver.poker.evaluator import evaluate
from solver.preflop import bunching
from solver.preflop.classes import CLASS_NAMES, CLASS_OF, by_class
from solver.preflop.network import densities
from solver.preflop.showdowns import showdowns
from solver.ranges import parse_range

OPENS = by_class(parse_range("22+,A2+,K7s+,KTo+,Q9s+,QTo+,J9s+,JTo,T8s+,98s,87s"))
FOLDS = 6


def dealt_equity(rng, hand, deals):
    """Against OPENS, after so many players have folded all other hands."""

    def drawn(shares, *shape):
        chances = shares[CLASS_OF]
        return COMBOS[rng.choice(len(COMBOS), (deals, *shape), p=chances / chances.sum())]

    cards = np.column_stack(
        [np.tile(hand, (deals, 1)), drawn(OPENS), drawn(1 - OPENS, FOLDS).reshape(deals, -1)]
    )
    masks = 1 << cards.astype(np.int64)
    apart = np.bitwise_or.reduce(masks, axis=1) == masks.sum(axis=1)
    cards, taken = cards[apart], masks[apart].sum(axis=1, keepdims=True)
    board = (rng.random((len(cards), 52)) + (taken >> np.arange(52) & 1)).argsort()[:, :5]
    own, other = (evaluate(np.column_stack([cards[:, n : n + 2], board])) for n in (0, 2))
    return np.sign(own - other).mean() / 2 + 0.5


def test_folded_cards_move_an_equity_as_dealing_them_does():
    """Dealing has a standard error of 0.002."""
    summed = FOLDS * bunching.surplus(1 - OPENS)[None]
    tilt = bunching.tilts(summed, np.array([FOLDS]))
    ranges = densities(bunching.tilted(np.array([[OPENS, OPENS]]), tilt))
    added = bunching.board_gains(ranges[:, None], tilt, np.zeros((1, 1)))[0, 0, 0]
    with_them = showdowns().against(ranges[0, 1]) + added
    low = CLASS_NAMES.index("65o")
    dealt = dealt_equity(np.random.default_rng(0), (16, 13), 1_000_000)
    assert with_them[low] == approx(dealt, abs=0.006)
    assert showdowns().against(OPENS)[low] - dealt > 0.02


def test_a_solve_counts_them_at_a_flop(monkeypatch):
    def calling_edge():
        table = Table(seats=5, stack=30, sizes={"open": 2.5, "3bet": "none"}, cold_calls=["BB"])
        node = solve(table, iterations=30).at("BTN raise/BB")
        ace, low = (node.action_ev[1, CLASS_NAMES.index(name)] for name in ("A7o", "65o"))
        return ace - low

    counted = calling_edge()
    monkeypatch.setattr(bunching, "surplus", lambda folded: np.zeros((len(folded), 13)))
    assert counted > calling_edge() + 0.02
