"""The paper's two distributions of 3x3 matrix games."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor

from metalearn.paper.games.interface import Encoding, Games

ACTIONS = 3
FEATURES = (2, 0)  # local and shared


def rock_paper_scissors(x: float, y: float) -> np.ndarray:
    """Biased so that the uniform strategy is not its equilibrium, and perturbed in two entries."""
    return np.array([[0, -1, 3 + x], [1, y, -1], [-1, 1, 0]])


def draw_rock_paper_scissors(rng: np.random.Generator) -> np.ndarray:
    return rock_paper_scissors(*rng.uniform(-1, 1, 2))


def draw_uniform_matrix(rng: np.random.Generator) -> np.ndarray:
    """Nine independent U(-1, 1) payoffs."""
    return rng.uniform(-1, 1, (ACTIONS, ACTIONS))


class MatrixGames(Games):
    """Each player has one decision and one hand. `payoffs[game, row, column]` go to the first."""

    def __init__(self, payoffs: Tensor) -> None:
        self.payoffs = payoffs
        self.legal = payoffs.new_ones(payoffs.shape[1], 1, 2, 1)
        self.weight = payoffs.new_ones(len(payoffs), 2, 1)
        self.split = 1
        self.parents = (None, None)
        both = torch.stack([payoffs.permute(1, 2, 0), -payoffs.permute(2, 1, 0)], -1)
        self._utility = both[..., None]  # [own action, opposing action, game, player, 1]

    def rewards(self, strategy: Tensor, player: int | None = None) -> Tensor:
        rewards = (self._utility * strategy.flip(2)).sum(1)
        return rewards if player is None else rewards[:, :, self.decisions(player)]

    def encode(self, encoding: str) -> Encoding:
        """Only who acts: the network has to infer the payoffs from its regrets."""
        count = len(self.payoffs)
        player = torch.eye(2).to(self.payoffs)[:, None, :, None].expand(2, count, 2, 1)
        return Encoding(player, self.payoffs.new_zeros(0, count))
