import pytest
import torch

from metalearn.paper.games.matrix import MatrixGames
from metalearn.paper.losses import cumulative_loss, entropy, meta_loss, self_play_loss, unroll
from metalearn.paper.variants import VARIANTS
from tests.metalearn.paper.helpers import random_model, thinned

# As in the paper's appendix, the second player wins when the pennies match.
PENNIES = MatrixGames(-torch.tensor([[[1.0, -1.0], [-1.0, 1.0]]], dtype=torch.float64))


def gradient_at_second_step(loss, oblivious=False):
    """Of the summed loss, for the first player's (1, 0) and then (1/3, 2/3)."""
    steps = [[[1, 0], [0.7, 0.3]], [[1 / 3, 2 / 3], [0.6, 0.4]]]  # [step, player, action]
    steps = torch.tensor(steps, dtype=torch.float64, requires_grad=True)
    regrets = [PENNIES.regrets(step.T[:, None, :, None], oblivious=oblivious) for step in steps]
    (2 * loss(PENNIES, torch.stack(regrets))).sum().backward()
    return steps.grad[1, 0].tolist()


def test_the_matching_pennies_example():
    assert gradient_at_second_step(cumulative_loss) == pytest.approx([1, -1])  # away from 1/2
    assert gradient_at_second_step(self_play_loss) == pytest.approx([-1, 1])  # towards it


def test_the_oblivious_gradient_is_the_policy_gradient():
    assert gradient_at_second_step(self_play_loss, oblivious=True) == pytest.approx([0.2, -0.2])


@pytest.mark.parametrize("name", ["npcfr", "npcfr+"])
def test_on_a_matrix_the_loss_is_the_exploitability_along_the_way(name):
    torch.manual_seed(0)
    games = MatrixGames(torch.randn(5, 3, 3, dtype=torch.float64))
    strategies, regrets = unroll(random_model(game="uniform_matrix_game", algorithm=name), games, 4)
    gaps = torch.stack([games.exploitability(strategy) for strategy in strategies])
    torch.testing.assert_close(self_play_loss(games, regrets), 2 * gaps.mean(0))


@pytest.mark.parametrize(
    "settings",
    [{"algorithm": name} for name in VARIANTS]
    + [{"algorithm": "noa+", "loss": "exploitability", "hedge": 2, "optimism": 1}],
)
def test_the_meta_gradient_matches_finite_differences(settings):
    model, games = random_model(**settings), thinned(count=1, hands=8)
    # The network's inputs are detached on purpose, so here it must not depend on them.
    model.network.first.weight.data[:, :16] = 0
    bias = model.network.second.bias
    meta_loss(model, games, 3, 0.1).sum().backward()
    direction = bias.grad / bias.grad.norm()
    bias.data += 1e-6 * direction
    above = meta_loss(model, games, 3, 0.1).item()
    bias.data -= 2e-6 * direction
    slope = (above - meta_loss(model, games, 3, 0.1).item()) / 2e-6
    assert slope == pytest.approx(bias.grad.norm().item(), rel=1e-4)


def test_each_loss_has_its_own_gradient():
    gradients = []
    for loss in ("self_play", "cumulative", "oblivious", "exploitability"):
        model = random_model(loss=loss)
        meta_loss(model, thinned(), 3, 0).sum().backward()
        gradients.append(model.network.head.bias.grad)
    assert torch.pdist(torch.stack(gradients)).min() > 1e-3


def test_entropy_is_rewarded_less_with_each_epoch():
    model, games = random_model(entropy=0.5), thinned()
    assert [model.config.entropy_at(epoch) for epoch in (1, 2, 10)] == [0.5, 0.25, 0.05]
    bonus = meta_loss(model, games, 2, 0) - meta_loss(model, games, 2, 0.5)
    torch.testing.assert_close(bonus, 0.5 * entropy(games, unroll(model, games, 2)[0]))
    uniform = torch.full((1, 2, 1, 2, 1), 0.5)
    assert entropy(PENNIES, uniform).item() == pytest.approx(2 * 0.693147, rel=1e-4)
