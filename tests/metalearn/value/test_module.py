"""The network in torch against the network in the kernels."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from metalearn.value.module import ValueNetwork, initial_matrices
from solver.engine.lanes import as_lanes, from_lanes
from solver.games.holdem import holdem
from solver.search.context import context
from solver.search.flop import Flop
from solver.search.kernels.features import FEATURES, describe_turn
from solver.search.model import ValueModel, shipped_model
from solver.search.valuer import NetworkValuer
from tests.solver.search.flops import MANY_LEAVES, RAKE, WIDE


def random_model():
    rng = np.random.default_rng(0)
    matrices = initial_matrices(rng, width=12, layers=2, summary=20)
    noisy = {name: m + rng.normal(0, 0.05, m.shape).astype("f4") for name, m in matrices.items()}
    return ValueModel(noisy, {})


@pytest.mark.parametrize(("narrow", "error"), [(False, 1e-5), (True, 3e-4)])
@pytest.mark.parametrize("model", [shipped_model(), random_model()], ids=["shipped", "random"])
def test_the_kernels_give_the_modules_values(model, narrow, error):
    flop = Flop(holdem(MANY_LEAVES.replace(rake=RAKE, oop=WIDE.oop, ip=WIDE.ip)))
    leaves, turns, runouts = np.arange(len(flop.leaves)), np.array([2, 19]), flop.runouts
    ranges = np.random.default_rng(1).random((runouts.rows.shape[1], len(leaves))) ** 4
    valuer = NetworkValuer(flop, replace(model, narrow=narrow), threads=2)
    corrections = np.zeros((len(flop.turn_cards), valuer.correction_rows, len(leaves)), "f4")

    def valued(turns, whole):
        evs = valuer(as_lanes(ranges), leaves, turns, whole, corrections)
        return from_lanes(evs.swapaxes(0, 1), len(leaves)).copy()

    found, (corrected,) = valued(turns, 1), valued(turns[:1], 0)
    for start, anchors, _ in runouts.arrays.spans[turns[0]]:
        np.testing.assert_allclose(corrected[start:anchors], found[0, start:anchors], atol=1e-6)
    work, network = runouts.scratch(), ValueNetwork(model.matrices)
    for values, turn, whole in zip(found, turns, (True, False), strict=True):
        spans = runouts.arrays.spans[turn]
        for leaf in (0, 7, len(leaves) - 1):
            describe_turn(runouts.arrays, turn, as_lanes(ranges[:, [leaf]]).ravel(), work)
            features, shares = np.zeros((2, len(ranges), FEATURES)), np.zeros((2, len(ranges)))
            for player, (start, anchors, end) in enumerate(spans):
                features[player, start:end] = work.features[:, 0].reshape(-1, FEATURES)[start:end]
                weight, stop = (work.weight[:-1], end) if whole else (work.bundled, anchors)
                shares[player, start:stop] = (weight * work.facing)[start:stop, 0]
                assert work.bundled[start:anchors, 0].sum() == pytest.approx(1) and anchors < end
            shares /= shares.sum(axis=1, keepdims=True)
            given = features, shares, context(flop.full_game, flop.leaves[leaf])
            evs = network(*(torch.tensor(each).float()[None] for each in given))[0].detach().numpy()
            for ev, (start, anchors, end) in zip(evs, spans, strict=True):
                own = slice(start, end if whole else anchors)
                np.testing.assert_allclose(values[own, leaf], ev[own] - 0.5, atol=error, rtol=error)


def test_picking_hands_changes_none_of_their_values():
    generator = torch.Generator().manual_seed(0)
    features = torch.rand(3, 2, 9, FEATURES, generator=generator)
    given = features, torch.full((3, 2, 9), 1 / 9), torch.rand(3, 48, generator=generator)
    picked = torch.randint(9, (3, 2, 4), generator=generator)
    network = ValueNetwork(random_model().matrices)
    torch.testing.assert_close(network(*given, picked), network(*given).gather(2, picked))
