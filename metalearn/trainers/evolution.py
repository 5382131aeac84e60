"""What the trainers that use evolution strategies share."""

from __future__ import annotations

import numpy as np


def standardised(signals: np.ndarray) -> np.ndarray:
    """Clipping keeps one wild game from steering, and scaling makes every step about as long."""
    most = 2 * np.sqrt(np.mean(signals**2))
    clipped = signals.clip(-most, most)
    return clipped / (np.linalg.norm(clipped) + 1e-12)


def contrasts(losses: np.ndarray) -> np.ndarray:
    """Losses `[game, pair, side]` beside their game's mean. One that scatters widely says less."""
    apart = losses - losses.mean(axis=(1, 2), keepdims=True)
    return apart / (np.abs(apart).mean(axis=(1, 2), keepdims=True) * 0.7 + 0.035)
