"""What a minimizer needs to know about a batch of games that share one tree.

Every table is `[action, game, decision, hand]`. An infostate is a (decision, hand) pair, the first
player's decisions come first, and actions that a decision lacks hold zero.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import torch
from torch import Tensor


class Encoding(NamedTuple):
    """The static input of the network, split so that what a game shares is stored once."""

    local: Tensor  # [feature, game, decision, hand]
    shared: Tensor  # [feature, game]


class Games(ABC):
    """Two-player games with the same decisions and different payoffs or beliefs."""

    legal: Tensor  # [action, 1, decision, 1], 1 or 0
    weight: Tensor  # [game, decision, hand]: the hand's own probability
    split: int  # how many decisions the first player has
    # A decision's previous own (action, decision). Only `plans` and `exploitability` read it.
    parents: tuple[tuple[int, int] | None, ...]

    @abstractmethod
    def rewards(self, strategy: Tensor, player: int | None = None) -> Tensor:
        """Counterfactual rewards at one player's decisions, or at all, from both strategies."""

    @abstractmethod
    def encode(self, encoding: str) -> Encoding:
        """Describe every infostate to the network."""

    def decisions(self, player: int | None) -> slice:
        if player is None:
            return slice(None)
        return slice(self.split, None) if player else slice(self.split)

    def regrets(
        self, strategy: Tensor, player: int | None = None, *, oblivious: bool = False
    ) -> Tensor:
        """Instantaneous regret. If `oblivious`, no gradient flows through the rewards."""
        rewards = self.rewards(strategy.detach() if oblivious else strategy, player)
        legal = self.legal
        if player is not None:
            strategy, legal = (table[:, :, self.decisions(player)] for table in (strategy, legal))
        return (rewards - (strategy * rewards).sum(0)) * legal

    def plans(self, strategy: Tensor) -> Tensor:
        """The acting player's own probability of playing to each infostate, and then the action."""
        reach = [torch.ones_like(strategy[0, :, 0])] * len(self.parents)
        for decision, parent in enumerate(self.parents):
            if parent is not None:
                action, above = parent
                reach[decision] = reach[above] * strategy[action, :, above]
        return strategy * torch.stack(reach, 1)

    def expectation(self, values: Tensor) -> Tensor:
        """Sum `[..., game, decision, hand]` over infostates, each by its hand's probability."""
        return (values * self.weight).sum((-2, -1))

    def exploitability(self, strategy: Tensor) -> Tensor:
        """The mean of both players' exact best-response gains, for each game."""
        regrets = self.regrets(strategy) + self.legal.log()
        gains = [list(table.unbind(0)) for table in regrets.unbind(2)]  # [decision][action]
        total = torch.zeros_like(self.weight[:, 0, 0])
        for decision, parent in reversed(list(enumerate(self.parents))):
            best = torch.stack(gains[decision]).amax(0)
            if parent is None:
                total = total + (best * self.weight[:, decision]).sum(-1)
            else:
                action, above = parent
                gains[above][action] = gains[above][action] + best
        return total / 2


def normalise(mass: Tensor, legal: Tensor) -> Tensor:
    """Scale non-negative mass to a strategy, which is uniform where there is no mass."""
    mass = mass + legal * (mass.detach().sum(0) < 1e-20)
    return mass / mass.sum(0)
