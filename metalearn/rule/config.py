"""The settings that decide a `meta` model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from metalearn.fields import check_fields
from solver.errors import InputError
from solver.spot.values import mapping

_CHOICES = {"start_from": ("scratch", "shipped")}
_LIMITS: dict[str, tuple[float, float]] = {
    "seed": (0, 2**32 - 1),
    "batch": (1, 4096),
    "full_from": (0, 10**7),
    "hands": (8, 1326),
    **dict.fromkeys(("epochs", "decay", "validate_every", "checkpoint_every"), (1, 10**7)),
    **dict.fromkeys(("spots", "validation_spots"), (1, 10**7)),
    **dict.fromkeys(("learning_rate", "noise"), (1e-6, 10)),
    **dict.fromkeys(("turn_share", "flop_share", "long_share"), (0, 1)),
}
_FLOORS = {"learning_rate": 0.15, "noise": 0.8}  # what the decay leaves of each


@dataclass(frozen=True)
class RuleConfig:
    """An epoch is one update. Nothing depends on `epochs`, so a longer run continues a shorter."""

    seed: int = 0
    start_from: str = "scratch"
    epochs: int = 2000
    decay: int = 2000  # epochs over which the steps shrink and the costlier spots come in
    batch: int = 32  # spots in an update; each is solved with two pairs of opposite perturbations
    learning_rate: float = 0.2  # in units of each weight's noise
    noise: float = 0.075  # the geometric mean over the weights
    spots: int = 2500
    hands: int = 800  # the most in a range
    turn_share: float = 0.2
    flop_share: float = 0.08
    long_share: float = 0.1  # of the runs, that go on far past 0.1% of the pot
    validation_spots: int = 120
    validate_every: int = 1000
    checkpoint_every: int = 50
    full_from: int = 0  # the first epoch on full-size spots, or 0 for none
    search: bool = False  # whether the spots are flops that are searched, as with --fast

    def __post_init__(self) -> None:
        check_fields(self, _CHOICES, _LIMITS)
        if self.turn_share + self.flop_share > 1:
            raise InputError("turn_share and flop_share add up to more than 1; lower one of them")
        if self.search and self.full_from:
            raise InputError("full_from: searches have no full-size stage; drop it, or search")

    def full(self, epoch: int) -> bool:
        return 0 < self.full_from <= epoch

    def stage(self, epoch: int) -> RuleConfig:
        """Full-size spots cost more, so there are fewer, and the steps are longer."""
        if not self.full(epoch):
            return self
        return replace(
            self,
            batch=-(-self.batch // 2),
            spots=-(-self.spots // 4),
            learning_rate=min(2 * self.learning_rate, _LIMITS["learning_rate"][1]),
            turn_share=0.45,
            flop_share=0.25,
        )

    def progress(self, epoch: int) -> float:
        return min(epoch / self.decay, 1)

    def decayed(self, name: str, epoch: int) -> float:
        left = (1 + math.cos(math.pi * self.progress(epoch))) / 2
        return getattr(self, name) * (_FLOORS[name] + (1 - _FLOORS[name]) * left)


KEYS = tuple(field.name for field in fields(RuleConfig))


def configure(settings: Mapping[str, Any]) -> RuleConfig:
    return RuleConfig(**mapping(settings, KEYS))
