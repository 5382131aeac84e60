from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import torch

from metalearn.preflop.config import PreflopConfig, configure
from metalearn.preflop.invented import invented_leaf
from metalearn.preflop.module import forward
from solver.preflop.classes import PRIOR
from solver.preflop.network import (
    SHIPPED,
    FlopModel,
    contexts,
    densities,
    read_model,
    shapes,
    shipped_model,
)
from solver.preflop.showdowns import showdowns


def inputs(count):
    rng = np.random.default_rng(0)
    ranges, *stakes = map(np.array, zip(*(invented_leaf(rng) for _ in range(count)), strict=True))
    return densities(ranges), contexts(*stakes)


@pytest.mark.parametrize("shape", [(8, 1, 24), (24, 3, 8)])
def test_the_kernel_is_the_torch_network(shape):
    rng, (ranges, context) = np.random.default_rng(1), inputs(35)
    matrices = {n: rng.normal(0, s[0] ** -0.5, s).astype("f4") for n, s in shapes(*shape).items()}
    found = FlopModel(matrices, {}).estimate(ranges, context)
    tensors = {name: torch.tensor(matrix) for name, matrix in matrices.items()}
    wanted = forward(tensors, torch.tensor(ranges), torch.tensor(context))
    assert found.gains.std() > 0.01
    assert np.abs(found.gains - wanted.gains.numpy()).max() < 1e-5
    assert found.equities[3, 0] == pytest.approx(showdowns().against(ranges[3, 1]), abs=1e-6)

    met = PRIOR * ranges * wanted.facing.numpy()
    both = ((met * found.gains).sum(axis=2) / met.sum(axis=2)).sum(axis=1)
    assert both == pytest.approx(-found.raked, abs=1e-6) and found.raked.any()
    assert not found.raked[context[:, 3] == 0].any()
    apart = FlopModel(matrices, {}).estimate(ranges[2:], context[2:], threads=3)
    assert np.array_equal(apart.gains, found.gains[2:])


def test_the_shipped_model_is_small_and_is_that_of_the_default_config():
    assert SHIPPED.stat().st_size < 2e6
    training = shipped_model().training
    assert asdict(configure(training["config"])) == asdict(PreflopConfig())
    assert training["epoch"] == PreflopConfig().epochs


def test_a_model_of_version_1_gives_what_it_gave():
    gains = (
        read_model(Path(__file__).with_name("network-v1.safetensors")).estimate(*inputs(1)).gains
    )
    known = [-0.00401, 0.007178, -0.004157, 0.001475, 0.001838, 0.005765]
    assert gains[0, :, [0, 99, 168]].ravel() == pytest.approx(known, abs=1e-5)
