"""The settings that decide a model of the general `meta`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from metalearn.fields import check_fields
from solver.spot.values import mapping

_CHOICES = {"start_from": ("scratch", "shipped")}
_LIMITS: dict[str, tuple[float, float]] = {
    "seed": (0, 2**32 - 1),
    "batch": (1, 4096),
    "histories": (2000, 10**6),
    "long_share": (0, 1),
    **dict.fromkeys(("games", "validation_games"), (1, 10**5)),
    **dict.fromkeys(("learning_rate", "noise"), (1e-6, 10)),
}
_FLOORS = {"learning_rate": 0.15, "noise": 0.6}  # what the decay leaves of each


@dataclass(frozen=True)
class GeneralConfig:
    """An epoch is one update. Nothing depends on `epochs`, so a longer run continues a shorter."""

    seed: int = 0
    start_from: str = "scratch"
    epochs: int = 10_000
    decay: int = 10_000  # epochs over which the steps shrink
    batch: int = 24  # games in an update; each is solved with eight pairs of opposite perturbations
    learning_rate: float = 0.25  # in units of each weight's noise
    noise: float = 0.09  # the geometric mean over the weights
    games: int = 1500
    histories: int = 20_000  # the most in a game
    long_share: float = 0.15  # of the runs, that go on far past a thousandth of the payoff range
    validation_games: int = 90
    validate_every: int = 1000
    checkpoint_every: int = 200

    def __post_init__(self) -> None:
        check_fields(self, _CHOICES, _LIMITS)

    def decayed(self, name: str, epoch: int) -> float:
        left = (1 + math.cos(math.pi * min(epoch / self.decay, 1))) / 2
        return getattr(self, name) * (_FLOORS[name] + (1 - _FLOORS[name]) * left)


KEYS = tuple(field.name for field in fields(GeneralConfig))


def configure(settings: Mapping[str, Any]) -> GeneralConfig:
    return GeneralConfig(**mapping(settings, KEYS))
