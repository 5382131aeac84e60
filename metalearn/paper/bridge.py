"""The solver's river kernels as a differentiable torch function."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from solver.engine.rewards import RiverBatch
from solver.games.game import Game
from solver.solving.setup import FEW_DEALS

Rows = tuple[np.ndarray, np.ndarray]  # the action and the decision of each of a player's rows


class Bridge:
    """Counterfactual rewards from both players' strategies, in time linear in the hands.

    Rewards are in antes, which are half pots, and weighted by the opponent's range and reach.
    """

    def __init__(self, games: Sequence[Game], rows: Sequence[Rows], dtype: torch.dtype) -> None:
        deals = np.array([game.deals for game in games])
        precise = dtype == torch.float64 or deals.min() < FEW_DEALS
        self.rows = rows
        self.batch = RiverBatch(games, np.float64 if precise else np.float32)
        self.scale = (2 / deals).astype(self.batch.dtype)[:, None, None]

    def __call__(self, strategy: Tensor, players: Sequence[int]) -> Tensor:
        """Both are `[action, game, decision, hand]`. Rewards are 0 but for the given players."""
        return _Rewards.apply(strategy, self, players)

    def to_rows(self, table: np.ndarray, player: int) -> np.ndarray:
        """The player's part of a table in the solver's form, `[game, row, hand]`."""
        actions, decisions = self.rows[player]
        return np.ascontiguousarray(table[actions, :, decisions].swapaxes(0, 1))

    def add_rows(self, table: np.ndarray, player: int, rows: np.ndarray) -> None:
        actions, decisions = self.rows[player]
        table[actions, :, decisions, : rows.shape[2]] += rows.swapaxes(0, 1)


class _Rewards(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, strategy: Tensor, bridge: Bridge, players: Sequence[int]) -> Tensor:
        table = strategy.numpy(force=True)
        ctx.bridge = bridge
        ctx.strategies = [bridge.to_rows(table, player) for player in range(2)]
        ctx.rewards = {player: bridge.batch.rewards(ctx.strategies, player) for player in players}
        out = np.zeros(table.shape, table.dtype)
        for player, rewards in ctx.rewards.items():
            bridge.add_rows(out, player, rewards * bridge.scale)
        return torch.from_numpy(out).to(strategy.device)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, incoming: Tensor) -> tuple[Tensor, None, None]:
        bridge, table = ctx.bridge, incoming.numpy(force=True)
        out = np.zeros(table.shape, table.dtype)
        for player, rewards in ctx.rewards.items():
            scaled = bridge.to_rows(table, player) * bridge.scale
            gradients = bridge.batch.gradients(ctx.strategies, player, rewards, scaled)
            for owner, gradient in enumerate(gradients):
                bridge.add_rows(out, owner, gradient)
        return torch.from_numpy(out).to(incoming.device), None, None
