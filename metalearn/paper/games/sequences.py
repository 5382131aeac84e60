"""A batch of any games that share a tree, differentiable through the sequence-form kernel.

Each infostate is a decision with one hand. Inside, a table is flat: `[cell, game]`, where cell
`action * decisions + decision` is a sequence, and one last cell is both players' empty sequence.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from metalearn.paper.games.interface import Encoding, Games
from solver.efg.game import ExtensiveGame
from solver.efg.kernels import NOWHERE, Matrix
from solver.efg.layout import bundled
from solver.efg.play import multiply

_UNITS_IN_RANGE = 8  # so that regrets are about as large as a river's are in antes
_LEAST_CHANCE = 1e-12
_CODE = 32  # random features that tell the infostates apart, as one-hot ones would at more cost
_FIRST_SLOT = NOWHERE + 1


def features(actions: int) -> tuple[int, int]:
    """How many are local, and how many shared."""
    return 4 + 2 * actions + _CODE, 0


def _product(matrix: Matrix, table: Tensor) -> Tensor:
    plan = np.concatenate([np.zeros(_FIRST_SLOT), table.numpy(force=True).ravel()])
    value = np.empty_like(plan)
    multiply(matrix, plan, value)
    return torch.from_numpy(value[_FIRST_SLOT:]).view(table.shape).to(table)


class _Terminals(torch.autograd.Function):
    """What each sequence earns at the terminals that it ends, given both players' plans.

    One player's gain is the other's loss, so the matrix's transpose is its negative.
    """

    @staticmethod
    def forward(ctx: Any, plans: Tensor, matrix: Matrix) -> Tensor:
        ctx.matrix = matrix
        return _product(matrix, plans)

    @staticmethod
    @torch.autograd.function.once_differentiable
    def backward(ctx: Any, incoming: Tensor) -> tuple[Tensor, None]:
        return -_product(ctx.matrix, incoming), None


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
        players = games[0].players
        counts = np.concatenate([player.counts for player in players])
        actions, decisions = int(counts.max()), len(counts)
        self.split, root = len(players[0].names), actions * decisions
        self._cells = []  # of each player's sequences
        for player, first in zip(players, (0, self.split), strict=True):
            decision, action = np.nonzero(player.padded(actions))
            self._cells.append(np.append(root, action * decisions + first + decision))
        above = np.concatenate([c[p.parents] for c, p in zip(self._cells, players, strict=True)])
        self.parents = tuple(None if c == root else divmod(c, decisions) for c in above.tolist())
        depths = np.concatenate([player.depths for player in players])
        levels = (np.flatnonzero(depths == depth) for depth in range(depths.max() + 1))
        self._levels = [  # the decisions of each depth, and the cells that lead to them
            (torch.tensor(level, device=device), torch.tensor(above[level], device=device))
            for level in levels
        ]

        def tensor(array: Any) -> Tensor:
            return torch.tensor(np.asarray(array, np.float64), dtype=dtype, device=device)

        chances = [np.concatenate([player.chances for player in game.players]) for game in games]
        units = [(game.payoff_range or 1) / _UNITS_IN_RANGE for game in games]
        self._depths, self._chances = tensor(depths), tensor(chances).clamp(min=_LEAST_CHANCE)
        self.legal = tensor(np.arange(actions)[:, None] < counts)[:, None, :, None]
        self.weight = (self._chances * tensor(units)[:, None])[..., None]
        self._matrix = self._joined(games)

    def _joined(self, games: Sequence[ExtensiveGame]) -> Matrix:
        slots = [_FIRST_SLOT + cells * len(games) for cells in self._cells]
        rows = np.concatenate([slots[0][game.rows] + g for g, game in enumerate(games)])
        columns = np.concatenate([slots[1][game.columns] + g for g, game in enumerate(games)])
        payoffs = np.concatenate([game.payoffs for game in games])
        return bundled(np.r_[rows, columns], np.r_[columns, rows], np.r_[payoffs, -payoffs])

    def table(self, by_sequence: Sequence[np.ndarray]) -> Tensor:
        """That of a batch of one game, from an array over each player's sequences."""
        flat = np.zeros(self.legal.numel() + 1)
        for cells, values in zip(self._cells, by_sequence, strict=True):
            flat[cells] = values
        return torch.tensor(flat[:-1]).to(self.legal).view(self.legal.shape)

    def _by_action(self, flat: Tensor) -> Tensor:
        """`[action, decision, game]`."""
        return flat[:-1].view(len(self.legal), -1, flat.shape[1])

    def _plans(self, shares: Tensor) -> tuple[Tensor, Tensor]:
        """From probabilities `[action, decision, game]`: the flat plans, and the reach of each."""
        reach, one = torch.ones_like(shares[0]), torch.ones_like(shares[0, :1])
        plans = torch.cat([shares.flatten(0, 1), one])
        for level, above in self._levels[1:]:
            reach = reach.index_copy(0, level, plans[above])
            plans = torch.cat([(shares * reach).flatten(0, 1), one])
        return plans, reach

    def _values(self, strategy: Tensor, best: bool) -> Tensor:
        """Flat counterfactual values, under the strategy or under a best response to it."""
        shares, lacking = strategy[..., 0].transpose(1, 2), self.legal[:, 0].log()
        values = _Terminals.apply(self._plans(shares)[0], self._matrix)
        for level, above in reversed(self._levels):
            here = self._by_action(values)[:, level]
            worth = (here + lacking[:, level]).amax(0) if best else (here * shares[:, level]).sum(0)
            values = values.index_add(0, above, worth)
        return values

    def rewards(self, strategy: Tensor, player: int | None = None) -> Tensor:
        values = self._by_action(self._values(strategy, best=False))
        return (values.transpose(1, 2)[..., None] / self.weight)[:, :, self.decisions(player)]

    def reach(self, strategy: Tensor) -> Tensor:
        return self._plans(strategy[..., 0].transpose(1, 2))[1].T[..., None]

    def exploitability(self, strategy: Tensor) -> Tensor:
        return self._values(strategy, best=True)[-1] / 2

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
