"""The value network as a torch module: the twin of `solver.search.kernels.network`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import hardswish, linear

from solver.search.kernels.features import FEATURES
from solver.search.kernels.network import CORRECTION
from solver.search.model import shapes

_GAINS = {"encoder": 2.0, "summary": 0.4, "mixer": 0.4, "head": 0.002}  # it starts as equity alone


def initial_matrices(
    rng: np.random.Generator, width: int, layers: int, summary: int
) -> dict[str, np.ndarray]:
    matrices = {}
    for name, shape in shapes(width, layers, summary).items():
        matrix = rng.normal(0, _GAINS.get(name, 0.8) / np.sqrt(shape[0]), shape)
        matrix[-1] = 0
        matrices[name] = matrix.astype(np.float32)
    return matrices


def _pick(rows: Tensor, picked: Tensor) -> Tensor:
    firsts = rows.shape[2] * torch.arange(2 * len(rows)).view(-1, 2, 1)
    return rows.flatten(0, 2).index_select(0, (firsts + picked).flatten()).view(*picked.shape, -1)


class ValueNetwork(nn.Module):
    def __init__(self, matrices: Mapping[str, np.ndarray]) -> None:
        super().__init__()
        self.matrices = nn.ParameterDict({name: torch.tensor(m) for name, m in matrices.items()})

    def _linear(self, name: str, given: Tensor) -> Tensor:
        return linear(given, self.matrices[name][:-1].T, self.matrices[name][-1])

    def forward(
        self, features: Tensor, shares: Tensor, context: Tensor, picked: Tensor | None = None
    ) -> Tensor:
        """Each hand's EV in pots, `[leaf, player, hand]`, or only that of the `picked` hands.

        `features` is `[leaf, player, hand, FEATURES]`, `shares` is each hand's part of its range
        with card removal, and `context` is `[leaf, CONTEXT]`.
        """
        hidden = hardswish(self._linear("encoder", features))
        means = torch.cat([shares[:, :, None] @ part for part in (features, hidden)], -1)
        seats = torch.tensor([-0.5, 0.5]).view(2, 1, 1).expand(len(context), 2, 1, 1)
        inputs = means, means.flip(1), context[:, None, None].expand(-1, 2, 1, -1), seats
        summary = hardswish(self._linear("summary", torch.cat(inputs, -1)))
        summary = summary + hardswish(self._linear("mixer", summary))

        width, layers = hidden.shape[-1], len(self.matrices) - 4
        sizes = [width] * (2 * layers + 1) + [FEATURES, 1]
        *steering, by_unit, by_feature, bias = self._linear("head", summary).split(sizes, -1)
        if picked is not None:
            features, hidden = _pick(features, picked), _pick(hidden, picked)
        for layer in range(layers):
            scale, shift = steering[2 * layer : 2 * layer + 2]
            sums = self._linear(f"layer{layer}", hidden)
            hidden = hidden + hardswish(torch.addcmul(shift, sums, scale + 1))
        correction = (by_unit * hidden).sum(-1) + (by_feature * features).sum(-1) + bias[..., 0]
        return features[..., 0] + CORRECTION * correction
