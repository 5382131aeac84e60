"""Self-play: one learned minimizer controls both players of a batch of games."""

from __future__ import annotations

from typing import NamedTuple

import torch
from torch import Tensor

from metalearn.paper.games.interface import Games, normalise
from metalearn.paper.minimizers import NeuralMinimizer
from metalearn.paper.models import Model


class Iterate(NamedTuple):
    strategy: Tensor  # of both players, as the iteration began
    regret: Tensor  # as observed: when alternating, the second faces the first's new strategy
    prediction: Tensor  # of that regret; 0 for a rule that makes none


class SelfPlay:
    """Iterations of a model on some games. Under autograd the whole trajectory is one graph."""

    def __init__(self, model: Model, games: Games, updates: str | None = None) -> None:
        config = model.config
        self.games = games
        self.alternating = (updates or config.variant.updates) == "alternating"
        self.iteration = 0
        self._oblivious = config.loss == "oblivious"
        self._linear = config.variant.plus
        self._total: Tensor | None = None
        encoding = games.encode(config.encoding)
        both_act = 0 < games.split < games.weight.shape[1]
        self._minimizers = [
            NeuralMinimizer(model.network, config, games, encoding, player)
            for player in ((0, 1) if self.alternating and both_act else (None,))
        ]
        for minimizer in self._minimizers[:-1]:
            self._choose(minimizer)

    def step(self) -> Iterate:
        """Update both players once."""
        last = self._minimizers[-1]
        self._choose(last)
        played = strategy = self._joined("strategy")
        prediction = self._joined("prediction")
        for minimizer in self._minimizers:
            player = minimizer.player
            minimizer.observe(self.games.regrets(strategy, player, oblivious=self._oblivious))
            if minimizer is not last:
                self._choose(minimizer)
                strategy = self._joined("strategy")
        self.iteration += 1
        if not torch.is_grad_enabled():
            mass = self.games.plans(played) * (self.iteration if self._linear else 1)
            self._total = mass.cpu().double() if self._total is None else self._total + mass.cpu()
        return Iterate(played, self._joined("regret"), prediction)

    def average(self) -> Tensor:
        """The average strategy of the iterations that ran under `torch.no_grad`."""
        assert self._total is not None
        return normalise(self._total, self.games.legal.cpu()).to(self.games.legal)

    def _choose(self, minimizer: NeuralMinimizer) -> None:
        others = (other.state.pooled for other in self._minimizers if other is not minimizer)
        minimizer.choose(next(others, None))

    def _joined(self, name: str) -> Tensor:
        tables = [getattr(minimizer, name) for minimizer in self._minimizers]
        return torch.cat(tables, 2) if len(tables) > 1 else tables[0]
