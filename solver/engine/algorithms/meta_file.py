"""The file of a `meta` model: safetensors with a version, a checksum and how it was trained."""

from __future__ import annotations

import functools
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy

from solver.engine.algorithms.meta import SHAPE, LearnedRule
from solver.errors import InputError, in_field, quoted
from solver.files import StrPath, atomic_write

FORMAT, VERSION = "metacfr-rule", 2
SHIPPED = Path(__file__).with_name("meta.safetensors")
_TENSORS = ("weights", "centre", "noise", "momentum")
_MAX_BYTES = 1 << 24
_LARGEST_WEIGHT = 1e6
_AGAIN = "copy or train it again"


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
        return cls(weights, weights, np.ones(SHAPE), np.zeros(SHAPE), training)

    @property
    def rule(self) -> LearnedRule:
        return LearnedRule(weights=self.weights)


def _checksum(tensors: dict[str, np.ndarray], training: str) -> str:
    numbers = b"".join(tensors[name].tobytes() for name in sorted(tensors))
    return hashlib.sha256(numbers + training.encode()).hexdigest()


def write_model(model: RuleModel, path: StrPath) -> None:
    tensors = {name: getattr(model, name) for name in _TENSORS}
    training = json.dumps(model.training)
    metadata = {"format": FORMAT, "version": str(VERSION), "training": training}
    metadata["checksum"] = _checksum(tensors, training)
    with atomic_write(path) as file:
        file.write(safetensors.numpy.save(tensors, metadata))


def read_model(path: StrPath) -> RuleModel:
    with in_field(f"model {path}"):
        try:
            if not Path(path).is_file():
                raise InputError("there is no such file; check the path")
            with safetensors.safe_open(path, "numpy") as file:
                metadata = file.metadata() or {}
                _check_kind(metadata, Path(path).stat().st_size)
                tensors = {name: file.get_tensor(name) for name in _TENSORS}
        except (safetensors.SafetensorError, TypeError) as error:
            raise InputError(f"it is truncated or not a model ({error}); {_AGAIN}") from None
        except OSError as error:
            raise InputError(f"it cannot be read ({error}); check the path") from None
        if any(tensor.shape != SHAPE or tensor.dtype != np.float64 for tensor in tensors.values()):
            raise InputError(f"its weights are not float64 of shape {SHAPE}; {_AGAIN}")
        if not all((np.abs(tensor) <= _LARGEST_WEIGHT).all() for tensor in tensors.values()):
            raise InputError(f"it holds numbers that are huge or not finite; {_AGAIN}")
        if metadata.get("checksum") != _checksum(tensors, metadata.get("training", "")):
            raise InputError(f"it is damaged or was edited (wrong checksum); {_AGAIN}")
        return RuleModel(**tensors, training=json.loads(metadata["training"]))


def _check_kind(metadata: dict[str, str], size: int) -> None:
    if metadata.get("format") != FORMAT or size > _MAX_BYTES:
        raise InputError(
            "it is not a model for meta; give one that metacfr train --algorithm meta wrote, "
            "or name the algorithm that this one was trained as"
        )
    if (version := metadata.get("version")) == "1":
        raise InputError(
            "its format version is 1, whose weights are for a rule with other terms; "
            "train it again, or drop --model to use the shipped weights"
        )
    if version != str(VERSION):
        raise InputError(
            f"its format version is {quoted(version)} and this metacfr reads {VERSION}; "
            "upgrade metacfr"
        )


@functools.cache
def shipped_rule() -> LearnedRule:
    return read_model(SHIPPED).rule
