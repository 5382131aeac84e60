"""A batch of any games that share a tree. Each infostate is a decision with one hand."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from metalearn.paper.games.interface import Encoding, Games
from metalearn.paper.games.sequence_bridge import SequenceBridge
from solver.efg.game import ExtensiveGame

_UNITS_IN_RANGE = 8  # so that regrets are about as large as a river's are in antes
_LEAST_CHANCE = 1e-12
_CODE = 32  # random features that tell the infostates apart, as one-hot ones would at more cost


def features(actions: int) -> tuple[int, int]:
    """How many are local, and how many shared."""
    return 4 + 2 * actions + _CODE, 0


class SequenceGames(Games):
    """Rewards are given that chance leads to the infostate, and in eighths of the payoff range.

    `weight` undoes both, so that losses and exploitability are in the game's own payoffs.
    """

    def __init__(
        self,
        games: Sequence[ExtensiveGame],
        dtype: torch.dtype = torch.float32,
        device: torch.device | str = "cpu",
    ) -> None:
        def tensor(array: Any) -> Tensor:
            return torch.tensor(np.asarray(array, np.float64), dtype=dtype, device=device)

        players, self._bridge = games[0].players, SequenceBridge(games)
        self.split = len(players[0].names)
        counts = np.concatenate([player.counts for player in players])
        chances = [np.concatenate([player.chances for player in game.players]) for game in games]
        units = [(game.payoff_range or 1) / _UNITS_IN_RANGE for game in games]
        self._depths = tensor(np.concatenate([player.depths for player in players]))
        self._chances = tensor(chances).clamp(min=_LEAST_CHANCE)
        self.legal = tensor(np.arange(counts.max())[:, None] < counts)[:, None, :, None]
        self.weight = (self._chances * tensor(units)[:, None])[..., None]

    def table(self, by_sequence: Sequence[np.ndarray]) -> Tensor:
        """That of a batch of one game, from an array over each player's sequences."""
        vector = self._bridge.vector()
        for slots, values in zip(self._bridge.slots, by_sequence, strict=True):
            vector[slots[:, 0]] = values
        return self._bridge.table(vector, self.legal)

    def rewards(self, strategy: Tensor, player: int | None = None) -> Tensor:
        if player is None:
            return torch.cat([self.rewards(strategy, each) for each in range(2)], 2)
        decisions = self.decisions(player)
        return self._bridge.values(strategy, player)[:, :, decisions] / self.weight[:, decisions]

    def plans(self, strategy: Tensor) -> Tensor:
        return self._bridge.plans(strategy)

    def exploitability(self, strategy: Tensor) -> Tensor:
        first, second = (self._bridge.best_response(strategy, player) for player in range(2))
        return (first + second) / 2

    def encode(self, encoding: str) -> Encoding:
        """Who acts, how deep and how likely, the actions, their regrets under uniform play, and
        a code that is the infostate's own."""
        shape, like = self.weight.shape, self.weight
        second = (torch.arange(shape[1]) >= self.split).to(like)
        # RandomState's stream is frozen, so a trained model meets the same codes in any NumPy.
        codes = np.random.RandomState(0).randint(2, size=(_CODE, shape[1])) - 0.5
        by_decision = torch.cat(
            [torch.stack([1 - second, second, self._depths / 4]), torch.tensor(codes).to(like)]
        )
        uniform = (self.legal / self.legal.sum(0)).expand(-1, *shape)
        parts = (
            by_decision[:, None, :, None],
            self._chances.log()[None, :, :, None] / 4,
            self.legal,
            self.regrets(uniform).asinh(),
        )
        local = torch.cat([part.expand(-1, *shape) for part in parts])
        return Encoding(local, like.new_zeros(0, shape[0]))
