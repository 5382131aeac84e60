"""The settings that decide a preflop model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from metalearn.fields import check_fields
from solver.errors import InputError
from solver.preflop.kernels.network import STRIP
from solver.spot.values import mapping

LABEL_VERSION = 2  # of what a label means: its fields, its postflop sizes and how it is searched
_LIMITS = {
    "seed": (0, 2**32 - 1),
    "width": (STRIP, 256),
    "layers": (1, 16),
    "summary": (STRIP, 1024),
    "hands": (8, 1176),
    "turn_step": (1, 24),
    "batch": (1, 4096),
    "passes": (0, 1000),
    "learning_rate": (1e-6, 1),
    "weight_decay": (0, 10),
}


@dataclass(frozen=True)
class LabelConfig:
    """What a shard is named for. Runs that differ only in how they fit can share their data."""

    seed: int
    hands: int
    turn_step: int
    iterations: int
    shard: int
    version: int = LABEL_VERSION


@dataclass(frozen=True)
class PreflopConfig:
    """An epoch adds data and fits a network to all of it. A longer run continues a shorter one."""

    seed: int = 0
    epochs: int = 4
    hands: int = 144  # that a range is thinned to
    # Every so many turn cards stand for all. The players then know which can come, which costs
    # an overpair 4% of a 3-bet pot at a step of 5.
    turn_step: int = 1
    iterations: int = 56  # of the search, for a label
    shard: int = 50  # labels in one job and one file
    invented_shards: int = 80  # of the first epoch, whose ranges come from no solver
    shards: int = 235  # added in each later epoch
    width: int = 48  # of the layers that every class goes through
    layers: int = 2
    summary: int = 64  # the width of the network that reads both ranges' means
    updates: int = 200  # in a fit, and as many more as make
    passes: float = 15.0  # so many passes over the data
    batch: int = 32  # labels in an update
    learning_rate: float = 0.01
    weight_decay: float = 0.03

    def __post_init__(self) -> None:
        check_fields(self, {}, _LIMITS)
        if self.width % STRIP or self.summary % STRIP:
            raise InputError(f"width and summary must be multiples of {STRIP}; round them")

    @property
    def labels(self) -> LabelConfig:
        return LabelConfig(self.seed, self.hands, self.turn_step, self.iterations, self.shard)

    def shards_by(self, epoch: int) -> int:
        """How many shards there are once that epoch has its data."""
        return self.invented_shards + (epoch - 1) * self.shards if epoch else 0


KEYS = tuple(field.name for field in fields(PreflopConfig))


def configure(settings: Mapping[str, Any]) -> PreflopConfig:
    return PreflopConfig(**mapping(settings, KEYS))
