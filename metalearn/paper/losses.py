"""The meta-losses. Each is a mean over iterations, for each game."""

from __future__ import annotations

import math

import torch
from torch import Tensor

from metalearn.paper.games.interface import Games, normalise
from metalearn.paper.models import Model
from metalearn.paper.selfplay import SelfPlay


def unroll(model: Model, games: Games, horizon: int) -> tuple[Tensor, Tensor]:
    """Strategies and their regrets against each other, `[iteration, action, game, decision, hand]`.

    When alternating, the second player observes regret against the first's *next* strategy. A loss
    on that is lowest when each plays into the other's hands, so here it is measured again.
    """
    play = SelfPlay(model, games)
    strategies, regrets = [], []
    for _ in range(horizon):
        strategy, regret, _ = play.step()
        if play.alternating:
            second = games.regrets(strategy, 1, oblivious=model.config.loss == "oblivious")
            regret = torch.cat([regret[:, :, games.decisions(0)], second], 2)
        strategies.append(strategy)
        regrets.append(regret)
    return torch.stack(strategies), torch.stack(regrets)


def self_play_loss(games: Games, regrets: Tensor) -> Tensor:
    """The largest instantaneous regret, summed over infostates."""
    return games.expectation((regrets + games.legal.log()).amax(1)).mean(0)


def cumulative_loss(games: Games, regrets: Tensor) -> Tensor:
    """The largest cumulative regret, summed over infostates."""
    return self_play_loss(games, regrets.cumsum(0))


def entropy(games: Games, strategies: Tensor) -> Tensor:
    return -games.expectation((strategies * (strategies + 1e-6).log()).sum(1)).mean(0)


def exploitability_loss(games: Games, strategies: Tensor, linear: bool) -> Tensor:
    """The logarithm of the average strategy's exploitability, at four points t, weighted by t.

    The paper's losses only bound exploitability, and loosely in a sequential game.
    """
    horizon = len(strategies)
    marks = {math.ceil(horizon * share) for share in (1 / 16, 1 / 4, 1 / 2, 1)}
    total, loss = torch.zeros_like(strategies[0]), strategies.new_zeros(())
    for t, strategy in enumerate(strategies, 1):
        total = total + games.plans(strategy) * (t if linear else 1)
        if t in marks:
            # The floor bounds the gradient at infostates that the player never reaches.
            gap = games.exploitability(normalise(total + 1e-6 * games.legal, games.legal))
            loss = loss + t * (gap + 1e-4).log()
    return loss / sum(marks)


def meta_loss(model: Model, games: Games, horizon: int, entropy_weight: float) -> Tensor:
    """The configured loss. The oblivious one is the self-play loss with the rewards detached."""
    config = model.config
    if config.loss == "exploitability":
        play = SelfPlay(model, games)
        strategies = torch.stack([play.step().strategy for _ in range(horizon)])
        loss = exploitability_loss(games, strategies, config.variant.plus)
    else:
        strategies, regrets = unroll(model, games, horizon)
        loss = (cumulative_loss if config.loss == "cumulative" else self_play_loss)(games, regrets)
    return loss - entropy_weight * entropy(games, strategies) if entropy_weight else loss
