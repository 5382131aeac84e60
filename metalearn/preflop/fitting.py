"""Fitting a network to labels, together with the multiples of the control variates."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import hardswish

from metalearn.preflop.config import PreflopConfig
from metalearn.preflop.inputs import Inputs
from metalearn.preflop.module import dense, forward, initial_matrices
from metalearn.preflop.variates import code_tables, variate_means
from metalearn.value.soap import Soap
from solver.engine.model_files import Tensors
from solver.preflop.classes import PRIOR
from solver.preflop.kernels.network import CONTEXT
from solver.preflop.network import shapes

_WARM_UP = 30  # updates
_LUCK_WIDTH = 32
_DYNAMIC = 3  # variates that depend on the ranges
_LABELS_AT_ONCE = 128


def _luck_shapes() -> dict[str, tuple[int, int]]:
    """A small network, which only the fit has, gives each player's multiples of the variates."""
    variates = _DYNAMIC + sum(table.shape[1] for table in code_tables())
    return {"luck": (CONTEXT + 5, _LUCK_WIDTH), "luck_head": (_LUCK_WIDTH + 1, variates)}


@functools.cache
def _constants() -> tuple[list[Tensor], Tensor, Tensor]:
    prior = torch.tensor(PRIOR, dtype=torch.float32)
    return [torch.tensor(table) for table in code_tables()], torch.tensor(variate_means()), prior


def residuals(matrices: Mapping[str, Tensor], batch: Mapping[str, Tensor]) -> Tensor:
    """`[label, player, hand]` in pots: what neither the network nor the luck of the flop explains.

    Nothing that multiplies a variate may depend on the flop, or its mean would not be zero.
    """
    tables, means, prior = _constants()
    ranges, context, classes = batch["ranges"], batch["context"], batch["classes"].long()
    outputs = forward(matrices, ranges, context)
    gains, facing, leads = (each.gather(2, classes) for each in outputs)

    widths = 1 / (prior * ranges**2).sum(-1)
    range_lead = (prior * ranges * outputs.facing * outputs.leads).sum(-1)
    seat = torch.tensor([-1.0, 1.0]).expand_as(widths)
    sides = torch.stack(
        [seat, 5 * range_lead, *(1 + w.log() / 2 for w in (widths, widths.flip(1)))], -1
    )
    known = torch.cat([context[:, None].expand(-1, 2, -1), sides], -1)
    multiples = dense(matrices["luck_head"], hardswish(dense(matrices["luck"], known)))
    multiples = multiples * context[:, 0, None, None] / 4
    of_lead, of_range, of_facing = multiples[..., :_DYNAMIC].split(1, -1)
    range_luck = (batch["range_weight"] * batch["lead"]).sum(-1) - range_lead
    luck = of_lead * (batch["lead"] - facing * leads) + of_range * range_luck[..., None]
    luck = luck + (of_facing + gains.detach()) * (batch["facing"] - facing)
    by_code = multiples[..., _DYNAMIC:].split([table.shape[1] for table in tables], -1)
    fixed = -(multiples[..., _DYNAMIC:] @ means.T).gather(2, classes)
    for own, table, code in zip(by_code, tables, batch["codes"].long().unbind(-1), strict=True):
        fixed = fixed + (own @ table.T).gather(2, code)
    return (batch["gain"] - luck) / facing - gains - fixed


def _batch(data: Inputs, rows: np.ndarray | slice) -> dict[str, Tensor]:
    return {name: torch.from_numpy(array[rows]) for name, array in data.items()}


def _loss(matrices: Mapping[str, Tensor], batch: Mapping[str, Tensor]) -> Tensor:
    """Shallow pots count for more: their labels are less noisy, and they are the large ones."""
    weight = batch["weight"] / (0.3 + batch["context"][:, 0, None, None] ** 2)
    return (weight * residuals(matrices, batch).square()).mean()


@torch.no_grad()
def noise(matrices: Tensors, data: Inputs) -> float:
    """The root of a hand's mean squared residual, in percent of the pot. It is mostly luck."""
    tensors, total = {name: torch.tensor(matrix) for name, matrix in matrices.items()}, 0.0
    for first in range(0, len(data["gain"]), _LABELS_AT_ONCE):
        batch = _batch(data, slice(first, first + _LABELS_AT_ONCE))
        total += float((batch["weight"] * residuals(tensors, batch).square()).sum())
    return 100 * math.sqrt(total / data["weight"].sum())


def untrained(config: PreflopConfig) -> Tensors:
    rng = np.random.default_rng([config.seed, 4])
    return initial_matrices(
        rng, shapes(config.width, config.layers, config.summary) | _luck_shapes()
    )


def updates_in(config: PreflopConfig, labels: int) -> int:
    return config.updates + math.ceil(config.passes * labels / config.batch)


def fit(config: PreflopConfig, data: Inputs, tick: Callable[[], None] = lambda: None) -> Tensors:
    """From the same first weights each time, so that a model depends only on its data."""
    matrices = {name: torch.tensor(m, requires_grad=True) for name, m in untrained(config).items()}
    rng, labels = np.random.default_rng([config.seed, 5]), len(data["gain"])
    optimizer, updates = Soap(matrices), updates_in(config, labels)
    passes = [rng.permutation(labels) for _ in range(-(-updates * config.batch // labels))]
    for update, rows in enumerate(
        np.concatenate(passes)[: updates * config.batch].reshape(updates, -1)
    ):
        rate = config.learning_rate * min((update + 1) / _WARM_UP, 1 - update / updates)
        _loss(matrices, _batch(data, rows)).backward()
        optimizer.step(update + 1, dict.fromkeys(matrices, rate), rate * config.weight_decay)
        tick()
    return {name: matrix.detach().numpy() for name, matrix in matrices.items()}
