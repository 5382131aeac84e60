"""The network's inputs and the all-in matrix, against dense tables of every pair of hands."""

import itertools

import numpy as np
import pytest
from phevaluator import evaluate_cards

from solver import solve
from solver.engine.lanes import as_lanes
from solver.games.holdem import holdem
from solver.search.flop import Flop, ordered_matmul
from solver.search.kernels.features import FEATURES, describe_turn
from tests.solver.search.flops import SMALL
from tests.twin_spots import random_spot


def rank(board, hands):
    """Higher is better, and NaN where the board holds one of the hand's cards."""
    return np.array(
        [np.nan if set(hand) & set(board) else -evaluate_cards(*board, *hand) for hand in hands]
    )


def river_classes(board):
    classes = {}
    for card in set(range(52)) - set(board):
        flushing = sum(other % 4 == card % 4 for other in board) >= 2
        classes.setdefault((card // 4, card % 4 if flushing else None), []).append(card)
    return list(classes.values())


def slow_features(board, hands, ranges):
    """`[hand, FEATURES]` for each player."""
    free = np.array([[not set(a) & set(b) for b in hands[1]] for a in hands[0]], float)
    free = [free, free.T]

    def on(boards):
        """For each player: share, weight faced, equity, share not lost to, standing; the edge."""
        ranks = [np.array([rank(each, own) for each in boards]) for own in hands]
        shares = [(~np.isnan(each)).mean(axis=0) for each in ranks]
        ranks = [np.nan_to_num(each, nan=-1e5).max(axis=0) for each in ranks]
        weights = [share * weight for share, weight in zip(shares, ranges, strict=True)]

        def standing(player, values):
            below = np.sign(values[:, None] - ranks[player]) / 2 + 0.5
            return below @ weights[player] / weights[player].sum()

        sides = []
        for p in range(2):
            lead, faced = np.sign(ranks[p][:, None] - ranks[1 - p]), free[p] * weights[1 - p]
            facing = faced.sum(axis=1)
            e, u = ((faced * won).sum(axis=1) / facing for won in (lead / 2 + 0.5, lead >= 0))
            sides.append((shares[p], facing, e, u, standing(p, ranks[p])))
        oop, ip = (standing(p, np.unique(np.concatenate(ranks))) for p in range(2))
        return sides, np.diff(oop - ip, prepend=0) @ ((oop + ip) / 2) ** 8

    classes = river_classes(board)
    rivers, edges = zip(*(on([(*board, card) for card in each]) for each in classes), strict=True)
    sizes = np.array([len(each) for each in classes])
    edges = (np.array(edges) - np.array(edges) @ sizes / 48)[:, None]
    now, rows = on([board])[0], []
    for p in range(2):
        share, facing, e, u, s = np.array([river[p] for river in rivers]).transpose(1, 0, 2)
        chance, w, edge = share * sizes[:, None] / 46, 1 - e, edges * (-8 if p else 8)
        terms = [e**2, e**4, e**8, u - e, u**8, u**16, u**32, u**128, w**4, w**16]
        terms += [s, s**2, s**4, s**16, s**64, e * s, edge * w**4, edge * e**4, edge * u**32]
        means = [(chance * term).sum(axis=0) for term in terms]
        equity = (chance * facing * e).sum(axis=0) / (chance * facing).sum(axis=0)
        _, faced, e, u, s = now[p]
        spread = 4 * (means[0] - equity**2)
        rows.append([equity, *means, spread, e, e**4, u**32, s, s**8, 4 * (1 - faced)])
    for p, feature in itertools.product(range(2), (0, 2, 7, 9, 20)):
        weighed, faced = ranges[1 - p] * rows[1 - p][feature], now[p][1]
        rows[p].append(16 * (free[p] @ weighed - weighed.sum() * faced) / (faced + 0.1))
    return [np.array(each).T for each in rows]


@pytest.mark.parametrize("board", ["Qh7h2h", "9s9d4c", "AsKs6d"])
def test_each_hand_is_described_as_the_dense_tables_say(board):
    flop = Flop(holdem(random_spot(1, 3, 30, board=board)))
    game, rng, work = flop.full_game, np.random.default_rng(0), flop.runouts.scratch()
    count = sum(map(len, game.hands))
    reach = rng.random((count, 3)) ** 3
    for turn, lane in (0, 0), (len(flop.turn_cards) // 2, 1), (len(flop.turn_cards) - 1, 2):
        describe_turn(flop.runouts.arrays, turn, as_lanes(reach).ravel(), work)
        live = [each[turn] > 0 for each in flop.live]
        ranges = [
            reach[seat, lane][alive] for seat, alive in zip(flop.hand_slices, live, strict=True)
        ]
        hands = [each[alive].tolist() for each, alive in zip(game.hands, live, strict=True)]
        slow = slow_features(
            (*game.board, flop.turn_cards[turn]), hands, [r / r.sum() for r in ranges]
        )
        fast = work.features[:, lane].reshape(-1, FEATURES)[:count][np.concatenate(live)]
        np.testing.assert_allclose(fast, np.concatenate(slow), atol=2e-4)


@pytest.mark.parametrize("isomorphism", [True, False])
def test_an_all_in_is_valued_over_every_turn_and_river(isomorphism):
    flop = Flop(holdem(SMALL.replace(oop="AA,98s", ip="AKs,77"), isomorphism))
    game = flop.full_game
    oop, ip = (each.tolist() for each in game.hands)
    boards = [(*game.board, *cards) for cards in itertools.combinations(game.deck, 2)]
    leads = np.array([np.sign(rank(board, oop)[:, None] - rank(board, ip)) for board in boards])
    free = np.array([[not set(a) & set(b) for b in ip] for a in oop])
    np.testing.assert_allclose(flop.net_wins[0], np.nanmean(leads, axis=0) * free, atol=1e-6)
    assert np.array_equal(flop.net_wins[1], -flop.net_wins[0].T)


@pytest.mark.parametrize("columns", [0, 1, 16, 37])
def test_product_is_a_matrix_product(columns):
    rng = np.random.default_rng(columns)
    matrix, given = rng.normal(size=(5, 23)).astype(np.float32), rng.normal(size=(23, columns))
    np.testing.assert_allclose(ordered_matmul(matrix, given), matrix @ given, atol=1e-5)
    np.testing.assert_allclose(
        ordered_matmul(np.asfortranarray(matrix), given), matrix @ given, atol=1e-5
    )


def test_wide_ranges_have_the_exact_engines_equity():
    spot = SMALL.replace(oop="22+,A2+,K2+", ip="22+,Q2+,J2+,T2s+", sizes={"bet": ""})
    found, exact = (solve(spot, fast=fast, iterations=1).at() for fast in (True, False))
    for side in ("oop", "ip"):
        np.testing.assert_allclose(*(getattr(n, side).equity for n in (found, exact)), atol=1e-5)
