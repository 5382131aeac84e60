"""The settings that decide a value model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from metalearn.fields import check_fields
from solver.errors import InputError
from solver.spot.values import mapping

_CHOICES = {"start_from": ("scratch", "shipped")}
_LIMITS = {
    "seed": (0, 2**32 - 1),
    "width": (4, 256),
    "layers": (1, 16),
    "summary": (4, 1024),
    "hands": (4, 1128),
    "picks": (1, 1128),
    "batch": (1, 4096),
    "invented_epochs": (0, 10**6),
    "passes": (0, 1000),
    "learning_rate": (1e-6, 1),
    "weight_decay": (0, 1),
}


@dataclass(frozen=True)
class ValueConfig:
    """An epoch adds data and trains. A longer run continues a shorter one exactly."""

    seed: int = 0
    start_from: str = "scratch"
    epochs: int = 46
    width: int = 48  # of the layers that every hand goes through
    layers: int = 3
    summary: int = 128  # the width of the network that reads both ranges' means
    hands: int = 96  # that a range is thinned to
    iterations: int = 24  # of `meta`, for a label
    shard: int = 200  # samples in one job and one file
    shards: int = 25  # added in an epoch
    validation_shards: int = 5
    invented_epochs: int = 1  # whose ranges come from no search, as there is no network yet
    window: int = 1500  # the most shards to train on: the latest
    updates: int = 600  # in an epoch, and as many more as make
    passes: float = 2.0  # so many passes over that data
    batch: int = 64  # samples in an update
    picks: int = 32  # hands of each range whose error is measured in it
    learning_rate: float = 0.02
    weight_decay: float = 0.01

    def __post_init__(self) -> None:
        check_fields(self, _CHOICES, _LIMITS)
        if self.width % 4 or self.summary % 4:
            raise InputError("width and summary must be multiples of 4; round them")

    def shards_by(self, epoch: int) -> int:
        """How many shards, the validation's first, there are once that epoch has its data."""
        return self.validation_shards + epoch * self.shards


KEYS = tuple(field.name for field in fields(ValueConfig))


def configure(settings: Mapping[str, Any]) -> ValueConfig:
    return ValueConfig(**mapping(settings, KEYS))
