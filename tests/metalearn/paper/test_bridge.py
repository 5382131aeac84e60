import pytest
import torch

from tests.metalearn.paper.helpers import ONE_SIDED, WIDE_SIZES, from_spot, random_strategy, thinned
from tests.metalearn.paper.torch_twin import DenseRewards

GAMES = {
    "thinned": thinned,
    "uneven ranges": from_spot,
    "many sizes": lambda: from_spot(pot=70, stack=300, sizes=WIDE_SIZES),
    "forced check": lambda: from_spot(sizes=ONE_SIDED),
}


def value_and_gradient(rewards, games):
    real = games.legal * (games.weight > 0)
    strategy = random_strategy(games).requires_grad_()
    value = rewards(strategy) * real
    (gradient,) = torch.autograd.grad((value * random_strategy(games, 1)).sum(), strategy)
    return value.detach(), gradient


@pytest.mark.parametrize("name", GAMES)
def test_rewards_and_gradients_match_the_twin(name):
    games = GAMES[name]()
    twin = value_and_gradient(DenseRewards(games, torch.float64), games)
    torch.testing.assert_close(value_and_gradient(games.rewards, games), twin, rtol=0, atol=1e-11)


def test_float32_matches_the_twin():
    games = thinned(hands=100, dtype=torch.float32)
    twin = value_and_gradient(DenseRewards(games, torch.float32), games)
    torch.testing.assert_close(value_and_gradient(games.rewards, games), twin, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("player", [None, 0, 1])
def test_gradcheck(player):
    games = thinned(count=1 + (player is None), hands=4)
    strategy = random_strategy(games).requires_grad_()
    assert torch.autograd.gradcheck(lambda table: games.rewards(table, player), strategy)


def test_the_gradient_reaches_the_opponent_and_own_later_decisions():
    games = thinned()
    strategy = random_strategy(games).requires_grad_()
    check = games.places[0][0]
    (gradient,) = torch.autograd.grad(games.rewards(strategy)[check, :, 0].sum(), strategy)
    reached = {decision for decision in range(8) if gradient[:, :, decision].abs().max() > 1e-9}
    after_check = range(1, games.tree.subtree_end(1))
    assert reached == {d for d, node in enumerate(games.nodes) if node in after_check}
    assert {decision < games.split for decision in reached} == {True, False}
