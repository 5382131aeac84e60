"""The value network's weights, and the file that holds them."""

from __future__ import annotations

import functools
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from solver.engine.kernels.records import LANES
from solver.engine.layout import aligned_zeros
from solver.engine.matrices import checked_matrices, in_strips
from solver.engine.model_files import ModelFormat, Tensors
from solver.files import StrPath
from solver.search.context import CONTEXT
from solver.search.kernels.features import FEATURES
from solver.search.kernels.layers import ABREAST, NARROW_PAYS, STRIP, narrowed
from solver.search.kernels.network import Activations, Weights

SHIPPED = Path(__file__).with_name("value.safetensors")
FORMAT = ModelFormat(
    "metacfr-value",
    version=1,
    texts=("training",),
    stranger="it is not a value model; give one that metacfr train --algorithm value wrote",
    max_bytes=1 << 28,
)
_LIMITS = {"depth", "rake", "bets", "raises", "rules", "hands"}  # that a model was trained within


def shapes(width: int, layers: int, summary: int) -> dict[str, tuple[int, int]]:
    """The network's matrices as `[input + 1, output]`: the last row is the biases."""
    inputs = {
        "encoder": (FEATURES, width),
        "summary": (2 * (FEATURES + width) + CONTEXT + 1, summary),
        "mixer": (summary, summary),
        "head": (summary, (2 * layers + 1) * width + FEATURES + 1),
        **{f"layer{layer}": (width, width) for layer in range(layers)},
    }
    return {name: (rows + 1, columns) for name, (rows, columns) in inputs.items()}


@dataclass(frozen=True, eq=False)
class ValueModel:
    matrices: Tensors  # as `shapes` lists them
    training: dict[str, Any]  # the config, how far it has come, and what was measured
    optimizer: Tensors = field(default_factory=dict)  # for training to go on
    narrow: bool = NARROW_PAYS  # whether the kernel multiplies in 16 bits

    @functools.cached_property
    def weights(self) -> Weights:
        matrices = dict(self.matrices)
        for name in matrices.keys() - {"summary", "mixer", "head"} if self.narrow else ():
            matrices[name] = narrowed(matrices[name])
        strips = {name: in_strips(matrix, STRIP) for name, matrix in matrices.items()}
        layers = np.array([strips.pop(f"layer{n}") for n in range(len(strips) - 4)])
        return Weights(**strips, layers=layers, narrow=self.narrow)

    def activations(self, hands: int) -> Activations:
        """Scratch for one thread, for so many hands in both ranges together."""
        weights, width = self.weights, self.matrices["encoder"].shape[1]
        rows = (
            *((hands + ABREAST) * width, 2 * (FEATURES + width), weights.summary.shape[1] - 1),
            *(2 * STRIP * len(weights.mixer), STRIP * len(weights.head), ABREAST * width),
            ABREAST * max(FEATURES, width),
        )
        return Activations(*(aligned_zeros((size, LANES), np.float32) for size in rows))


def write_model(model: ValueModel, path: StrPath) -> None:
    FORMAT.write(path, model.matrices | model.optimizer, training=json.dumps(model.training))


def check_matrices(tensors: Tensors, training: dict[str, Any]) -> Tensors:
    return checked_matrices(tensors, training, shapes, STRIP, _LIMITS)


def read_model(path: StrPath) -> ValueModel:
    with FORMAT.reading(path) as (tensors, texts):
        training = json.loads(texts["training"])
        matrices = check_matrices(tensors, training)
        return ValueModel(
            matrices, training, {n: t for n, t in tensors.items() if n not in matrices}
        )


@functools.cache
def shipped_model() -> ValueModel:
    return read_model(SHIPPED)


def chosen_model(given: StrPath | ValueModel | None) -> ValueModel:
    if isinstance(given, ValueModel):
        return given
    return shipped_model() if given is None else read_model(given)
