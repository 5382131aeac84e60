"""The settings that decide a `meta` model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from solver.errors import InputError, in_field, quoted, suggest
from solver.spot.values import mapping, number, whole_number

_CHOICES = {"start_from": ("scratch", "shipped")}
_LIMITS = {"seed": (0, 2**32 - 1), "hands": (8, 1326)}
_LIMITS |= dict.fromkeys(("turn_share", "flop_share", "long_share"), (0, 1))
_FLOORS = {"learning_rate": 0.15, "noise": 0.8}  # what the decay leaves of each


@dataclass(frozen=True)
class Config:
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

    def __post_init__(self) -> None:
        for field in fields(self):
            with in_field(field.name):
                value = _checked(field.name, str(field.type), getattr(self, field.name))
            object.__setattr__(self, field.name, value)

    def progress(self, epoch: int) -> float:
        return min(epoch / self.decay, 1)

    def decayed(self, name: str, epoch: int) -> float:
        left = (1 + math.cos(math.pi * self.progress(epoch))) / 2
        return getattr(self, name) * (_FLOORS[name] + (1 - _FLOORS[name]) * left)


KEYS = tuple(field.name for field in fields(Config))


def _checked(name: str, kind: str, value: Any) -> Any:
    if kind == "str":
        if value not in _CHOICES[name]:
            raise InputError(f"{quoted(value)} is not known; {suggest(value, _CHOICES[name])}")
        return value
    least, most = _LIMITS.get(name, (1, 10**7) if kind == "int" else (1e-6, 10))
    amount = whole_number(value, 0) if kind == "int" else number(value)
    if not least <= amount <= most:
        raise InputError(f"{amount:g} is out of range; give a number from {least:g} to {most:,}")
    return amount


def configure(settings: Mapping[str, Any]) -> Config:
    return Config(**mapping(settings, KEYS))
