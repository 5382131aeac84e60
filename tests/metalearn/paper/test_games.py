import numpy as np
import pytest
import torch

from metalearn.paper.games.deals import deepstack_beliefs, draw_river, thin
from metalearn.paper.games.distributions import Stream, draw, generator
from metalearn.paper.games.features import hand_features, shared_features
from solver.poker.cards import COMBOS, combo_indices
from tests.metalearn.paper.helpers import from_spot, thinned
from tests.metalearn.paper.torch_twin import DenseRewards


def test_the_river_game_has_the_papers_form():
    games = draw("river_poker", Stream.EVALUATION, 0, [0])
    game = games.deals[0].game
    assert games.weight.shape == (1, 8, 1081)
    assert len(game.tree.nodes) == 21
    assert (game.tree.pot, game.tree.stack) == (2, 8)
    for hands in game.hands:
        assert len(set(combo_indices(hands))) == 1081
        assert not np.isin(hands, game.board).any()
    assert not np.allclose(*games.deals[0].beliefs)


def test_combo_indices_invert_the_solvers_order():
    assert combo_indices(COMBOS).tolist() == list(range(1326))


def test_beliefs_split_the_mass_uniformly_between_halves():
    rng = np.random.default_rng(0)
    draws = np.array([deepstack_beliefs(8, rng) for _ in range(1000)])
    np.testing.assert_allclose(draws.sum(1), 1)
    for share in (draws[:, :4].sum(1), draws[:, 6] / draws[:, 6:].sum(1)):
        np.testing.assert_allclose(np.sort(share), np.linspace(0, 1, 1000), atol=0.06)
    # The middle of three joins either half, so it always shares and the ends do so half the time.
    odd = np.mean([deepstack_beliefs(3, rng) for _ in range(1000)], 0)
    np.testing.assert_allclose(odd, [0.375, 0.25, 0.375], atol=0.03)


@pytest.mark.parametrize("count", [8, 32, 500, 1080])
def test_thinning_keeps_the_shape_of_a_range(count):
    rng = np.random.default_rng(count)
    belief = deepstack_beliefs(1081, rng)
    taken, weights = thin(belief, count, rng)
    assert len(set(taken)) == count
    assert abs(np.bincount(taken, weights, 1081).cumsum() - belief.cumsum()).max() < 3 / count


def test_draws_depend_only_on_stream_seed_and_index():
    def payoffs(stream, seed, indices):
        return draw("uniform_matrix_game", stream, seed, indices).payoffs

    assert torch.equal(
        payoffs(Stream.TRAINING, 3, range(4))[2:], payoffs(Stream.TRAINING, 3, [2, 3])
    )
    drawn = torch.cat([payoffs(stream, seed, range(4)) for stream in Stream for seed in range(4)])
    assert len(drawn.unique(dim=0)) == 48
    assert -1 <= drawn.min() < -0.9 < 0.9 < drawn.max() <= 1


def test_rock_paper_scissors_perturbs_two_entries():
    payoffs = draw("rock_paper_scissors", Stream.TRAINING, 0, range(200)).payoffs
    np.testing.assert_allclose(payoffs.amin(0), [[0, -1, 2], [1, -1, -1], [-1, 1, 0]], atol=0.06)
    np.testing.assert_allclose(payoffs.amax(0), [[0, -1, 4], [1, 1, -1], [-1, 1, 0]], atol=0.06)


def test_equity_has_card_removal():
    games = thinned(count=1, hands=60)
    twin = DenseRewards(games, torch.float64)
    expected = twin.wins[0] @ twin.ranges[1, 0] / (twin.possible[0] @ twin.ranges[1, 0])
    np.testing.assert_allclose(hand_features(games.deals[0], 0, "strength")[0] / 1.7, expected)


def test_the_papers_encoding():
    deal = draw_river(generator(Stream.TRAINING, 0, 0), hands=10)
    for column, hand in zip(hand_features(deal, 1, "paper").T, deal.game.hands[1], strict=True):
        assert set(np.flatnonzero(column)) == set(hand)
    shared = shared_features(deal, "paper")
    assert set(np.flatnonzero(shared[:52])) == set(deal.game.board)
    np.testing.assert_allclose(shared[52:].reshape(2, 1326).sum(1), 1)


def test_every_decision_has_its_own_features():
    local = from_spot().encode("strength").local
    assert len(local[-7:, 0, :, 0].T.unique(dim=0)) == 8
