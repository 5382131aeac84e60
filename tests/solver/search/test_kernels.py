"""The network's inputs and the all-in matrix, against dense tables of every pair of hands."""

import itertools

import numpy as np
import pytest
from phevaluator import evaluate_cards

from solver import solve
from solver.engine.lanes import as_lanes
from solver.games.holdem import holdem
from solver.poker.evaluator import strengths
from solver.search.flop import Flop
from solver.search.kernels.features import FEATURES, describe_turn
from solver.search.runouts import Runouts
from tests.solver.search.flops import SMALL

FEW_RANKS = SMALL.replace(oop="AA,77,AQ,98s", ip="QQ,AQs,T9,KJs")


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


def slow_features(board, hands, ranges, anchors):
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
        weighed, faced = ranges[1 - p] * rows[1 - p][feature][anchors[1 - p]], now[p][1]
        rows[p].append(16 * (free[p] @ weighed - weighed.sum() * faced) / (faced + 0.1))
    return [np.array(each).T for each in rows]


@pytest.mark.parametrize(
    ("board", "bundled"), [("Qh7h2h", True), ("9s9d4c", True), ("AsKs6d", True), ("AsKs6d", False)]
)
def test_each_hand_is_described_as_the_dense_tables_say(board, bundled):
    flop = Flop(holdem(FEW_RANKS.replace(board=board)))
    game, rng = flop.full_game, np.random.default_rng(0)
    runouts = Runouts(game.board, flop.turn_cards, game.hands, bundled)
    work, cards = runouts.scratch(), np.concatenate(game.hands)
    reach = rng.random((len(cards), 3)) ** 3
    for turn, lane in (0, 0), (len(flop.turn_cards) // 2, 1), (len(flop.turn_cards) - 1, 2):
        describe_turn(runouts.arrays, turn, as_lanes(reach).ravel(), work)
        free = (cards != flop.turn_cards[turn]).all(axis=1)
        assert np.array_equal(runouts.anchors[turn] >= 0, free)
        live = [np.arange(len(cards))[seat][free[seat]] for seat in flop.hand_slices]
        slow = slow_features(
            (*game.board, flop.turn_cards[turn]),
            [cards[own].tolist() for own in live],
            [reach[own, lane] / reach[own, lane].sum() for own in live],
            [own.searchsorted(runouts.anchors[turn, own]) for own in live],
        )
        fast = work.features[:, lane].reshape(-1, FEATURES)[runouts.rows[turn, free]]
        np.testing.assert_allclose(fast, np.concatenate(slow), atol=2e-4)


@pytest.mark.parametrize("board", ["Qh7h2h", "9s9d4c", "AsKs6d"])
def test_a_hand_ties_with_its_anchor_on_every_river_and_anchors_are_few(board):
    flop = Flop(holdem(SMALL.replace(board=board, oop="22+,A2+,K2+", ip="22+,Q2+,J2+,T2s+")))
    game, anchors = flop.full_game, flop.runouts.anchors
    hands = np.concatenate(game.hands)
    for turn, card in enumerate(flop.turn_cards):
        ranked = strengths([(*game.board, card, r) for r in game.deck if r != card], hands)
        theirs, live = ranked[:, anchors[turn]], anchors[turn] >= 0
        assert ((ranked == theirs) | (ranked < 0) | (theirs < 0))[:, live].all()
        of_ip = np.arange(len(hands)) >= len(game.hands[0])
        assert np.array_equal(of_ip[anchors[turn]][live], of_ip[live])
    assert (anchors == np.arange(len(hands))).mean() < 0.33


def test_a_turn_may_block_a_whole_range_or_both():
    found = solve(SMALL.replace(oop="AsAd", ip="AsKs,KsKd"), fast=True, iterations=8)
    assert np.isfinite(found.analysis.leaves.turn_values[0]).all()
    cards = np.array([[51, 49]], np.uint8), np.array([[51, 47]], np.uint8)
    runouts = Runouts(SMALL.cards, [51], cards, True)
    describe_turn(runouts.arrays, 0, np.ones(32, np.float32), runouts.scratch())
    assert (runouts.anchors == -1).all()


@pytest.mark.parametrize("isomorphism", [True, False])
def test_an_all_in_is_valued_over_every_turn_and_river(isomorphism):
    flop = Flop(holdem(SMALL.replace(oop="AA,98s", ip="AKs,77"), isomorphism))
    game = flop.full_game
    oop, ip = (each.tolist() for each in game.hands)
    boards = [(*game.board, *cards) for cards in itertools.combinations(game.deck, 2)]
    leads = np.array([np.sign(rank(board, oop)[:, None] - rank(board, ip)) for board in boards])
    free = np.array([[not set(a) & set(b) for b in ip] for a in oop])
    wins = flop.net_wins(0, np.eye(len(ip)))
    np.testing.assert_allclose(wins, np.nanmean(leads, axis=0) * free, atol=1e-6)
    assert np.array_equal(flop.net_wins(1, np.eye(len(oop))), -wins.T)


def test_an_all_in_on_sampled_turns_is_a_mean_over_just_those():
    flop = Flop(holdem(SMALL.replace(oop="AA,98s", ip="AKs,77"), False), slice(3, None, 7))
    game = flop.full_game
    oop, ip = (each.tolist() for each in game.hands)
    boards = [(*game.board, t, r) for t in flop.turn_cards for r in game.deck if r != t]
    leads = np.array([np.sign(rank(board, oop)[:, None] - rank(board, ip)) for board in boards])
    free = np.array([[not set(a) & set(b) for b in ip] for a in oop])
    expected = np.nansum(leads, axis=0) * free * (49 / 7) / (45 * 44)
    np.testing.assert_allclose(flop.net_wins(0, np.eye(len(ip))), expected, atol=1e-6)


@pytest.mark.parametrize("columns", [0, 1, 37])
def test_card_removal_is_a_product_with_the_table_of_hands_that_share_no_card(columns):
    flop, rng = Flop(holdem(FEW_RANKS)), np.random.default_rng(columns)
    hands = [each.tolist() for each in flop.full_game.hands]
    for player in range(2):
        free = np.array([[not set(a) & set(b) for b in hands[1 - player]] for a in hands[player]])
        given = rng.random((free.shape[1], columns))
        np.testing.assert_allclose(flop.facing(player, given), free @ given, rtol=1e-6)


def test_wide_ranges_have_the_exact_engines_equity():
    spot = SMALL.replace(oop="22+,A2+,K2+", ip="22+,Q2+,J2+,T2s+", sizes={"bet": ""})
    found, exact = (solve(spot, fast=fast, iterations=1).at() for fast in (True, False))
    for side in ("oop", "ip"):
        np.testing.assert_allclose(*(getattr(n, side).equity for n in (found, exact)), atol=1e-5)
