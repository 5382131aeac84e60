"""Fitting the network to shards, one epoch at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch.nn.functional import smooth_l1_loss
from torch.nn.utils import clip_grad_norm_

from metalearn.value.config import ValueConfig
from metalearn.value.module import ValueNetwork
from metalearn.value.soap import Soap
from solver.search.model import ValueModel

# In pots. Smaller errors are squared, since those of a turn's 49 cards cancel only if unbiased.
_OUTLIER = 0.08
_WARM_UP = 100  # updates
_LONGEST_GRADIENT = 0.02
# What steers every hand at once must move more slowly, or training diverges.
_PACES = {"summary": 0.5, "mixer": 0.5, "head": 0.1}
_HALVING = 8000  # updates after which the learning rate is half; it falls as a square root
_AVERAGING = 15  # the model is a mean over about the last one in so many of all the updates


def _tensors(samples: np.ndarray, *names: str) -> list[torch.Tensor]:
    return [torch.from_numpy(np.ascontiguousarray(samples[name])).float() for name in names]


@torch.no_grad()
def mean_error(model: ValueModel, shards: Sequence[np.ndarray]) -> float:
    """Of a hand's EV, in percent of the pot, over the hands of a range by their shares."""
    network, errors = ValueNetwork(model.matrices), []
    for shard in shards:
        features, share, context, ev = _tensors(shard, "features", "share", "context", "ev")
        errors.append(((network(features, share, context) - ev).abs() * share).sum(-1).mean())
    return 100 * float(np.mean(errors))


def _draw(
    rng: np.random.Generator, shards: Sequence[np.ndarray], config: ValueConfig
) -> tuple[np.ndarray, torch.Tensor]:
    """A batch, and the hands to measure in it. Newer shards, seen less often, are favoured."""
    batch = np.empty(config.batch, shards[0].dtype)
    whole = batch.view(np.uint8).reshape(config.batch, -1)  # NumPy copies records field by field
    for row, place in zip(whole, len(shards) * np.sqrt(rng.random(config.batch)), strict=True):
        row[:] = (
            shards[int(place)]
            .view(np.uint8)
            .reshape(config.shard, -1)[int(place % 1 * config.shard)]
        )
    steps = (rng.random((config.batch, 2, 1)) + np.arange(config.picks)) / config.picks
    bounds = torch.from_numpy(batch["care"].cumsum(-1, float))
    return batch, torch.searchsorted(bounds, torch.from_numpy(steps) * bounds[..., -1:])


def updates_in(config: ValueConfig, shards: int) -> int:
    return config.updates + round(config.passes * shards * config.shard / config.batch)


def fit(
    model: ValueModel,
    config: ValueConfig,
    shards: Sequence[np.ndarray],
    tick: Callable[[float], None],
) -> ValueModel:
    """The model after one more epoch. `tick` gets each update's loss."""
    state = {name: torch.tensor(array) for name, array in model.optimizer.items()}
    average = {name: torch.tensor(matrix) for name, matrix in model.matrices.items()}
    network = ValueNetwork(
        {n: model.optimizer.get(f"{n}.latest", m) for n, m in model.matrices.items()}
    )
    matrices = dict(network.matrices)
    soap = Soap(matrices)
    soap.state = {name: state.get(name, start) for name, start in soap.state.items()}
    epoch, done = model.training["epoch"] + 1, model.training["updates"]
    rng, last = (
        np.random.default_rng([config.seed, 1, epoch]),
        done + updates_in(config, len(shards)),
    )
    for update in range(done + 1, last + 1):
        batch, picked = _draw(rng, shards, config)
        features, share, context, ev = _tensors(batch, "features", "share", "context", "ev")
        found = network(features, share, context, picked)
        loss = smooth_l1_loss(found, ev.gather(2, picked), beta=_OUTLIER)
        loss.backward()
        rate = config.learning_rate * min(update / _WARM_UP, (1 + 3 * update / _HALVING) ** -0.5)
        clip_grad_norm_(matrices.values(), _LONGEST_GRADIENT)
        rates = {name: rate * _PACES.get(name, 1) for name in matrices}
        soap.step(update, rates, rate * config.weight_decay)
        for name, matrix in matrices.items():
            average[name].lerp_(matrix.detach(), _AVERAGING / (update + _AVERAGING - 1))
        tick(loss.item())
    latest = {f"{name}.latest": matrix for name, matrix in matrices.items()}
    return ValueModel(
        {name: matrix.numpy() for name, matrix in average.items()},
        model.training | {"epoch": epoch, "updates": last},
        {name: tensor.detach().numpy() for name, tensor in (latest | soap.state).items()},
    )
