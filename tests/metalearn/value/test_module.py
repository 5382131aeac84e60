"""The network in torch against the network in the kernels."""

import numpy as np
import pytest
import torch

from metalearn.value.module import ValueNetwork, initial_matrices
from solver.engine.lanes import as_lanes
from solver.games.holdem import holdem
from solver.search.context import context
from solver.search.flop import Flop
from solver.search.kernels.features import FEATURES, describe_turn
from solver.search.model import ValueModel, shipped_model
from solver.search.valuer import NetworkValuer
from tests.solver.search.flops import MANY_LEAVES, RAKE


def random_model():
    rng = np.random.default_rng(0)
    matrices = initial_matrices(rng, width=12, layers=2, summary=20)
    noisy = {name: m + rng.normal(0, 0.05, m.shape).astype("f4") for name, m in matrices.items()}
    return ValueModel(noisy, {})


@pytest.mark.parametrize("model", [shipped_model(), random_model()], ids=["shipped", "random"])
def test_the_kernels_give_the_modules_values(model):
    flop = Flop(holdem(MANY_LEAVES.replace(rake=RAKE)))
    leaves, turns = np.arange(len(flop.leaves)), np.array([2, 19])
    sizes = [len(hands) for hands in flop.full_game.hands]
    ranges = np.random.default_rng(1).random((sum(sizes), len(leaves))) ** 4
    found = NetworkValuer(flop, model, threads=2)(ranges, leaves, turns, np.array([True, True]))
    work, network = flop.runouts.scratch(), ValueNetwork(model.matrices)
    for values, turn in zip(found, turns, strict=True):
        for leaf in (0, 7, len(leaves) - 1):
            describe_turn(flop.runouts.arrays, turn, as_lanes(ranges[:, [leaf]]).ravel(), work)
            features, shares = np.zeros((2, max(sizes), FEATURES)), np.zeros((2, max(sizes)))
            for player, seat in enumerate(flop.hand_slices):
                described = work.features[:, 0].reshape(-1, FEATURES)[: sum(sizes)]
                features[player, : sizes[player]] = described[seat]
                shares[player, : sizes[player]] = (work.weight[:-1] * work.facing)[seat, 0]
            shares /= shares.sum(axis=1, keepdims=True)
            given = features, shares, context(flop.full_game, flop.leaves[leaf])
            ev = network(*(torch.tensor(each).float()[None] for each in given))[0].detach().numpy()
            expected = np.concatenate([ev[p, : sizes[p]] for p in range(2)]) - 0.5
            np.testing.assert_allclose(values[:, leaf], expected * work.facing[:, 0], atol=1e-4)


def test_picking_hands_changes_none_of_their_values():
    generator = torch.Generator().manual_seed(0)
    features = torch.rand(3, 2, 9, FEATURES, generator=generator)
    given = features, torch.full((3, 2, 9), 1 / 9), torch.rand(3, 48, generator=generator)
    picked = torch.randint(9, (3, 2, 4), generator=generator)
    network = ValueNetwork(random_model().matrices)
    torch.testing.assert_close(network(*given, picked), network(*given).gather(2, picked))
