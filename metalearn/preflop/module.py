"""The preflop network in torch, for training. A test holds it to the kernel."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import hardswish

from solver.engine.model_files import Tensors
from solver.preflop.classes import CLASSES, PRIOR
from solver.preflop.kernels.network import FEATURES, GAIN_UNIT, RELATIONS
from solver.preflop.network import EQUITY_SCALE, relations, traits


class Outputs(NamedTuple):
    """`[flop, player, class]`."""

    gains: Tensor
    facing: Tensor  # the part of the opposing range that a class leaves, beside a random hand's
    leads: Tensor  # wins less losses against that range


def initial_matrices(rng: np.random.Generator, shapes: Mapping[str, tuple[int, int]]) -> Tensors:
    """The last matrix of each network starts at zero, so an untrained model gives plain equity."""
    matrices = {}
    for name, (rows, columns) in shapes.items():
        scale = 0 if name.endswith("head") else (rows - 1) ** -0.5
        matrix = np.vstack([rng.normal(0, scale, (rows - 1, columns)), np.zeros(columns)])
        matrices[name] = matrix.astype(np.float32)
    return matrices


def dense(matrix: Tensor, given: Tensor) -> Tensor:
    return torch.nn.functional.linear(given, matrix[:-1].T, matrix[-1])


@functools.cache
def _constants() -> tuple[Tensor, Tensor, Tensor]:
    by_other = np.ascontiguousarray(relations().transpose(2, 1, 0).reshape(CLASSES, -1))
    return torch.tensor(by_other), torch.tensor(traits()), torch.tensor(PRIOR, dtype=torch.float32)


def forward(matrices: Mapping[str, Tensor], ranges: Tensor, context: Tensor) -> Outputs:
    """`ranges` are `densities` `[flop, player, class]`, and `context` is from `contexts`."""
    by_other, by_class, prior = _constants()
    sums = (ranges @ by_other).unflatten(-1, (CLASSES, RELATIONS))
    left, weight = sums[..., :1], ranges[..., None]
    own = torch.cat([5 * (left - 1), sums[..., 1:] / left, 3 * weight / (weight + 3) - 0.5], -1)
    features, facing, encoder = (
        torch.cat([own.flip(1), own], -1),
        left[..., 0].flip(1),
        matrices["encoder"],
    )
    hidden = hardswish(features @ encoder[:FEATURES] + dense(encoder[FEATURES:], by_class))

    met = prior * ranges * facing
    met = met / met.sum(-1, keepdim=True)
    means = (met[:, :, None] @ hidden).flatten(1)
    summary = hardswish(dense(matrices["summary"], torch.cat([means, context], -1)))
    head = dense(matrices["head"], summary + hardswish(dense(matrices["mixer"], summary)))
    *steering, readout = head[:, :-1].unflatten(-1, (2, -1, 1, hidden.shape[-1])).unbind(2)

    for layer, (scale, shift) in enumerate(zip(steering[::2], steering[1::2], strict=True)):
        matrix = matrices[f"layer{layer}"] * (1 + scale)  # cheaper than scaling every class
        hidden = hidden + hardswish(hidden @ matrix[:, :, :-1] + (matrix[:, :, -1:] + shift))
    gains = (hidden @ readout.mT)[..., 0] * GAIN_UNIT * context[:, 0, None, None]
    excess = (met * gains).sum((1, 2)) + GAIN_UNIT * context[:, 1] * head[:, -1]
    return Outputs(gains - excess[:, None, None] / 2, facing, 2 * features[..., 1] / EQUITY_SCALE)
