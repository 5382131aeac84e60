"""Fitting a network to labels, together with the multiples of the control variates."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import hardswish

from metalearn.preflop.config import PreflopConfig
from metalearn.preflop.inputs import Inputs
from metalearn.preflop.labels import LIVE_HANDS
from metalearn.preflop.module import Outputs, dense, forward, initial_matrices
from metalearn.preflop.variates import code_tables, variate_means
from metalearn.value.soap import Soap
from solver.engine.model_files import Tensors
from solver.preflop.classes import PRIOR
from solver.preflop.kernels.network import CONTEXT
from solver.preflop.network import shapes

_WARM_UP = 30  # updates
_LUCK_WIDTH = 32
_MATCHED = 2  # variates of a hand against the opposing range: its lead, and how much it faces
_LABELS_AT_ONCE = 128


def _luck_shapes() -> dict[str, tuple[int, int]]:
    """A small network, which only the fit has, gives each player's multiples of the variates."""
    variates = _MATCHED + 3 * sum(table.shape[1] for table in code_tables())
    return {"luck": (CONTEXT + 5, _LUCK_WIDTH), "luck_head": (_LUCK_WIDTH + 1, variates)}


@functools.cache
def _constants() -> tuple[list[Tensor], Tensor, Tensor, Tensor]:
    prior = torch.tensor(PRIOR, dtype=torch.float32)
    own, others = map(torch.tensor, variate_means())
    return [torch.tensor(table) for table in code_tables()], own, others, prior


def _multiples(
    matrices: Mapping[str, Tensor], batch: Mapping[str, Tensor], outputs: Outputs
) -> Tensor:
    """`[label, player, variate]`. They must not depend on the flop, or a mean would not be zero."""
    ranges, context, prior = batch["ranges"], batch["context"], _constants()[-1]
    narrowness = (prior * ranges**2).sum(-1).log() / 2 - 1
    lead = (prior * ranges * outputs.facing * outputs.leads).sum(-1)
    seat = torch.tensor([-1.0, 1.0]).expand_as(lead)
    sides = torch.stack([seat, 5 * lead, narrowness, narrowness.flip(1)], -1)
    known = torch.cat([context[:, None].expand(-1, 2, -1), sides], -1)
    multiples = dense(matrices["luck_head"], hardswish(dense(matrices["luck"], known)))
    return multiples * context[:, 0, None, None] / 4


def _flop_luck(multiples: Tensor, batch: Mapping[str, Tensor]) -> Tensor:
    """`[label, player, hand]`, from the variates of the hand and those of both ranges."""
    tables, own_means, other_means, _ = _constants()
    codes, classes = batch["codes"].long().unbind(-1), batch["classes"].long()
    variates = torch.cat([table[code] for table, code in zip(tables, codes, strict=True)], -1)
    of_hand, of_own, of_opposing = multiples.unflatten(-1, (3, -1, 1)).unbind(2)
    usual = (batch["ranges"] / LIVE_HANDS @ other_means.flatten(1)).unflatten(-1, own_means.shape)
    of_ranges = batch["range_weight"][:, :, None] @ variates - usual  # by class, as it blocks flops
    by_class = of_ranges @ of_own + of_ranges.flip(1) @ of_opposing - own_means @ of_hand
    return (variates @ of_hand)[..., 0] + by_class[..., 0].gather(2, classes)


def residuals(matrices: Mapping[str, Tensor], batch: Mapping[str, Tensor]) -> Tensor:
    """`[label, player, hand]` in pots: what neither the network nor the flop's luck explains."""
    return _missed(matrices, batch)[0]


def _missed(matrices: Mapping[str, Tensor], batch: Mapping[str, Tensor]) -> tuple[Tensor, Tensor]:
    """The residuals, and the weight that each hand's class usually faces."""
    outputs = forward(matrices, batch["ranges"], batch["context"])
    gains, facing, leads = (each.gather(2, batch["classes"].long()) for each in outputs)
    multiples = _multiples(matrices, batch, outputs)
    of_lead, of_facing = multiples[..., :_MATCHED].split(1, -1)
    luck = of_lead * (batch["lead"] - facing * leads)
    luck = luck + (of_facing + gains.detach()) * (batch["facing"] - facing)
    of_flop = _flop_luck(multiples[..., _MATCHED:], batch)
    return (batch["gain"] - luck) / facing - gains - of_flop, facing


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


class Lost(NamedTuple):
    """Labels that are no longer there, and the matrices that were fitted to them."""

    labels: int
    matrices: Tensors


@torch.no_grad()
def _pulled(data: Inputs, matrices: Tensors, share: float) -> Inputs:
    """The labels, moved by this share of the way to what the matrices expect of them.

    A least-squares fit to these is one to the real labels beside so many of the others' own.
    """
    tensors, gain = {name: torch.tensor(m) for name, m in matrices.items()}, data["gain"].copy()
    for first in range(0, len(gain), _LABELS_AT_ONCE):
        batch = _batch(data, rows := slice(first, first + _LABELS_AT_ONCE))
        missed, facing = _missed(tensors, batch)
        gain[rows] -= share * (missed * facing).numpy()
    return data | {"gain": gain}


def fit(
    config: PreflopConfig,
    data: Inputs,
    tick: Callable[[], None] = lambda: None,
    lost: Lost | None = None,
) -> Tensors:
    """From the same first weights each time, so that a model depends only on its data.

    If some is `lost`, it goes on from those matrices, and the rest moves them by its share.
    """
    first, most_rate = untrained(config), config.learning_rate
    if lost:
        share = lost.labels / (lost.labels + len(data["gain"]))
        first, most_rate = lost.matrices, most_rate * (1 - share)
        data = _pulled(data, first, share)
    matrices = {name: torch.tensor(matrix, requires_grad=True) for name, matrix in first.items()}
    rng, labels = np.random.default_rng([config.seed, 5]), len(data["gain"])
    optimizer, updates = Soap(matrices), updates_in(config, labels)
    passes = [rng.permutation(labels) for _ in range(-(-updates * config.batch // labels))]
    for update, rows in enumerate(
        np.concatenate(passes)[: updates * config.batch].reshape(updates, -1)
    ):
        rate = most_rate * min((update + 1) / _WARM_UP, 1 - update / updates)
        _loss(matrices, _batch(data, rows)).backward()
        optimizer.step(update + 1, dict.fromkeys(matrices, rate), rate * config.weight_decay)
        tick()
    return {name: matrix.detach().numpy() for name, matrix in matrices.items()}
