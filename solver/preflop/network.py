"""The network that values a flop before it is dealt: its inputs, its weights and their file.

docs/preflop-network.md describes it. `metalearn/preflop/module.py` is the same network in torch.
"""

from __future__ import annotations

import functools
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.layout import aligned_zeros
from solver.engine.matrices import checked_matrices, in_strips
from solver.engine.model_files import ModelFormat, Tensors
from solver.engine.traverser import run_together
from solver.files import StrPath
from solver.jit import bind
from solver.preflop.classes import CLASSES, HIGH, LOW, PAIRED, PRIOR, SUITED, dealt_beside
from solver.preflop.kernels.network import (
    CONTEXT,
    FEATURES,
    RELATIONS,
    STRIP,
    Request,
    Weights,
    scratch_rows,
    value_flops,
)
from solver.preflop.showdowns import showdowns

SHIPPED = Path(__file__).with_name("network.safetensors")
FORMAT = ModelFormat(
    "metacfr-preflop",
    version=1,
    texts=("training",),
    stranger="it is not a preflop model; give one that metacfr train --algorithm preflop wrote",
    max_bytes=1 << 28,
)
EQUITY_SCALE = 6.0  # of an equity's distance from a half, as an input
_LIMITS = {"stack", "rake"}  # that a model was trained within
_BOUND: list[Callable[..., None]] = []  # its arguments always have the same types


@functools.cache
def traits() -> np.ndarray:
    """`[class, trait]`: what the network knows of a class whatever the ranges are."""
    runs = np.array([np.isin(range(13), np.arange(low, low + 5) % 13) for low in range(-1, 9)])
    straights = (runs[:, HIGH] & runs[:, LOW] & ~PAIRED).sum(axis=0)
    high, low = np.eye(13)[HIGH].T, np.eye(13)[LOW].T
    columns = [HIGH / 6 - 1, LOW / 6 - 1, SUITED, 2 * PAIRED, straights / 2]
    columns += [8 * showdowns().strength, PAIRED * (HIGH / 3 - 2), *(high + low) / 2, *high[8:] / 2]
    return np.array(columns, np.float32).T


@functools.cache
def relations() -> np.ndarray:
    """`[relation, class, other]`, times the chance of `other`. The first is only that chance."""
    equity, over = showdowns().equity, HIGH[:, None] < HIGH
    kinds = [np.ones_like(equity), EQUITY_SCALE * (equity - 0.5)]
    kinds += [3 * flag - 1 for flag in (equity < 0.35, equity > 0.65, over)]
    return (np.array(kinds) * dealt_beside()).astype(np.float32)


def densities(ranges: np.ndarray) -> np.ndarray:
    """Ranges `[..., class]`, scaled so that a range of all hands is 1 throughout."""
    return (ranges / (ranges * PRIOR).sum(axis=-1, keepdims=True)).astype(np.float32)


def contexts(depth: np.ndarray, rate: np.ndarray | float, cap: np.ndarray) -> np.ndarray:
    """`[..., CONTEXT]` from the stack behind and the rake's cap, both in pots, and its rate.

    The first scales the output, which must vanish with the stack. The second bounds what betting
    adds to the rake.
    """
    rakes = [np.minimum(rate * (1 + 2 * np.minimum(grown, depth)), cap) for grown in (0, 1, 4)]
    added = [10 * (rake - rakes[0]) for rake in rakes[1:]]
    stakes = [np.log1p(depth) / 2 - 0.8, np.minimum(depth, 1.5) - 1, 8 / (8 + depth) - 0.5]
    return np.stack([depth / (depth + 0.5), *added, 10 * rakes[0], *stakes], -1).astype(np.float32)


def shapes(width: int, layers: int, summary: int) -> dict[str, tuple[int, int]]:
    """The network's matrices as `[input + 1, output]`: the last row is the biases."""
    inputs = {
        "encoder": (FEATURES + traits().shape[1], width),
        "summary": (2 * width + CONTEXT, summary),
        "mixer": (summary, summary),
        "head": (summary, 2 * (2 * layers + 1) * width + 1),
        **{f"layer{layer}": (width, width) for layer in range(layers)},
    }
    return {name: (rows + 1, columns) for name, (rows, columns) in inputs.items()}


class Estimates(NamedTuple):
    """Shares of the pot that is left after the rake that it already owes."""

    equities: np.ndarray  # [flop, player, class]
    gains: np.ndarray  # the same shape: what playing adds to the equity
    raked: np.ndarray  # [flop]: the further rake, which is what both ranges' gains fall short by


@dataclass(frozen=True, eq=False)
class FlopModel:
    matrices: Tensors  # as `shapes` lists them
    training: dict[str, Any]  # the config, how far it has come, and what it was trained for
    luck: Tensors = field(default_factory=dict)  # the fit's own weights, for its control variates

    @functools.cached_property
    def _weights(self) -> Weights:
        matrices, encoder = dict(self.matrices), self.matrices["encoder"]
        matrices["encoder"] = np.vstack([encoder[:FEATURES], encoder[-1:]])
        sums = relations().transpose(2, 1, 0).reshape(CLASSES, CLASSES * RELATIONS)
        matrices["relations"] = np.pad(sums, ((0, 1), (0, 0)))
        strips = {name: in_strips(matrix, STRIP) for name, matrix in matrices.items()}
        layers = np.array([strips.pop(f"layer{n}") for n in range(len(self.matrices) - 4)])
        by_class = np.einsum("ct,tw->cw", traits(), encoder[FEATURES:-1], order="C")
        return Weights(**strips, layers=layers, by_class=by_class, prior=PRIOR.astype(np.float32))

    def estimate(self, ranges: np.ndarray, context: np.ndarray, threads: int = 1) -> Estimates:
        """For `densities` `[flop, player, class]`, OOP's first, and their `contexts`.

        A flop's result does not depend on the others, or on the number of threads.
        """
        count, weights = len(ranges), self._weights
        groups = -(-count // LANES)
        given = np.hstack([ranges.reshape(count, -1), context])
        padded = given[np.minimum(np.arange(groups * LANES), count - 1)]
        inputs = np.ascontiguousarray(padded.reshape(groups, LANES, -1).swapaxes(1, 2))
        outputs = np.empty((groups, 4 * CLASSES + 1, LANES), np.float32)
        request, rows = Request(inputs, outputs, np.zeros(1, np.int64)), scratch_rows(weights)
        scratch = (aligned_zeros((rows, LANES), np.float32) for _ in range(min(threads, groups)))
        calls = [(weights, request, each) for each in scratch]
        _BOUND[:] = _BOUND or [bind(value_flops, *calls[0])]
        run_together(_BOUND[0], calls)
        found = outputs.swapaxes(1, 2).reshape(groups * LANES, -1)[:count]
        leads, gains = found[:, :-1].reshape(count, 2, 2, CLASSES).swapaxes(0, 1)
        return Estimates(0.5 + leads / EQUITY_SCALE, gains, found[:, -1])


def write_model(model: FlopModel, path: StrPath) -> None:
    FORMAT.write(path, model.matrices | model.luck, training=json.dumps(model.training))


def checked_model(tensors: Tensors, training: dict[str, Any]) -> FlopModel:
    matrices = checked_matrices(tensors, training, shapes, STRIP, _LIMITS)
    return FlopModel(matrices, training, {n: t for n, t in tensors.items() if n not in matrices})


def read_model(path: StrPath) -> FlopModel:
    with FORMAT.reading(path) as (tensors, texts):
        return checked_model(tensors, json.loads(texts["training"]))


@functools.cache
def shipped_model() -> FlopModel:
    return read_model(SHIPPED)


def chosen_model(given: StrPath | FlopModel | None) -> FlopModel:
    if isinstance(given, FlopModel):
        return given
    return shipped_model() if given is None else read_model(given)
