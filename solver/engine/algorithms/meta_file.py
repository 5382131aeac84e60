"""The file of a `meta` model: its weights, and how it was trained."""

from __future__ import annotations

import functools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from solver.engine.algorithms.meta import SHAPE, LearnedRule
from solver.engine.model_files import AGAIN, ModelFormat
from solver.errors import InputError
from solver.files import StrPath

FORMAT = ModelFormat(
    "metacfr-rule",
    version=2,
    texts=("training",),
    stranger="it is not a model for meta; give one that metacfr train --algorithm meta wrote, "
    "or name the algorithm that this one was trained as",
    retired={
        "1": "1, whose weights are for a rule with other terms; "
        "train it again, or drop --model to use the shipped weights"
    },
    max_bytes=1 << 24,
    summed=lambda texts, tensors: b"".join(tensors[n].tobytes() for n in sorted(tensors)) + texts,
)
SHIPPED = Path(__file__).with_name("meta.safetensors")
_TENSORS = ("weights", "centre", "noise", "momentum")
_LARGEST_WEIGHT = 1e6


@dataclass
class RuleModel:
    """The weights are a running average of `centre`. All the rest is for training to go on."""

    weights: np.ndarray
    centre: np.ndarray  # of the perturbations
    noise: np.ndarray  # their size for each weight, beside the mean
    momentum: np.ndarray
    training: dict[str, Any]  # the config and how far it has come

    @classmethod
    def starting_at(cls, weights: np.ndarray, training: dict[str, Any]) -> RuleModel:
        return cls(weights, weights, np.ones(weights.shape), np.zeros(weights.shape), training)

    @property
    def rule(self) -> LearnedRule:
        return LearnedRule(weights=self.weights)


def write_model(model: RuleModel, path: StrPath, kind: ModelFormat = FORMAT) -> None:
    tensors = {name: getattr(model, name) for name in _TENSORS}
    kind.write(path, tensors, training=json.dumps(model.training))


def read_model(
    path: StrPath, kind: ModelFormat = FORMAT, shape: tuple[int, ...] = SHAPE
) -> RuleModel:
    with kind.reading(path) as (tensors, texts):
        if any(tensor.shape != shape or tensor.dtype != np.float64 for tensor in tensors.values()):
            raise InputError(f"its weights are not float64 of shape {shape}; {AGAIN}")
        if any(np.abs(tensor).max() > _LARGEST_WEIGHT for tensor in tensors.values()):
            raise InputError(f"it holds numbers that are huge; {AGAIN}")
        return RuleModel(**tensors, training=json.loads(texts["training"]))


@functools.cache
def shipped_rule(path: Path = SHIPPED) -> LearnedRule:
    return read_model(path).rule
