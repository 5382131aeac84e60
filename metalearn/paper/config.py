"""Training settings: their defaults and their limits."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from metalearn.fields import check_fields
from metalearn.paper.games.deals import RIVER_HANDS
from metalearn.paper.games.distributions import GAMES, OWN, RIVER
from metalearn.paper.games.features import FEATURES
from metalearn.paper.variants import VARIANTS, Variant
from solver.spot.values import mapping

PRESETS = {"paper": Path(__file__).with_name("presets") / "paper.yaml"}
MOST_ACTIONS = 256  # at an infostate of a user's game: each has its inputs and its output

_CHOICES = {
    "game": (*GAMES, OWN),
    "algorithm": tuple(VARIANTS),
    "encoding": tuple(FEATURES),
    "loss": ("self_play", "cumulative", "oblivious", "exploitability"),
    "start_from": ("scratch", *VARIANTS),
}
_LIMITS = {
    "seed": (0, 2**32 - 1),
    "tree": (0, 2**32 - 1),
    "actions": (0, MOST_ACTIONS),
    "width": (1, 1024),
    "alpha": (1e-6, 1e6),
    "eta": (1e-3, 1e3),
    "hedge": (0, 1e3),
    "optimism": (0, 1e3),
    "horizon": (1, 1024),
    "warmup": (0, 10**9),
    "warmup_horizon": (1, 1024),
    "decay": (0, 10**9),
    "batch": (1, 4096),
    "training_games": (0, 10**9),
    "hands": (8, RIVER_HANDS),
    "learning_rate": (1e-9, 10),
    "entropy": (0, 1e6),
    "clip": (1e-9, 1e9),
    "validation_games": (1, 4096),
}
_MATRIX_DEFAULTS = {
    "epochs": 800,
    "warmup": 600,
    "decay": 200,
    "batch": 64,
    "validation_games": 256,
}
_RAMP = 10  # epochs over which the learning rate rises, while Adam learns the gradient's scale
_FLOOR = 0.02  # of the learning rate, after the decay


@dataclass(frozen=True)
class NetworkConfig:
    """Everything that decides a model. An epoch is one update on a batch of games."""

    game: str = RIVER
    algorithm: str = "npcfr"
    seed: int = 0
    start_from: str = "scratch"  # or the algorithm whose shipped weights to begin with
    # The network and the minimizer
    width: int = 24
    encoding: str = "strength"
    pooling: bool = True
    layer_norm: bool = False
    alpha: float = 2.0
    eta: float = 1.0
    hedge: float = 0.0
    optimism: float = 0.0
    # The loss
    loss: str = "self_play"
    horizon: int = 32
    entropy: float = 0.1
    # The schedule. It does not depend on `epochs`, so a longer run continues a shorter one exactly.
    epochs: int = 1600
    warmup: int = 1000
    warmup_horizon: int = 8
    decay: int = 600
    batch: int = 4
    training_games: int = 0  # to take every batch from; with 0 each game is new
    hands: int = 32
    learning_rate: float = 0.01
    clip: float = 1.0
    # Reporting
    checkpoint_every: int = 50
    validate_every: int = 400
    validation_games: int = 4
    # Of a user's games, and no settings: their tree's checksum, and its widest infostate
    tree: int = 0
    actions: int = 0

    def __post_init__(self) -> None:
        check_fields(self, _CHOICES, _LIMITS)

    @property
    def variant(self) -> Variant:
        return VARIANTS[self.algorithm]

    def horizon_at(self, epoch: int) -> int:
        """Epochs count from 1. Those of the warm-up are short, and so several times cheaper."""
        return min(self.warmup_horizon, self.horizon) if epoch <= self.warmup else self.horizon

    def learning_rate_at(self, epoch: int) -> float:
        """Constant through the warm-up, then a cosine over `decay` epochs."""
        done = min(max(epoch - self.warmup, 0) / self.decay, 1) if self.decay else 0
        cosine = _FLOOR + (1 - _FLOOR) * (1 + math.cos(math.pi * done)) / 2
        return self.learning_rate * min(epoch / _RAMP, 1) * cosine

    def entropy_at(self, epoch: int) -> float:
        return self.entropy / epoch


FIELDS = tuple(field.name for field in fields(NetworkConfig))
TREE_FIELDS = ("tree", "actions")
KEYS = tuple(name for name in FIELDS if name not in TREE_FIELDS)


def configure(settings: Mapping[str, Any]) -> NetworkConfig:
    """The defaults for the game that `settings` name, with `settings` laid over them."""
    given = NetworkConfig(**mapping(settings, FIELDS))
    return (
        given if given.game in (RIVER, OWN) else NetworkConfig(**{**_MATRIX_DEFAULTS, **settings})
    )
