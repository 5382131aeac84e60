"""The sequence form of a batch of games, as differentiable torch functions.

A player's rewards take three linear passes: the opponent's plan goes down their infostates, through
the payoff matrix, and up the player's own. Going up is the transpose of going down, and each
player's matrix is the negative transpose of the other's, so the backward pass is the same three.

A vector here has a *slot* for each cell of a table `[action, game, decision]`. Those come after the
slots that the solver's kernel keeps for itself, and one for each game's empty sequence.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from solver.efg.game import ExtensiveGame
from solver.efg.kernels import NOWHERE
from solver.efg.layout import bundled
from solver.efg.play import multiply
from solver.jit import kernel

_FIRST_ROOT = NOWHERE + 1


class _Tree(NamedTuple):
    """One player's infostates in all the games, parents first."""

    firsts: np.ndarray  # the slot of each one's first action
    counts: np.ndarray  # of its actions
    parents: np.ndarray  # the slot of the sequence that leads to it
    stride: int  # from one action's slot to the next


@kernel
def _descend(tree: _Tree, strategy: np.ndarray, vector: np.ndarray) -> None:
    for i in range(len(tree.firsts)):
        above = vector[tree.parents[i]]
        for action in range(tree.counts[i]):
            slot = tree.firsts[i] + action * tree.stride
            vector[slot] += strategy[slot] * above


@kernel
def _ascend(tree: _Tree, strategy: np.ndarray, vector: np.ndarray, greedy: bool) -> None:
    """If `greedy`, the strategy is first overwritten with a best response."""
    for i in range(len(tree.firsts) - 1, -1, -1):
        best, worth = tree.firsts[i], 0.0
        for action in range(tree.counts[i]):
            slot = tree.firsts[i] + action * tree.stride
            if greedy:
                strategy[slot] = 0
                best = slot if vector[slot] > vector[best] else best
            worth += strategy[slot] * vector[slot]
        if greedy:
            strategy[best], worth = 1, vector[best]
        vector[tree.parents[i]] += worth


@kernel
def _add_gradient(tree: _Tree, down: np.ndarray, up: np.ndarray, gradient: np.ndarray) -> None:
    """That of the strategy in a pass, from a vector that went down and one that came up."""
    for i in range(len(tree.firsts)):
        above = down[tree.parents[i]]
        for action in range(tree.counts[i]):
            slot = tree.firsts[i] + action * tree.stride
            gradient[slot] += above * up[slot]


class SequenceBridge:
    """Its tables are `[action, game, decision, 1]`, and its amounts are in the games' payoffs."""

    def __init__(self, games: Sequence[ExtensiveGame]) -> None:
        players = games[0].players
        counts = np.concatenate([player.counts for player in players])
        self.shape = int(counts.max()), len(games), len(counts), 1
        self.roots = slice(_FIRST_ROOT, _FIRST_ROOT + len(games))
        stride, each = len(games) * len(counts), np.arange(len(games))
        self.slots, self.trees = [], []  # the former are `[sequence, game]`
        for player, first in zip(players, (0, len(players[0].names)), strict=True):
            decision, action = np.nonzero(player.padded(self.shape[0]))
            cells = (action * stride + first + decision)[:, None] + each * len(counts)
            slots = np.vstack([_FIRST_ROOT + each, self.roots.stop + cells])
            firsts, parents = slots[player.firsts].ravel(), slots[player.parents].ravel()
            self.slots.append(slots)
            self.trees.append(_Tree(firsts, player.counts.repeat(len(games)), parents, stride))
        rows = np.concatenate([self.slots[0][game.rows, g] for g, game in enumerate(games)])
        columns = np.concatenate([self.slots[1][game.columns, g] for g, game in enumerate(games)])
        payoffs = np.concatenate([game.payoffs for game in games])
        self._matrices = bundled(rows, columns, payoffs), bundled(columns, rows, -payoffs)

    def plans(self, strategy: Tensor) -> Tensor:
        """The product of a player's own probabilities up to and with each action."""
        return _Plans.apply(strategy, self)

    def values(self, strategy: Tensor, player: int) -> Tensor:
        """The counterfactual value of each of the player's actions, and 0 at the opponent's."""
        return _Values.apply(strategy, self, player, False)

    def best_response(self, strategy: Tensor, player: int) -> Tensor:
        """What the player's best response earns in each game."""
        return _Values.apply(strategy, self, player, True)

    def vector(self, table: Tensor | None = None, roots: Any = 0) -> np.ndarray:
        vector = np.zeros(self.roots.stop + self.shape[0] * self.trees[0].stride)
        vector[self.roots] = roots
        if table is not None:
            vector[self.roots.stop :].reshape(self.shape)[:] = table.numpy(force=True)
        return vector

    def table(self, vector: np.ndarray, like: Tensor) -> Tensor:
        return torch.from_numpy(vector[self.roots.stop :].reshape(self.shape)).to(like, copy=True)

    def terminals(self, player: int, plan: np.ndarray) -> np.ndarray:
        """What each of the player's sequences earns at the terminals that it ends."""
        values = np.empty_like(plan)
        multiply(self._matrices[player], plan, values)
        return values


class _Plans(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, strategy: Tensor, bridge: SequenceBridge) -> Tensor:
        ctx.bridge, ctx.strategy, ctx.plans = (
            bridge,
            bridge.vector(strategy),
            bridge.vector(roots=1),
        )
        for tree in bridge.trees:
            _descend(tree, ctx.strategy, ctx.plans)
        return bridge.table(ctx.plans, strategy)

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, incoming: Tensor) -> tuple[Tensor, None]:
        d_plans, gradient = ctx.bridge.vector(incoming), ctx.bridge.vector()
        for tree in ctx.bridge.trees:
            _ascend(tree, ctx.strategy, d_plans, False)
            _add_gradient(tree, ctx.plans, d_plans, gradient)
        return ctx.bridge.table(gradient, incoming), None


class _Values(torch.autograd.Function):
    @staticmethod
    def forward(
        ctx: Any, strategy: Tensor, bridge: SequenceBridge, player: int, greedy: bool
    ) -> Tensor:
        ctx.bridge, ctx.player, ctx.greedy = bridge, player, greedy
        ctx.strategy, ctx.plan = bridge.vector(strategy), bridge.vector(roots=1)
        _descend(bridge.trees[1 - player], ctx.strategy, ctx.plan)
        ctx.values = bridge.terminals(player, ctx.plan)
        _ascend(bridge.trees[player], ctx.strategy, ctx.values, greedy)
        if greedy:
            return torch.tensor(ctx.values[bridge.roots]).to(strategy)
        return bridge.table(ctx.values, strategy)

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, incoming: Tensor) -> tuple[Tensor, None, None, None]:
        bridge, gradient = ctx.bridge, ctx.bridge.vector()
        own, other = bridge.trees[ctx.player], bridge.trees[1 - ctx.player]
        if ctx.greedy:
            d_values = bridge.vector(roots=incoming.numpy(force=True))
        else:
            d_values = bridge.vector(incoming)
        _descend(own, ctx.strategy, d_values)
        if not ctx.greedy:
            _add_gradient(own, d_values, ctx.values, gradient)
        d_plan = -bridge.terminals(1 - ctx.player, d_values)
        _ascend(other, ctx.strategy, d_plan, False)
        _add_gradient(other, ctx.plan, d_plan, gradient)
        return bridge.table(gradient, incoming), None, None, None
